"""The ``causev`` command. Each command imports what it needs when called, so help is quick."""

import os
import sys
from typing import Annotated

import typer

from causev import CausevError, __version__
from causev.cli import network, pair, records, terminal

from . import benchmark, plugins

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command("run")(benchmark.run)
app.command("report")(benchmark.report)
app.command("pair")(pair.pair)
app.command("network")(network.network)
app.command("decluster")(records.decluster)
app.command("list")(plugins.list_all)
app.command("check")(plugins.check)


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


def main() -> None:
    """Run the command. Exit status 2 is a bad call or bad input."""
    terminal.set_up()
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
