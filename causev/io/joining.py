"""Put stations' records side by side, on their dates."""

import logging
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from ..core import limits
from ..core.errors import InputError, InvalidSampleError
from ..core.moments import Moments, on_one_clock
from ..core.observations import paired
from ..core.steps import DAY, step_of
from ..core.timeline import delay_doubt
from .cells.columns import as_cells
from .cells.names import kind_of
from .layouts.records import Record
from .options import Options
from .refusals import SMALLER
from .table import Table

logger = logging.getLogger(__name__)

#: A day, in the units of `_keys`.
_DAY = 2 * 86_400


def join(records: list[Record], path: Path, daily: str | None) -> Table:
    """Return the table with a row for each date that any record has.

    Records with different steps or hours are put on the grid that the methods would get.
    """
    records = _merged([_reduced(record, daily) for record in records] if daily else records)
    limits.enforce(len(records), limits.COLUMNS, "stations", SMALLER)
    names = [record.station for record in records]
    if "date" in names:
        raise InputError("A station cannot be called 'date'. Rename its file or its column.")
    times, columns = _side_by_side(records)
    rows = paired(columns, names, times if len(records) > 1 else None, None, [None] * len(names))
    regridded, doubts = rows.columns is not columns, tuple[str, ...]()
    if regridded:
        step = step_of(times := rows.time.astype("M8[s]")) or DAY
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
    keys = dict(zip(clocks, map(_keys, clocks.values(), _times([*clocks.values()])), strict=True))
    rows = np.empty(0, np.int64)
    for key in sorted(keys.values(), key=len, reverse=True):
        if not _run(key, rows):
            rows = np.sort(np.concatenate([rows, key]), kind="stable")
            rows = rows[np.append(True, rows[1:] > rows[:-1])]
            limits.enforce(len(rows) * len(records), limits.FILE_CELLS, "joined cells", SMALLER)
    return (rows // 2).astype("M8[s]"), [_placed(r, keys[id(r.moments)], rows) for r in records]


def _reduced(record: Record, how: str) -> Record:
    """Reduce the values of each local day to one."""
    days = pd.Series(record.values).groupby(record.moments.local.astype("M8[D]").view(np.int64))
    values, counts = days.agg(how), days.count()
    if partial := int(((counts > 0) & (counts < 0.9 * counts.median())).sum()):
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
    fields = zip(*(piece.moments for piece in pieces), strict=True) if zoned else [_times(pieces)]
    moments = Moments(*map(np.concatenate, fields))
    values = np.concatenate([piece.values for piece in pieces])
    return pieces[0]._replace(moments=moments, values=values, path=path)


def _times(records: list[Record]) -> list[np.ndarray]:
    names = [f"'{record.path}'" for record in records]
    try:
        return on_one_clock([record.moments for record in records], names)
    except InvalidSampleError as error:
        raise InputError(str(error)) from None


def _keys(record: Record, times: np.ndarray) -> np.ndarray:
    """Give each row twice its time in seconds, plus 1 in the hour that a clock repeats."""
    keys = 2 * times.astype("M8[s]", copy=False).view(np.int64)
    if ((gaps := np.diff(keys)) <= 0).any():
        index = pd.DatetimeIndex(times)
        # Clocks go back by an hour, on a night at a weekend in autumn.
        autumn = (index.hour < 4) & (index.day_of_week >= 5) & index.month.isin([3, 4, 9, 10, 11])
        again, fine = index.duplicated(), (step_of(times) or DAY) < DAY
        return keys + again * (fine and record.moments.offsets is None and autumn[again].all())
    if (gaps != gaps[:1]).any() and (hours := keys % _DAY).any() and np.diff(keys - hours).all():
        return keys if step_of(times) else keys - hours  # Events, such as peaks, go by their days.
    return keys


def _run(keys: np.ndarray, rows: np.ndarray) -> slice | None:
    """Return where some keys stand among the rows, if they are an unbroken run of them."""
    start = np.searchsorted(rows, keys[0])
    run = slice(start, start + len(keys))
    return run if np.array_equal(rows[run], keys) else None


def _placed(record: Record, keys: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return a record's column. A date may be repeated only with the same value."""
    if run := _run(keys, rows):
        ends = run.start, len(rows) - run.stop
        return np.pad(record.values, ends, constant_values=np.nan) if any(ends) else record.values
    column = np.full(len(rows), np.nan)
    places, known = np.searchsorted(rows, keys), ~np.isnan(record.values)
    column[places[known]] = record.values[known]
    if (clash := known & (column[places] != record.values)).any():
        first = clash.argmax()
        when = np.datetime_as_string(np.datetime64(int(keys[first] // 2), "s"), "auto")
        raise InputError(
            f"'{record.path}': {record.station} has two values for {when}, "
            f"{record.values[first]:g} and {column[places[first]]:g}. If they are different "
            "stations or quantities, give them different names. If they are readings of one day, "
            "add their times, or reduce each day with --daily max or --daily mean."
        )
    return column
