"""One station's values in time, and how a layout says where they are among a file's cells."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.moments import Moments
from .body import SUMMARY
from .cells import clean_name, is_number
from .decoding import NoSeriesError
from .lines import all_start_with_digits
from .quantities import choose_quantity, unit_of
from .table import Spelling, Table

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Record:
    """The values of one quantity at one station. The quantity and the unit may be unknown."""

    station: str
    quantity: str
    unit: str
    moments: Moments
    values: np.ndarray
    path: Path


@dataclass(frozen=True, eq=False)
class Part:
    """Some rows of a file, as a layout understands them.

    Attributes
    ----------
    cells : DataFrame
        The time is in columns called date, time, zone, year, month and day.
    quantities : dict
        For each column of values, what it measures, with any unit in brackets.
    station : str
        Whose values they are, unless a column ``station`` says so; by default the file's name.
    missing : tuple of str
        The layout's codes for a gap.
    decimal : str, optional
        Its decimal mark, if every value has three decimals and so could not show it.
    """

    cells: pd.DataFrame
    quantities: dict[str, str]
    station: str = ""
    missing: tuple[str, ...] = ()
    decimal: str | None = None


_TIME_ROLES = {"zone": "time zone"} | {
    name: name for name in ("date", "time", "year", "month", "day")
}


def has_comma(cells: pd.Series) -> bool:
    """Tell whether any cell of a column holds a comma."""
    return bool(cells.str.contains(",", regex=False).any())


def chosen_quantities(names: list[str], variable: str | None, path: Path) -> list[str]:
    """Choose among a file's quantities, and say so. With no usual one, all are taken."""
    choice = choose_quantity(names, variable)
    if choice is None and variable is not None:
        raise NoSeriesError(
            f"'{path}' has no variable '{variable}'. Choose --variable from: {', '.join(names)}."
        )
    if choice is not None and len(names) > 1:
        others = ", ".join(name for name in names if name != choice)
        logger.info("Took %s, and left out %s. --variable picks another.", choice, others)
    return names if choice is None else [choice]


def part_records(
    parts: list[Part], path: Path, stem: str, spelling: Spelling, variable: str | None
) -> list[Record]:
    """Read the chosen quantity out of a file's parts."""
    names = list(dict.fromkeys(name for part in parts for name in part.quantities.values()))
    if not names or all(part.cells.empty for part in parts):
        raise NoSeriesError(f"'{path}' has no rows of values. Check the download.")
    chosen, records = chosen_quantities(names, variable, path), []
    for part in parts:
        own = replace(
            spelling,
            missing=spelling.missing + part.missing,
            decimal=spelling.decimal or part.decimal,
        )
        roles = {name: _TIME_ROLES[name] for name in part.cells if name in _TIME_ROLES}
        table = Table(path, part.cells, own, roles)
        for column, quantity in part.quantities.items():
            if quantity in chosen and len(part.cells):
                whole = Record(
                    part.station or stem,
                    quantity,
                    unit_of(quantity),
                    table.moments,
                    table.values(column).to_numpy(),
                    path,
                )
                records += (
                    by_station(whole, part.cells["station"]) if "station" in part.cells else [whole]
                )
    stations = {record.station for record in records}
    if lacking := sorted({part.station for part in parts if part.station} - stations):
        logger.warning("Left out, as they have no %s: %s.", chosen[0], ", ".join(lacking))
    return records


def by_station(whole: Record, stations: pd.Series) -> list[Record]:
    """Split the rows of a long table."""
    if len(stations) and stations.dtype != float and stations.min() == stations.max() != "":
        return [replace(whole, station=clean_name(stations.iloc[0]))]
    codes, names = pd.factorize(stations)
    if (unnamed := np.flatnonzero((codes < 0) | (stations == "").to_numpy(bool))).size:
        raise InputError(
            f"'{whole.path}', row {stations.index[unnamed[0]]}, names no station. Fill it in."
        )
    order = np.argsort(codes, kind="stable")
    return [
        replace(
            whole,
            station=clean_name(name if isinstance(name, str) else f"{name:.15g}"),
            moments=whole.moments.take(rows),
            values=whole.values[rows],
        )
        for name, rows in zip(
            names, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True
        )
    ]


def without_notes(cells: pd.DataFrame, column: str, path: Path) -> pd.DataFrame:
    """Drop the titles and footnotes among some rows: those with a word or nothing for a time."""
    if all_start_with_digits(cells[column]):
        return cells
    dated = cells[column].str.contains(r"^(?:[A-Za-z]{3,9}\.?[- ]+)?[0-9]").to_numpy(bool)
    if dated.all():
        return cells
    if dated.any():
        inner = slice(dated.argmax(), len(dated) - dated[::-1].argmax())
        for row, texts in cells[inner][~dated[inner]].iterrows():
            if any(map(is_number, texts)) and not SUMMARY.fullmatch(texts.iloc[0]):
                raise InputError(
                    f"'{path}', row {row}, has a number but no date. Correct or remove it."
                )
    return cells[dated]
