"""Tables with the days of a month, or the hours of a day, across their columns."""

import logging
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.time.moments import Moments
from ..cells.columns import as_cells
from ..cells.kinds import MONTHS
from ..cells.names import names_keys
from ..cells.times import calendar_days
from ..table import Table

logger = logging.getLogger(__name__)

_HOURS = re.compile(r"(?i)h|hr|hour|hora|heure|uhr|uur|std|:00(:00)?|h00|[^\x00-\x7f].*")
_VERSION = re.compile(r"(?i)consist|version|revision")


def unfolded(table: Table) -> Table | None:
    """Return such a table with a row for each day or hour, and None for any other."""
    by_month = _months(table)
    if by_month:
        return by_month
    families: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for name in table.columns:
        match = re.fullmatch(r"(\D*)(\d\d?)(\D.*)?", name)
        if match:
            families[match[1], match[3] or ""][int(match[2])] = name
    for (before, after), columns in sorted(families.items(), key=lambda item: len(item[0][1])):
        numbers, names = sorted(columns), [columns[n] for n in sorted(columns)]
        word = (before + after).strip(" _")
        found = _days(table, names) if numbers == list(range(1, 32)) else None
        if numbers in (list(range(24)), list(range(1, 25))):
            found = _hours(table, names, numbers[0], word)
        if found is not None:
            note = "'%s': the columns %s to %s are read as the %s of one series."
            logger.warning(note, table.path, names[0], names[-1], "days" if names[30:] else "hours")
            quantity = word if word.isascii() and len(word) > 4 else "value"
            return _long(table, names, found, quantity)
    return None


def _values(table: Table, names: list[str]) -> np.ndarray:
    return np.column_stack([table.values(name) for name in names])


def _days(table: Table, names: list[str]) -> Moments | None:
    """Return each cell's day, if the rows are months and days that these lack are empty."""
    roles = {name: role for name, role in table.roles.items() if role != "time"}
    for order in dict.fromkeys([table.options.date_order, "dmy", "mdy"]):
        with suppress(InputError):
            options = replace(table.options, date_order=order)
            starts = Table(table.path, table.cells, options, roles).moments.local
            months = starts.astype("M8[M]")
            if (starts == months).all():
                days = starts[:, None] + np.arange(31).astype("m8[D]")
                lacking = days.astype("M8[M]") != months[:, None]
                days[lacking] = np.datetime64("NaT")
                beyond = (table.cells[names[n]][lacking[:, n]].dropna() for n in (29, 30))
                return Moments(days) if len(set().union(*beyond)) <= 2 and lacking.any() else None
    return None


def _months(table: Table) -> Table | None:
    """Unfold a table with a row for each year and day of the month, and a column for each month."""
    starts = MONTHS.split() if len(table.columns) >= 14 else []
    names = [next((n for n in table.columns if re.match(start, n.lower())), "") for start in starts]
    year, day = table.column_for("year"), table.column_for("day") or "DD"
    if not (names and all(names) and year and day in table.cells):
        return None
    parts = table.values(year)[:, None], np.arange(1.0, 13), table.values(day)[:, None]
    logger.warning("'%s': the columns %s to %s are read as months.", table.path, *names[::11])
    days = calendar_days(*np.broadcast_arrays(*parts))
    return _long(table, names, Moments(days.astype("M8[s]")), "value")


def _hours(table: Table, names: list[str], first: int, word: str) -> Moments | None:
    """Return each cell's hour, if the rows are days, and the names or the values say hours."""
    try:
        local, offsets = table.moments
    except InputError:
        return None
    monthly = len(np.unique(local.astype("M8[M]"))) == len(local) > 2
    if monthly or (local != local.astype("M8[D]")).any():
        return None
    if not _HOURS.fullmatch(word):
        # Stations differ in size, and the last has no more to do with the first than any other.
        values = pd.DataFrame(_values(table, names))
        sizes = values.abs().mean()
        inner, wrap = values[22].corr(values[23]), values[23].corr(values[0].shift(-1))
        if word or sizes.max() > 3 * sizes.min() or (inner > 0.5 and wrap < inner - 0.2):
            return None
    return Moments(local[:, None] + (first + np.arange(24)).astype("m8[h]"), offsets)


def _long(table: Table, names: list[str], moments: Moments, quantity: str) -> Table:
    labels = {}
    for name, role in table.roles.items():
        if name not in names and (role == "identifier" or names_keys(name)):
            labels[name] = table.cells[name]
    times, offsets = moments
    kept = ~np.isnat(times)
    for name in [*filter(_VERSION.search, table.columns)][:1]:
        # Where a row is given twice, the one that has been checked further wins.
        version = pd.Series(table.values(name), table.rows)
        best = version.groupby([*labels.values(), times[:, 0]]).transform("max")
        kept &= (version == best).to_numpy()[:, None]
    rows = np.nonzero(kept)[0]
    columns = {name: cells.array[rows] for name, cells in labels.items()}
    columns |= {"date": times[kept], quantity: _values(table, names)[kept]}
    roles = dict.fromkeys(labels, "identifier") | {"date": "date", quantity: ""}
    long = Table(table.path, as_cells(columns, table.rows[rows]), table.options, roles)
    if offsets is not None:
        long.moments = long.moments._replace(offsets=offsets[rows])
    return long
