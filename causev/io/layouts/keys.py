"""The columns that tell the rows of a long table apart: by station, quantity and instrument."""

import re
from shlex import quote
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..cells.names import bare, kind_of, names_keys, names_quantities, names_stations
from ..cells.roles import FLAG, in_blocks
from ..cells.times import PERIODS_A_DAY
from ..refusals import AmbiguousError
from ..table import Table

_LABELS = ("identifier", "text", "flag", "row label")
_UNIT = r"unit(s|é|ofmeasure)?|einheit"
_NOTE = "source|sensor|instrument|remark|comment|note|version|season|regime|phase|split"
#: With fewer rows than this share at the same moment, a table needs no further key.
_FEW = 0.05


class Keys(NamedTuple):
    """The columns of the keys, and that of the units, each None if there is none."""

    station: str | None = None
    quantity: str | None = None
    instrument: str | None = None
    unit: str | None = None


def keys_of(table: Table) -> Keys:
    """Find a table's keys. Flags and coordinates are none, unless nothing else parts its rows."""
    measured = [name for name, role in table.roles.items() if not role]
    others = {name: role for name, role in table.roles.items() if role}
    labels = [name for name, role in others.items() if role in _LABELS or names_stations(name)]
    texts = (name for name, role in others.items() if role == "text")
    unit = next((name for name in texts if re.fullmatch(_UNIT, bare(name))), None)
    coded = [name for name in table.columns if names_quantities(name) and table.roles[name]]
    # Whole numbers under an unknown name can be identifiers too, if one other column is left.
    if len(measured) == 2 and not table.options.value:
        labels += measured
    station = table.column_for("station")
    if not (labels or coded or station):
        return Keys()
    if _repeats(table) < _FEW:  # Then only a station's name can be a key, and counting is slow.
        if len(measured) == 1 and not (station or table.options.value):
            _require_one_station(table, labels, measured[0])
        labels = [name for name in labels if names_stations(name)]
    counts = {name: table.cells[name].nunique() for name in (*labels, *coded)}
    varied = [name for name in labels if 1 < counts[name] <= len(table.rows) / 2 and name != unit]
    varied = [n for n in varied if table.roles[n] or table.cells[n].value_counts().min() >= 5]
    # A single code says what the values are, unless their own name does.
    unnamed = len(measured) == 1 and kind_of(measured[0]) == "value"
    quantity = next((name for name in coded if counts[name] > 1 or unnamed), None)
    named = [name for name in labels if names_stations(name) and table.roles[name]]
    if station is None and measured:
        station = _station(table, varied, named, quantity, len(measured) == 1)
        if station and not names_stations(station):
            _require_no_periods(table, station)
    quantity = None if quantity == station else quantity
    if _repeats(table, station, quantity) < _FEW:
        return Keys(station, quantity, None, unit)
    full = (n for n in varied if table.roles[n] and len(table.filled(n)) == len(table.rows))
    instrument = next((n for n in full if _repeats(table, station, quantity, n) < _FEW), None)
    return Keys(station, quantity, instrument, unit)


def _require_one_station(table: Table, labels: list[str], values: str) -> None:
    """Refuse a record whose stretches have names, if those may or may not be stations."""
    for name in labels:
        known = names_keys(name) or re.search(f"{FLAG}|{_UNIT}|{_NOTE}", bare(name))
        cells = table.cells[name]
        if table.roles[name] == "text" and not known and in_blocks(cells):
            names = table.filled(name).unique()
            if len(names) > 1 and min(map(len, names)) > 1:
                raise AmbiguousError(
                    f"{table.place(name)}, changes from {names[0]} to {names[1]}. If those are "
                    f"stations, add --station {quote(name)}. If it is all one record, add "
                    f"--value {quote(values)}."
                )


def _require_no_periods(table: Table, name: str) -> None:
    """Refuse numbers that may be either stations or the periods of a day."""
    numbers = pd.to_numeric(table.cells[name], errors="coerce")
    count = int(pd.Series(table.moments.local).value_counts().median())
    if count in PERIODS_A_DAY and numbers.between(0, 1.05 * count).all():
        date = quote(table.column_for("date") or "DATE")
        raise AmbiguousError(
            f"{table.place(name)}, counts to {count} on each day. If those are parts of the day, "
            f"add --time {date} --time {quote(name)}. If they are stations, add --station "
            f"{quote(name)}."
        )


def _station(
    table: Table, varied: list[str], named: list[str], quantity: str | None, single: bool
) -> str | None:
    """Prefer a column whose name says so, and then any that tells the rows apart."""
    repeats, own = _repeats(table, quantity), [name for name in named if name in varied]
    if _repeats(table) < 2 * _FEW:  # Stations may follow one another, if a column names them.
        return own[0] if single and own and own[0] == named[0] else None
    best = min(own, key=lambda name: round(_repeats(table, name, quantity), 2), default=None)
    if best and (repeats < _FEW or _repeats(table, best, quantity) < repeats):
        return best
    if repeats < _FEW:  # Without a column that names one station, the codes are the stations.
        return None if any(table.cells[name].nunique() == 1 for name in named) else quantity
    others = [name for name in varied if name != quantity]
    flags_last = sorted(others, key=lambda name: bool(re.search(FLAG, bare(name))))
    return next((name for name in flags_last if _repeats(table, name, quantity) < _FEW), None)


def _repeats(table: Table, *columns: str | None) -> float:
    """Return the share of the rows that have the moment, and the labels, of an earlier one."""
    keys = table.moments.instants.view(np.int64)
    for name in (name for name in columns if name is not None):
        codes, labels = pd.factorize(table.cells[name], use_na_sentinel=False)
        keys = keys * len(labels) + codes
    return float(np.count_nonzero(np.diff(np.sort(keys, kind="stable")) == 0) / len(keys))
