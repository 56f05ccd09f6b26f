"""One station's values in time, and how a layout says where they are among a table's cells."""

import logging
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.time.moments import Moments
from ..cells.names import choose_quantity, clean_name, unit_of
from ..cells.roles import TIME_ROLES
from ..refusals import UnwantedError
from ..table import Table
from .keys import Keys
from .stated import as_text

logger = logging.getLogger(__name__)

_MOST_NAMED = 8


class Record(NamedTuple):
    """The values of one quantity at one station. The quantity and the unit may be unknown."""

    station: str
    quantity: str
    unit: str
    moments: Moments
    values: np.ndarray
    path: Path


class Part(NamedTuple):
    """A column of a table, or some `rows` of it, that measures one quantity.

    `station` is a name, or a column of names. A part without a quantity is a station of a wide
    table, and is always taken.
    """

    table: Table
    column: str
    quantity: str
    station: str | pd.Series
    rows: np.ndarray | None = None
    keys: Keys = Keys()


def records_of(parts: list[Part], variable: str | None, path: Path) -> list[Record]:
    """Read the chosen quantity, and say which it is. With no usual one, all are taken."""
    names = list(dict.fromkeys(part.quantity for part in parts if part.quantity))
    choice = choose_quantity(names, variable) if names else None
    if choice is None and variable is not None and names:
        cure = f"Choose --variable from: {', '.join(names)}."
        raise UnwantedError(f"'{path}' has no variable '{variable}'. {cure}")
    if choice is not None and len(names) > 1:
        others = [name for name in names if name != choice]
        if len(others) > _MOST_NAMED:
            others[_MOST_NAMED - 1 :] = [f"and {len(others) - _MOST_NAMED + 1} more"]
        note = "Took %s, and left out %s. --variable picks another."
        logger.info(note, choice, ", ".join(others))
    records = [record for part in _chosen(parts, choice) for record in _split(part)]
    named = {part.station for part in parts if isinstance(part.station, str)}
    lacking = sorted(named - {record.station for record in records})
    if lacking:
        logger.warning("Left out, as they have no %s: %s.", choice, ", ".join(lacking))
    return records


def _chosen(parts: list[Part], choice: str | None) -> list[Part]:
    return [part for part in parts if choice in (None, part.quantity) or not part.quantity]


def stated_by(parts: list[Part], variable: str | None) -> dict[str, Any]:
    """Return the options that say what some parts of one table have been taken to be."""
    table, quantities = parts[0].table, list({p.quantity: 0 for p in parts if p.quantity})
    chosen = _chosen(parts, choose_quantity(quantities, variable) if quantities else None)
    roles, dated = table.roles, table.column_for("date")
    times = [dated] if dated else list(filter(None, map(table.column_for, TIME_ROLES[1:4])))
    times += [name for name in roles if roles[name] in ("time", "part of the time")]
    station, rows, coded = chosen[0].station, chosen[0].rows, chosen[0].keys.quantity
    one_code = rows is not None and coded and len(chosen) == 1 < len(parts)
    return {
        "time": table.options.time or times,
        "station": None if isinstance(station, str) else station.name,
        "value": list({part.column: 0 for part in chosen}),
        "where": [f"{coded}={as_text(table.cells[str(coded)][rows]).iloc[0]}"] if one_code else [],
    }


def _split(part: Part) -> list[Record]:
    """Make a record of each station's rows."""
    table, column, quantity, station, rows, keys = part
    unit = table.units.get(column) or unit_of(quantity or column)
    whole = Record("", quantity, unit, table.moments, table.values(column), table.path)
    if isinstance(station, str) and rows is None and not (keys.instrument or keys.unit):
        return [whole._replace(station=station)]
    places = np.arange(len(table.rows)) if rows is None else np.flatnonzero(rows)
    names = pd.Series(station, table.rows) if isinstance(station, str) else station
    nameless = (names.isna() | (names == "")).to_numpy(bool)[places]
    if nameless.any():
        row = table.rows[places[nameless.argmax()]]
        raise InputError(f"'{table.path}', row {row}, names no station. Fill it in.")
    records = []
    for name, own in _groups(names, places):
        if keys.instrument:
            series = _groups(table.cells[keys.instrument], own)
            code, own = max(series, key=lambda group: len(group[1]))
            if len(series) > 1:
                note = "%s has %d series. Took the longest, --where '%s=%s', and left out the rest."
                logger.warning(note, name, len(series), keys.instrument, code)
        units = sorted(u for u, _ in _groups(table.cells[keys.unit], own) if u) if keys.unit else []
        if units[1:]:
            fault = f"'{table.path}': {name} is in {' and in '.join(units)}"
            raise InputError(f"{fault}. Choose one with --where '{keys.unit}={units[0]}'.")
        record = whole._replace(station=name, unit=units[0] if units else unit)
        records.append(record._replace(moments=whole.moments.take(own), values=whole.values[own]))
    return records


def _groups(labels: pd.Series, places: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """Split some places by their labels, in the order in which those first come."""
    codes, names = pd.factorize(labels.array[places], use_na_sentinel=False)
    groups = np.split(places[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    spelt = (clean_name(name if isinstance(name, str) else f"{name:.15g}") for name in names)
    return list(zip(spelt, groups, strict=True))
