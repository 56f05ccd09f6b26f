"""Put stations' records side by side, on their dates."""

import logging
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core import limits
from ..core.errors import InputError
from .decoding import SMALLER
from .quantities import kind_of
from .records import Record
from .table import Spelling, Table
from .times import Moments

logger = logging.getLogger(__name__)

_HOUR, _DAY = 3_600, 86_400
REDUCTIONS = ("max", "mean")


def step_of(times: np.ndarray) -> str:
    """Put the usual time between rows into words."""
    gaps: np.ndarray = np.diff(np.sort(times.astype("M8[s]").view(np.int64)))
    if not len(gaps := gaps[gaps > 0]):
        return "irregular"
    usual = int(np.partition(gaps, len(gaps) // 2)[len(gaps) // 2])
    if usual < _DAY - _HOUR:
        return f"{usual / _HOUR:g} h" if usual >= _HOUR else f"{usual / 60:g} min"
    for word, low, high in (
        ("day", 0.95, 1.05),
        ("week", 7, 7),
        ("month", 28, 31),
        ("year", 365, 366),
    ):
        if np.mean((gaps >= low * _DAY) & (gaps <= high * _DAY)) >= 0.5:
            return word
    return "irregular"


def _is_subdaily(step: str) -> bool:
    return step.endswith((" h", " min"))


def join(records: list[Record], path: Path, daily: str | None) -> Table:
    """Return the table with a row for each date that any record has."""
    records = _merged([_reduced(record, daily) for record in records] if daily else records)
    limits.enforce(len(records), limits.COLUMNS, "stations", SMALLER)
    steps = {step_of(record.moments.local): record for record in records}
    if len(regular := {step: r for step, r in steps.items() if step != "irregular"}) > 1:
        (step, record), (other, unlike) = list(regular.items())[:2]
        cure = "Reduce all to days with --daily max or --daily mean"
        if not any(map(_is_subdaily, regular)):
            cure = "Fetch both at the same step; --daily only reduces rows within a day"
        raise InputError(
            f"The steps differ: {record.station} in '{record.path}' has a value each {step}, and "
            f"{unlike.station} in '{unlike.path}' each {other}. {cure}."
        )
    keys = _keys(records, any(map(_is_subdaily, steps)), "month" in steps)
    distinct = {key.tobytes(): key for key in keys}
    rows = np.unique(np.concatenate(list(distinct.values())))
    limits.enforce(
        len(rows) * len(records), limits.FILE_CELLS, "cells in the joined table", SMALLER
    )
    values = np.full((len(records), len(rows)), np.nan)
    for column, key, record in zip(values, keys, records, strict=True):
        _place(record, key, column, rows)
    names = [record.station for record in records]
    cells = pd.DataFrame(values.T, pd.RangeIndex(1, len(rows) + 1), names, copy=False)
    if "date" in names:
        raise InputError("A station cannot be called 'date'. Rename its file or its column.")
    cells.insert(0, "date", (rows // 2).astype("M8[s]"))
    table = Table(path, cells, Spelling(), {"date": "date"} | dict.fromkeys(names, ""))
    table.units = {record.station: record.unit for record in records}
    return table


def _reduced(record: Record, how: str) -> Record:
    """Reduce the values of each local day to one."""
    days = pd.Series(record.values).groupby(record.moments.local.astype("M8[D]").view(np.int64))
    values, counts = days.agg(how), days.count()
    if partial := int(((counts > 0) & (counts < 0.9 * counts.median())).sum()):
        logger.warning(
            "%s: %d of the days lack some values, and have the %s of the rest.",
            record.station,
            partial,
            how,
        )
    local = values.index.to_numpy().astype("M8[D]").astype("M8[s]")
    return replace(record, moments=Moments(local), values=values.to_numpy())


def _merged(records: list[Record]) -> list[Record]:
    """Join the pieces of a station's record, and tell its different quantities apart by name."""
    stations: dict[str, dict[str, list[Record]]] = defaultdict(dict)
    for record in records:
        own = stations[record.station]
        quantity = next(iter(own), "") if not record.quantity else record.quantity
        if quantity not in own and "" in own:
            own[quantity] = own.pop("")
        own.setdefault(quantity, []).append(record)
    merged = []
    for station, quantities in stations.items():
        kinds = [kind_of(quantity) for quantity in quantities]
        for (quantity, pieces), kind in zip(quantities.items(), kinds, strict=True):
            word = (
                kind if kinds.count(kind) == 1 and kind in ("flow", "rain", "level") else quantity
            )
            whole = pieces[0] if len(pieces) == 1 else _concatenated(pieces)
            merged.append(
                replace(whole, station=station if len(quantities) == 1 else f"{station}_{word}")
            )
    return merged


def _concatenated(pieces: list[Record]) -> Record:
    zoned = [piece.moments.offsets for piece in pieces if piece.moments.offsets is not None]
    local = np.concatenate([piece.moments.local for piece in pieces])
    moments = Moments(local, np.concatenate(zoned) if len(zoned) == len(pieces) else None)
    if len({step_of(piece.moments.local) for piece in pieces} - {"irregular"}) > 1:
        raise InputError(
            f"The files of {pieces[0].station} have different steps. Keep one kind, or reduce all "
            "to days with --daily max or --daily mean."
        )
    path = Path("' and '".join(dict.fromkeys(str(piece.path) for piece in pieces[:3])))
    return replace(
        pieces[0], moments=moments, values=np.concatenate([p.values for p in pieces]), path=path
    )


def _keys(records: list[Record], subdaily: bool, monthly: bool) -> list[np.ndarray]:
    """Give each row twice its time in seconds, plus 1 in the hour that a clock repeats."""
    if not subdaily:
        unit = (
            "M8[M]"
            if monthly and len({str(r.moments.local[0])[8:10] for r in records}) > 1
            else "M8[D]"
        )
        return [2 * r.moments.local.astype(unit).astype("M8[s]").view(np.int64) for r in records]
    zones = [r.moments.offsets for r in records if r.moments.offsets is not None]
    in_utc = bool(zones) and bool(np.ptp(np.concatenate(zones)))
    if in_utc and len(zones) < len(records):
        raise InputError(
            "Some files state changing time zones, and others none, so their hours cannot be "
            "matched. Add the zones, or reduce all to days with --daily max or --daily mean."
        )
    if in_utc:
        logger.info("The files' time zones differ or change, so the table's times are in UTC.")
    keys = []
    for record in records:
        times = pd.DatetimeIndex(record.moments.instants if in_utc else record.moments.local)
        again = times.duplicated()
        if again.any():
            # Clocks go back by an hour, on a night at a weekend in autumn.
            again &= (times.hour < 4) & (times.day_of_week >= 5)
            again &= times.month.isin([3, 4, 9, 10, 11])
            again &= record.moments.offsets is None and times.duplicated().sum() == again.sum()
        keys.append(2 * times.to_numpy("M8[s]").view(np.int64) + again)
    return keys


def _place(record: Record, keys: np.ndarray, column: np.ndarray, rows: np.ndarray) -> None:
    """Put a record into its column. A date may be repeated only with the same value."""
    places, known = np.searchsorted(rows, keys), ~np.isnan(record.values)
    column[places[known]] = record.values[known]
    if (clash := known & (column[places] != record.values)).any():
        first = clash.argmax()
        when = np.datetime_as_string(np.datetime64(int(keys[first] // 2), "s"), "auto")
        raise InputError(
            f"'{record.path}': {record.station} has two values for {when}, "
            f"{record.values[first]:g} "
            f"and {column[places[first]]:g}. Keep one, or reduce each day with --daily max or "
            "--daily mean. If they are different stations, give them different names."
        )
