"""``causev table`` and ``causev decluster``."""

import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Argument, Option

from ..core.errors import InputError, InvalidSampleError
from ..core.time.steps import DAY, step_of, step_words
from ..core.time.timeline import lay_out
from ..io.writing import write_csv
from . import options, terminal
from .inputs import open_table, reads_files

if TYPE_CHECKING:
    import pandas as pd

_MOST_LINES = 60
_MOST_VALUES_NAMED = 6
Files = Annotated[
    list[Path],
    Argument(metavar="FILE...", help="Dated files, folders or zip archives; or 'danube'."),
]


@reads_files
def table(
    reading: dict[str, Any],
    files: Files,
    out: Annotated[Path | None, Option(metavar="FILE", help="The CSV file to write.")] = None,
    columns: options.Columns = None,
) -> None:
    """Join files on their dates, and show what was understood."""
    from ..io.sidecar import store_units

    options.keep_inputs([out] if out else [], files)
    names = options.split_columns(columns)
    joined = open_table(files, reading, days=True, by_date=True).only(names)
    stations, times = joined.stations(names), joined.times()
    if times.dtype.kind != "M":
        terminal.say(
            f"Read {len(times):,} rows of {stations.shape[1]:,} station(s), without dates."
        )
        if out:
            write_csv(out, stations.assign(**{str(times.name): times})[[times.name, *stations]])
        return
    stations = stations.set_axis(times)
    if joined.delays:
        stations = _at_own_hours(stations, joined.delays)
    index = stations.index
    has_hours = (index != index.normalize()).any()
    text = index.strftime("%Y-%m-%d %H:%M:%S" if has_hours else "%Y-%m-%d")
    if out:
        written = stations.copy(deep=False)
        written.insert(0, "date", text, allow_duplicates=True)
        write_csv(out, written)
        store_units(out, {name: joined.units.get(name, "") for name in written})
    rows, shown = [], list(stations)[:_MOST_LINES]
    for name, (step, gaps) in zip(shown, _steps_and_gaps(stations), strict=False):
        known = stations[name].notna().to_numpy()
        span = [text[known].min(), text[known].max()] if known.any() else ["–", "–"]
        unit = joined.units.get(name) or "not stated"
        rows.append([name, *span, step, unit, f"{known.sum():,}", gaps])
    terminal.show_table(["Station", "From", "To", "Step", "Unit", "Values", "Gaps"], rows, labels=5)
    if stations.shape[1] > _MOST_LINES:
        terminal.say(f"The first {_MOST_LINES} stations are shown.")
    if joined.layout:
        layout = joined.layout | {k: v for k, v in reading.items() if k != "variable"}
        layout["where"] = [*reading.get("where", ()), *joined.layout["where"]]
        if len(layout["value"]) > _MOST_VALUES_NAMED:
            del layout["value"]
        terminal.say(f"Read as: {shlex.join(options.as_flags(layout))}")
    size = f"{len(stations):,} rows of {stations.shape[1]:,} station(s)"
    terminal.say(f"Wrote {size} to {out}" if out else f"Read {size}. To save them, add --out FILE.")


def _at_own_hours(stations: "pd.DataFrame", delays: dict[str, float]) -> "pd.DataFrame":
    """Give each station's values rows of their own, at the times at which it is read."""
    import pandas as pd

    columns = (
        values.dropna().shift(freq=pd.Timedelta(minutes=round(delays[name] / 60)))
        for name, values in stations.items()
    )
    return pd.concat(columns, axis=1, sort=True)


def _steps_and_gaps(stations: "pd.DataFrame") -> list[tuple[str, str]]:
    """Give the step that the methods get, and each station's empty steps within its record."""
    columns, index = [values.to_numpy() for _, values in stations.items()], stations.index
    regular = any(step_of(index.to_numpy()[~np.isnan(column)]) for column in columns)
    try:
        grid = lay_out(index, columns, list(stations))
    except InvalidSampleError:
        return [(step_words(step_of(index.to_numpy())), "–")] * len(columns)
    for note in grid.notes:
        terminal.note(note)
    step = step_words(round(grid.timeline.step_days * DAY)) if regular else step_words(None)
    known = (np.flatnonzero(~np.isnan(column)) for column in grid.columns)
    return [(step, f"{np.sum(np.diff(steps) - 1):,}" if regular else "–") for steps in known]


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
