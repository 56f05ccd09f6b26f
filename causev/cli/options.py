"""The options that several commands share."""

from collections.abc import Sequence
from dataclasses import Field, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..core.errors import InputError
from ..io.options import Options


def _text(*names: str, metavar: str, about: str) -> object:
    return Option(*names, metavar=metavar, help=about, show_default=False)


Threshold = Annotated[
    str, Option("--threshold", "-u", metavar="U", help="Quantile level; 0 for the whole sample.")
]
Bootstrap = Annotated[int, Option(metavar="B", help="Resamples for 95% intervals; 0 for none.")]
Block = Annotated[
    str | None, _text(metavar="COLUMN", about="Resample by this column, such as year.")
]
Seed = Annotated[int, Option(metavar="N", help="Seeds the resamples.")]
Jobs = Annotated[
    int | None, _text("--jobs", "-j", metavar="N", about="Processes; default: all cores.")
]
Scheduler = Annotated[str | None, _text(metavar="ADDRESS", about="Run on this Dask scheduler.")]
Columns = Annotated[
    str | None, _text(metavar="A,B", about="The stations; default: every column of measurements.")
]
Timeout = Annotated[float | None, _text(metavar="SECONDS", about="For each call of a method.")]
Tail = Annotated[str, Option(metavar="upper|lower", help="Where the extremes lie.")]
Tails = Annotated[
    str, Option(metavar="TAIL", help="upper, lower, or one for each column: lower,upper.")
]
Flow = Annotated[bool, Option("--flow", help="The columns are discharge in one unit.")]
Truth = Annotated[
    Path | None, _text(metavar="EDGES", about="A known network: the columns cause and effect.")
]


def _reading_flag(option: Field[Any]) -> object:
    kind: Any = option.metadata["kind"]
    words = {key: option.metadata[key] for key in ("metavar", "about")}
    return Annotated[kind | None, _text(f"--{option.name.replace('_', '-')}", **words)]


#: The flags of every command that reads files, under their names in `read_table`.
READING = {option.name: _reading_flag(option) for option in fields(Options) if option.metadata}


def as_flags(reading: dict[str, Any]) -> list[str]:
    """Write options of `read_table` as the words of a command."""
    words = []
    for name, given in reading.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None:
                words += [f"--{name.replace('_', '-')}", str(value)]
    return words


def split_columns(columns: str | None) -> list[str]:
    """Read the value of ``--columns``."""
    return columns.split(",") if columns else []


def keep_inputs(outputs: list[Path], inputs: Sequence[Path | None]) -> None:
    """Refuse to write over a file that the command reads, by its own name or in a folder."""
    for output in filter(Path.exists, outputs):
        for path in filter(Path.exists, filter(None, inputs)):
            if output.samefile(path) or (
                path.is_dir() and output.resolve().is_relative_to(path.resolve())
            ):
                raise InputError(
                    f"Writing '{output}' would overwrite the input. Choose another place."
                )
