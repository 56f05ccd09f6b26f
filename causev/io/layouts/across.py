"""Tables with times across their columns: the parts of a day, of a month or of a year."""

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
from ..cells.kinds import MONTHS, TEXT, is_value
from ..cells.names import names_keys
from ..cells.times import PERIODS_A_DAY, calendar_days
from ..formats.sheet import Sheet, unique_names
from ..table import Table
from .stated import as_text

logger = logging.getLogger(__name__)

_OR_STATIONS = "If they are stations, add --across stations."
_HOURS = re.compile(r"(?i)h|hr|hh|hour|period|hora|heure|uhr|uur|std|:00(:00)?|h00|[^\x00-\x7f].*")
_VERSION = re.compile(r"(?i)consist|version|revision")


def unfolded(table: Table) -> Table | None:
    """Return such a table with a row for each moment, and None for any other."""
    across = table.options.across
    if across in ("hours", "days", "months"):
        return _as_stated(table, across)
    if across or table.options.value:
        return None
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
        word, found = (before + after).strip(" _"), None
        if numbers[0] > 1 or numbers[-1] - numbers[0] >= len(numbers):
            continue
        if numbers == list(range(1, 32)):
            found = _days(table, names)
        elif len(numbers) in PERIODS_A_DAY and _are_hours(table, names, word):
            found = _hours(table, len(names), numbers[0])
        if found is not None:
            note = "'%s': the columns %s to %s are read as the %s of one series. %s"
            parts = "days" if len(names) == 31 else "hours"
            logger.warning(note, table.path, names[0], names[-1], parts, _OR_STATIONS)
            return _long(table, names, found, word if word.isascii() and len(word) > 4 else "value")
    return None


def transposed(sheet: Sheet) -> Sheet:
    """Turn a table whose header holds the times, and whose first column names the stations."""
    first, *others = sheet.cells
    times = [name for name in others if is_value(name)] or others
    rows = np.column_stack([as_text(sheet.cells[name]) for name in times])
    stations = unique_names(["time", *as_text(sheet.cells[first])])
    columns = (pd.array(cells, TEXT) for cells in (times, *rows))
    return replace(sheet, cells=as_cells(dict(zip(stations, columns, strict=True))), notes={})


def _as_stated(table: Table, across: str) -> Table:
    numbered = [name for name in table.columns if re.search(r"\d", name)]
    plain = [name for name, role in table.roles.items() if role in ("", "constant", "flag")]
    names = [name for name in numbered if name in plain or table.roles[name] == "empty"] or plain
    names = plain if table.options.value else names
    found = None
    if across == "hours" and names and 1440 % len(names) == 0:
        found = _hours(table, len(names), int(not re.match(r"\D*0+(?!\d)", names[0])))
    elif across == "days" and len(names) == 31:
        found = _days(table, names)
    elif across == "months" and names and 12 % len(names) == 0:
        found = _months_of_years(table, len(names))
    if found is None:
        fault = (
            f"'{table.path}' has {len(names)} columns of values, which are not its rows' {across}"
        )
        raise InputError(f"{fault}. Name each of them with --value.")
    return _long(table, names, found, "value")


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
    """Unfold a table with a column for each month, and a row for each year or each of its days."""
    starts = MONTHS.split() if len(table.columns) >= 13 else []
    names = [next((n for n in table.columns if re.match(start, n.lower())), "") for start in starts]
    year, day = table.column_for("year"), table.column_for("day") or "DD"
    if not (names and all(names) and year):
        return None
    logger.warning("'%s': the columns %s to %s are read as months.", table.path, *names[::11])
    if day not in table.cells:
        return _long(table, names, _months_of_years(table, 12), "value")
    parts = table.values(year)[:, None], np.arange(1.0, 13), table.values(day)[:, None]
    days = calendar_days(*np.broadcast_arrays(*parts))
    return _long(table, names, Moments(days.astype("M8[s]")), "value")


def _months_of_years(table: Table, count: int) -> Moments:
    """Return the start of each of the `count` equal parts of each row's year."""
    years = table.values(table.column_for("year") or table.columns[0])[:, None]
    days = calendar_days(*np.broadcast_arrays(years, np.arange(1.0, 13, 12 // count), 1.0))
    return Moments(days.astype("M8[s]"))


def _are_hours(table: Table, names: list[str], word: str) -> bool:
    """Tell whether the rows are days, and the names or the values show the columns to be hours."""
    try:
        local = table.moments.local
    except InputError:
        return False
    monthly = len(np.unique(local.astype("M8[M]"))) == len(local) > 2
    if monthly or (local != local.astype("M8[D]")).any():
        return False
    if _HOURS.fullmatch(word):
        return True
    # The last hour runs on into the next row's first. The last gauge does not.
    before, last, first = (pd.Series(table.values(names[n])) for n in (-2, -1, 0))
    onward = last.diff().corr(first.diff().shift(-1))
    if onward > max(0.5, last.diff().corr(before.diff()) - 0.2, last.diff().corr(first.diff())):
        return True
    note = "'%s': the columns %s to %s are read as stations. If they are hours, add --across hours."
    logger.info(note, table.path, names[0], names[-1])
    return False


def _hours(table: Table, count: int, first: int) -> Moments:
    """Return each cell's time. Hours go by their numbers, and shorter periods by their starts."""
    local, offsets = table.moments
    minutes = (np.arange(count) + (first if count == 24 else 0)) * (1440 // count)
    return Moments(local[:, None] + minutes.astype("m8[m]"), offsets)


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
