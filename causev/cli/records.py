"""Open a user's records for a command, and ``causev decluster``."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

import causev

from .. import InputError
from . import options, terminal

if TYPE_CHECKING:
    from ..io.table import Table

_READING = ("missing", "decimal", "encoding", "header_row", "sheet", "date_order")


def is_danube(file: Path) -> bool:
    """Tell whether a command's FILE names the data set, and no file of that name."""
    return str(file) == "danube" and not file.is_file()


def open_table(file: Path, context: Context, daily: bool = False) -> "Table":
    """Read FILE with the command's reading options, or take the Danube's events or days."""
    if is_danube(file):
        from ..io.table import table_of

        danube = causev.load_danube()
        return table_of(danube.daily if daily else danube.events, file)
    given = {key: context.params[key] for key in _READING if context.params[key] is not None}
    return causev.read_table(file, **given)


def decluster(
    context: Context,
    file: Annotated[Path, Argument(metavar="FILE", help="Daily series with dates, or 'danube'.")],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file of events to write.")],
    months: Annotated[
        str | None, Option(metavar="6,7,8", help="The season, also as 11-2; default: all months.")
    ] = None,
    years: Annotated[str | None, Option(metavar="1960-2010", help="The years to keep.")] = None,
    window: Annotated[int, Option(metavar="DAYS", help="The odd length of an event.")] = 9,
    columns: options.Columns = None,
    missing: options.Missing = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
) -> None:
    """Reduce daily series to independent events."""
    from ..io.writing import write_csv

    options.keep_inputs([out], [file])
    season, span = _months(months), _years(years)
    table = open_table(file, context, daily=True)
    daily = table.stations(options.split_columns(columns)).set_axis(table.dates())
    events = causev.decluster(daily, months=season, years=span, window=window)
    write_csv(out, events)
    terminal.say(
        f"Wrote {len(events):,} events at {daily.shape[1]} stations, {events['year'].min()} to "
        f"{events['year'].max()}, to {out}"
    )


def _months(text: str | None) -> list[int] | None:
    if text is None:
        return None
    months = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(1[0-2]|0?[1-9])(?:\s*[-–]\s*(1[0-2]|0?[1-9]))?\s*", part)
        if not match:
            raise InputError(f"Cannot read --months {text}. Give 1 to 12, as in 6,7,8 or 11-2.")
        first, last = int(match[1]), int(match[2] or match[1])
        months += [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]
    return months


def _years(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{4})(?:\s*[-–:]\s*(\d{4}))?\s*", text)
    if not match or match[1] > (match[2] or match[1]):
        raise InputError(f"Cannot read --years {text}. Give the first and last, as in 1960-2010.")
    return int(match[1]), int(match[2] or match[1])
