"""Choose the parts of the speed benchmark."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from causev import CausevError, require_choice
from causev.cli import terminal

from . import calls, commands, ratios

_RATIOS = {
    part.__name__: part
    for part in (
        ratios.lead,
        ratios.rivals,
        ratios.consensus,
        ratios.network,
        ratios.river,
        ratios.reading,
        ratios.r,
    )
}

#: These need another installation as their baseline.
_COMMANDS = {"start": commands.start, "suites": commands.suites}
PARTS = ["calls", *_RATIOS, *_COMMANDS]


def main(
    parts: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of {', '.join(PARTS)}; default: calls and lead."),
    ] = None,
    rows: Annotated[
        list[int] | None, typer.Option(min=300, help="A sample size for the calls. Repeatable.")
    ] = None,
    budget: Annotated[float, typer.Option(help="Seconds for each method and size.")] = 1.0,
    scale: Annotated[
        float, typer.Option(min=0.001, help="Shrinks or grows the other parts.")
    ] = 1.0,
    against: Annotated[
        Path | None, typer.Option(help="For start and suites: another release's causev command.")
    ] = None,
) -> None:
    """Measure speed and memory against stated baselines."""
    terminal.set_up()
    try:
        for part in parts or ():
            require_choice("part", part, PARTS)
        for part in parts or ("calls", "lead"):
            header = [part, "Measured", "Baseline", "Ratio"]
            if part == "calls":
                calls.time_calls(rows or calls.SIZES, budget)
            elif part in _COMMANDS:
                terminal.show_table(header, _COMMANDS[part](scale, against))
            else:
                terminal.show_table(header, _RATIOS[part](scale))
    except CausevError as error:
        terminal.note(f"Error: {error}")
        sys.exit(2)


if __name__ == "__main__":
    typer.run(main)
