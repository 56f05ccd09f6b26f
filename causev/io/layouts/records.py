"""One station's values in time, and how a layout says where they are among a table's cells."""

import logging
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.moments import Moments
from ..cells.names import choose_quantity, clean_name, unit_of
from ..refusals import UnwantedError
from ..table import Table

logger = logging.getLogger(__name__)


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


def records_of(parts: list[Part], variable: str | None, path: Path) -> list[Record]:
    """Read the chosen quantity, and say which it is. With no usual one, all are taken."""
    names = list(dict.fromkeys(part.quantity for part in parts if part.quantity))
    choice = choose_quantity(names, variable) if names else None
    if choice is None and variable is not None and names:
        cure = f"Choose --variable from: {', '.join(names)}."
        raise UnwantedError(f"'{path}' has no variable '{variable}'. {cure}")
    if choice is not None and len(names) > 1:
        others = ", ".join(name for name in names if name != choice)
        logger.info("Took %s, and left out %s. --variable picks another.", choice, others)
    records = []
    for table, column, quantity, station, rows in parts:
        if choice in (None, quantity) or not quantity:
            moments, values = table.moments, table.values(column)
            if rows is not None:
                moments, values = moments.take(rows), values[rows]
            whole = Record("", quantity, unit_of(quantity or column), moments, values, path)
            if isinstance(station, str):
                records.append(whole._replace(station=station))
            else:
                records += _by_station(whole, station if rows is None else station[rows])
    named = {part.station for part in parts if isinstance(part.station, str)}
    if lacking := sorted(named - {record.station for record in records}):
        logger.warning("Left out, as they have no %s: %s.", choice, ", ".join(lacking))
    return records


def _by_station(whole: Record, stations: pd.Series) -> list[Record]:
    """Split the rows of a long table."""
    codes, names = pd.factorize(stations)
    if (codes < 0).any() or "" in names:
        row = stations.index[(stations.isna() | (stations == "")).to_numpy(bool)][0]
        raise InputError(f"'{whole.path}', row {row}, names no station. Fill it in.")
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    names = [clean_name(name if isinstance(name, str) else f"{name:.15g}") for name in names]
    return [
        whole._replace(station=name, moments=whole.moments.take(rows), values=whole.values[rows])
        for name, rows in zip(names, groups, strict=True)
    ]
