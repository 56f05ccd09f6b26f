"""The options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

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
Variable = Annotated[
    str | None, _text(metavar="NAME", about="The quantity, if a file has several.")
]
Daily = Annotated[str | None, _text(metavar="max|mean", about="Reduce each day's rows to one.")]
Missing = Annotated[list[str] | None, _text(metavar="MARK", about="A mark for gaps, such as -999.")]
Decimal = Annotated[str | None, _text(metavar=".|,", about="The file's decimal mark.")]
Encoding = Annotated[
    str | None, _text(metavar="NAME", about="The file's code page, such as cp1250.")
]
HeaderRow = Annotated[int | None, _text(metavar="N", about="The row of column names; 0 for none.")]
Sheet = Annotated[
    str | None, _text(metavar="NAME", about="A workbook's sheet, or an R file's object.")
]
DateOrder = Annotated[str | None, _text(metavar="dmy|mdy|ymd", about="The order within dates.")]
Zone = Annotated[str | None, _text(metavar="ZONE", about="Of files that state none: UTC, +01:00…")]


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
