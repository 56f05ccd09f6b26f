"""Put stations' records side by side, on their dates."""

import logging
from collections import defaultdict
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, InvalidSampleError
from ..core.observations import paired
from ..core.runtime import limits
from ..core.time.aligning import aligned
from ..core.time.moments import Moments, on_one_clock
from ..core.time.steps import DAY, step_of
from ..core.time.timeline import delay_doubt
from .cells.columns import as_cells
from .cells.names import kind_of
from .layouts.records import Record
from .options import Options
from .refusals import SMALLER
from .table import Table

logger = logging.getLogger(__name__)


def join(records: list[Record], path: Path, daily: str | None) -> Table:
    """Return the table with a row for each date that any record has.

    Records with different steps or hours are put on the grid that the methods would get.
    """
    records = _merged([_reduced(record, daily) for record in records] if daily else records)
    limits.enforce(len(records), limits.COLUMNS, "stations", SMALLER)
    names = [record.station for record in records]
    if "date" in names:
        raise InputError("A station cannot be called 'date'. Rename its file or its column.")
    _note_strays(records)
    times, columns = _side_by_side(records)
    rows = paired(columns, names, times if len(records) > 1 else None, None, [None] * len(names))
    regridded, doubts = rows.columns is not columns, tuple[str, ...]()
    if regridded:
        times = rows.time.astype("M8[s]")
        step = step_of(times) or DAY
        doubts = delay_doubt(names, rows.delays, step / DAY)
        times = times.astype("M8[D]").astype("M8[s]") if doubts and step == DAY else times
    for note in doubts + rows.notes:
        logger.warning("%s", note)
    cells = as_cells({"date": times} | dict(zip(names, rows.columns, strict=True)))
    table = Table(path, cells, Options(), {"date": "date"} | dict.fromkeys(names, ""))
    table.units = {record.station: record.unit for record in records}
    table.delays = dict(zip(names, rows.delays, strict=True)) if doubts else {}
    if regridded:
        table.narrowed = lambda some: join([r for r in records if r.station in some], path, None)
    return table


def _side_by_side(records: list[Record]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return all the records' times in order, and each record's values at them."""
    clocks = {id(record.moments): record for record in records}  # A wide table has only one.
    times, places = _with_paths(aligned, list(clocks.values()))
    limits.enforce(len(times) * len(records), limits.FILE_CELLS, "joined cells", SMALLER)
    by_clock = dict(zip(clocks, places, strict=True))
    return times, [_placed(record, by_clock[id(record.moments)], times) for record in records]


def _reduced(record: Record, how: str) -> Record:
    """Reduce the values of each local day to one."""
    days = pd.Series(record.values).groupby(record.moments.local.astype("M8[D]").view(np.int64))
    values, counts = days.agg(how), days.count()
    partial = int(((counts > 0) & (counts < 0.9 * counts.median())).sum())
    if partial:
        note = "%s: %d of the days lack some values, and have the %s of the rest."
        logger.warning(note, record.station, partial, how)
    local = values.index.to_numpy().astype("M8[D]").astype("M8[s]")
    return record._replace(moments=Moments(local), values=values.to_numpy())


def _merged(records: list[Record]) -> list[Record]:
    """Join the pieces of a station's record, and tell its different quantities apart by name."""
    stations: dict[str, dict[str, list[Record]]] = defaultdict(dict)
    for record in records:
        own = stations[record.station]
        quantity = record.quantity or next(iter(own), "")
        if quantity not in own and "" in own:
            own[quantity] = own.pop("")
        own.setdefault(quantity, []).append(record)
    merged = []
    for station, quantities in stations.items():
        kinds = [kind_of(quantity) for quantity in quantities]
        for (quantity, pieces), kind in zip(quantities.items(), kinds, strict=True):
            plain = kinds.count(kind) == 1 and kind in ("flow", "rain", "level")
            name = f"{station}_{kind if plain else quantity}" if len(kinds) > 1 else station
            whole = pieces[0] if len(pieces) == 1 else _concatenated(pieces)
            merged.append(whole._replace(station=name))
    return merged


def _concatenated(pieces: list[Record]) -> Record:
    path = Path("' and '".join(dict.fromkeys(str(piece.path) for piece in pieces[:3])))
    zoned = all(piece.moments.offsets is not None for piece in pieces)
    fields = (
        zip(*(piece.moments for piece in pieces), strict=True)
        if zoned
        else [_with_paths(on_one_clock, pieces)]
    )
    moments = Moments(*map(np.concatenate, fields))
    values = np.concatenate([piece.values for piece in pieces])
    return pieces[0]._replace(moments=moments, values=values, path=path)


def _with_paths(match: Callable[..., Any], records: list[Record]) -> Any:
    """Match the clocks of some records, naming their files if that fails."""
    try:
        return match([record.moments for record in records], [f"'{r.path}'" for r in records])
    except InvalidSampleError as error:
        raise InputError(str(error)) from None


def _placed(record: Record, places: slice | np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return a record's column. A date may be repeated only with the same value."""
    if isinstance(places, slice):
        ends = places.start, len(times) - places.stop
        return np.pad(record.values, ends, constant_values=np.nan) if any(ends) else record.values
    column, known = np.full(len(times), np.nan), ~np.isnan(record.values)
    column[places[known]] = record.values[known]
    clashes = np.flatnonzero(known & (column[places] != record.values))
    if len(clashes):
        value, place = record.values[clashes[0]], places[clashes[0]]
        cure = "If a column tells stations or quantities apart, name it with --station or --where."
        if "' and '" in str(record.path):
            cure = "If these are quantities of different stations, choose one with --variable."
        elif (times == times.astype("M8[D]")).all():
            cure += " Only if they are readings of one gauge, use --time, or --daily max or mean."
        both = f"{np.datetime_as_string(times[place], 'auto')}, {value:g} and {column[place]:g}"
        raise InputError(f"'{record.path}': {record.station} has two values for {both}. {cure}")
    return column


def _note_strays(records: list[Record]) -> None:
    """Warn of a station with next to no rows, whose name is nearly that of a long one."""
    lengths = {record.station: len(record.values) for record in records}
    long = [name for name, length in lengths.items() if length >= 20]
    for name in (name for name, length in lengths.items() if length <= 2):
        for meant in get_close_matches(name, long, 1, 0.7):
            note = "The station '%s' has only %d row(s). If it is '%s' misspelt, correct it."
            logger.warning(note, name, lengths[name], meant)
