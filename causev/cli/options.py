"""The options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..core.errors import InputError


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


def _flag(kind: object, name: str, metavar: str, about: str) -> object:
    return Annotated[kind | None, _text(name, metavar=metavar, about=about)]  # type: ignore[operator]


#: The flags of every command that reads files, under their names in `read_table`.
READING = {
    name: _flag(kind, f"--{name.replace('_', '-')}", metavar, about)
    for name, kind, metavar, about in [
        ("variable", str, "NAME", "The quantity, if a file has several."),
        ("daily", str, "max|mean", "Reduce each day's rows to one."),
        ("time", list[str], "COLUMN", "The column of the time. Repeat it for its parts."),
        ("time_format", str, "FORMAT", "How the time is written, as in '%d.%m.%Y %H:%M'."),
        ("station", str, "COLUMN", "The column that names each row's station."),
        ("value", list[str], "COLUMN", "A column of measurements. Repeatable."),
        ("where", list[str], "COLUMN=VALUE", "Keep only such rows. Repeatable."),
        ("header_row", int, "N", "The row of column names; 0 for none."),
        ("rows_until", str, "N|TEXT", "The last row, or words of the line that ends the table."),
        ("separator", str, "CHARACTER", "What stands between cells; also tab or space."),
        ("widths", str, "N,N,…", "The widths of the columns of a fixed-width table."),
        ("missing", list[str], "MARK", "A mark for gaps, such as -999."),
        ("decimal", str, ".|,", "The file's decimal mark."),
        ("encoding", str, "NAME", "The file's code page, such as cp1250."),
        ("sheet", str, "NAME", "A workbook's sheet, or an R file's object."),
        ("date_order", str, "dmy|mdy|ymd", "The order within dates."),
        ("zone", str, "ZONE", "Of files that state none: UTC, +01:00…"),
    ]
}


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
