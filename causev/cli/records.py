"""``causev table`` and ``causev decluster``."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError, InvalidSampleError
from ..io.writing import write_csv
from . import options, terminal
from .inputs import open_table, reads_files

if TYPE_CHECKING:
    import pandas as pd

_MOST_LINES = 60
Files = Annotated[
    list[Path],
    Argument(metavar="FILE...", help="Dated files, folders or zip archives; or 'danube'."),
]


@reads_files
def table(
    reading: dict[str, Any],
    files: Files,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")],
    columns: options.Columns = None,
) -> None:
    """Join files on their dates, and show what was understood."""
    from ..io.joining import step_of

    options.keep_inputs([out], files)
    joined = open_table(files, reading, days=True, by_date=True)
    joined = joined.holding(options.split_columns(columns))
    stations, times = joined.stations(options.split_columns(columns)), joined.times()
    if times.dtype.kind != "M":
        times = joined.dates()
    text = times.dt.strftime("%Y-%m-%d" + " %H:%M:%S" * bool((times != times.dt.normalize()).any()))
    written = stations.copy()
    written.insert(0, "date", text, allow_duplicates=True)
    write_csv(out, written)
    rows = []
    for name in list(stations)[:_MOST_LINES]:
        known = times[stations[name].notna()]
        step = step_of(known.to_numpy())
        span = [text[known.idxmin()], text[known.idxmax()]] if len(known) else ["–", "–"]
        unit = joined.units.get(name) or "not stated"
        rows.append([name, *span, step, unit, f"{len(known):,}", f"{_gaps(known, times):,}"])
    terminal.show_table(["Station", "From", "To", "Step", "Unit", "Values", "Gaps"], rows, labels=5)
    more = f" The first {_MOST_LINES} are shown." * (stations.shape[1] > _MOST_LINES)
    terminal.say(
        f"Wrote {len(stations):,} rows of {stations.shape[1]:,} station(s) to "
        f"{out}{'.' * bool(more)}{more}"
    )


def _gaps(known: "pd.Series", times: "pd.Series") -> int:
    """Count the steps without a value between a station's first and last."""
    from ..core.timeline import as_timeline

    try:
        return as_timeline(known, len(known)).length - len(known)
    except InvalidSampleError:
        return int(times.between(known.min(), known.max()).sum()) - len(known)


@reads_files
def decluster(
    reading: dict[str, Any],
    files: Files,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file of events to write.")],
    months: Annotated[
        str | None, Option(metavar="6,7,8", help="The season, also as 11-2; default: all months.")
    ] = None,
    years: Annotated[str | None, Option(metavar="1960-2010", help="The years to keep.")] = None,
    window: Annotated[int, Option(metavar="DAYS", help="The odd length of an event.")] = 9,
    columns: options.Columns = None,
) -> None:
    """Reduce daily series to independent events."""
    from ..analysis import declustering

    options.keep_inputs([out], files)
    season, span, names = _months(months), _years(years), options.split_columns(columns)
    record = open_table(files, reading, days=True).holding(names)
    daily = record.stations(names).set_axis(record.dates())
    events = declustering.decluster(daily, months=season, years=span, window=window)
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
