"""The ``causev`` command. Each command imports what it needs when called, so help is quick."""

import os
import signal
import sys
import threading
from typing import Annotated, Any

import typer

from causev import CausevError, __version__
from causev.cli import network, pair, plugins, records, river, terminal
from causev.execution.garbage import collect_less_often

from . import benchmark, checking, listing

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command("run")(benchmark.run)
app.command("report")(benchmark.report)
app.command("export")(benchmark.export)
app.command("import")(benchmark.import_scores)
app.command("table")(records.table)
app.command("river")(river.river)
app.command("pair")(pair.pair)
app.command("network")(network.network)
app.command("decluster")(records.decluster)
app.command("list")(listing.list_all)
app.command("check")(checking.check)
app.command("new")(plugins.new)


def _print_version(asked: bool) -> None:
    if asked:
        terminal.say(f"causev {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Benchmark causal-discovery methods in the extremes, and apply them to your own data."""


def _terminate(number: int, frame: Any) -> None:
    raise SystemExit(128 + number)  # On its way out, this ends the workers.


def main() -> None:
    """Run the command. Exit status 2 is a bad call or bad input."""
    collect_less_often()
    terminal.set_up()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _terminate)
    try:
        app(prog_name="causev")
    except CausevError as error:
        terminal.note(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        terminal.note("Error: Out of memory. Use fewer rows, columns or jobs.")
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
