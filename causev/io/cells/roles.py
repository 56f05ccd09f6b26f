"""Say what each column holds. A name alone never keeps numbers from being measurements."""

import itertools
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ...core.errors import InputError
from .columns import Columns
from .kinds import MONTH, is_date, is_number
from .names import MINUTE_NAMES, bare, may_be_labels, names_keys, names_stations, role_by_name
from .times import calendar_days, parse_moments
from .zones import as_zone

PARTS = ("year", "month", "day")
TIME_ROLES = ("date", *PARTS, "time", "time zone")
#: How many cells of a column are looked at to tell text, dates and numbers apart.
_SAMPLED = 50
_FEWEST = 10
#: A column of such a name may say how good a value is.
FLAG = (
    "flag|qual|code|statu[st]|grade|approv|interpolation|qc|(type|cd|^souid|^qa|^poc)$|^(qn|sym|period)"
    "|[ck]orr?[ie][gc]|[ck]ontroll|m[eé]thod|continuit"
)
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}.*")
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-4])(\.[0-5]\d){1,2}")
_UNNAMED = ("", "unnamed:0", "#")


def roles_of(table: Columns) -> dict[str, str]:
    """Say for each column why it may not be a station, or give '' if it is one."""
    names = table.columns
    roles = {name: _role(table, name) for name in names}
    if "date" not in roles.values() and not set(PARTS) <= set(roles.values()):
        triples = zip(names, names[1:], names[2:], strict=False)
        parts = next((triple for triple in triples if _is_calendar(table, triple)), ())
        roles |= dict(zip(parts, PARTS, strict=False))
    for before, name in itertools.pairwise(names):
        beside_a_date = roles[before] == "date" and role_by_name(name) == "time"
        if beside_a_date and is_dotted(table.cells[name]):
            roles[name] = "time"
    days = [place for place, name in enumerate(names) if roles[name] in ("date", "day")]
    if days and days[-1] + 1 < len(names):
        day, after = names[days[-1] :][:2]
        if roles[after] in ("", "flag") and _counts_hours(table, after, day):
            roles[after] = "time"
    for before, name in itertools.pairwise(names):
        if roles[before] == "time" and bare(name) in MINUTE_NAMES:
            roles[name] = "time"
    return roles


def measured_too(table: Columns, roles: dict[str, str], flags: bool) -> list[str]:
    """List the columns of numbers that have a role only by their names or their look.

    Where one column of dates tells all the rows apart, those are measurements too, unless they
    repeat a part of the date or name the station. Flags and constants count only if `flags`.
    """
    dates = [name for name, role in roles.items() if role == "date" and not _is_number(table, name)]
    dates = dates or [name for name, role in roles.items() if role == "date"][:1]
    doubted = [
        name
        for name, role in roles.items()
        if role and name not in dates and bare(name) not in _UNNAMED and _is_number(table, name)
    ]
    doubted = [n for n in doubted if flags or roles[n] not in ("flag", "constant", "identifier")]
    if len(dates) != 1 or not doubted:
        return []
    clocks = [name for name, role in roles.items() if role == "time" and name not in doubted]
    stamps = pd.DataFrame({name: table.cells[name] for name in dates + clocks})
    if stamps.duplicated().mean() > 0.05:
        return []
    return [
        name
        for name in doubted
        if not (roles[name] == "identifier" and in_blocks(table.cells[name]))
        and not (roles[name] in TIME_ROLES and _repeats_the_date(table, name, dates[0]))
    ]


def in_blocks(cells: pd.Series) -> bool:
    """Tell whether each value fills one long run of rows, as stations do that follow each other."""
    codes, _ = pd.factorize(cells, use_na_sentinel=False)
    return bool((np.diff(codes) >= 0).all() and np.bincount(codes).min() >= _FEWEST)


def _is_number(table: Columns, name: str) -> bool:
    cells = table.cells[name]
    if cells.dtype.kind in "fM":
        return bool(cells.dtype.kind == "f" and cells.notna().any())
    sample = _sample(table.filled(name))
    return 2 * sum(map(is_number, sample)) > len(sample)


def _repeats_the_date(table: Columns, name: str, date: str) -> bool:
    """Tell whether a column is a year, a week or the like: its value follows from the date."""
    try:
        values = table.values(name)
        days = pd.DatetimeIndex(parse_moments(table.cells[date], table.options.date_order, "")[0])
    except InputError:
        return True
    parts = {
        "year": (days.year, 1),  # A hydrological year is off by one.
        "month": (days.month, 0),
        "day": (days.day, 0),
        "week": (days.isocalendar().week, 1),
        "doy": (days.day_of_year, 1),
        "minute": (days.minute, 0),
    }
    role = role_by_name(name) or "year"
    part, slack = parts.get(bare(name), parts.get(role, (days.hour, 0)))
    return bool(np.mean(np.abs(values - np.asarray(part, float)) <= slack) > 0.95)


def _role(table: Columns, name: str) -> str:
    cells, named = table.cells[name], role_by_name(name)
    if name.isupper() and "DOY" in table.cells and as_zone(name) is not None:
        return "time"  # A logger names its clock by the zone.
    if cells.dtype.kind == "M":
        return "date"
    if cells.dtype.kind == "f":
        by_cells = "empty" if np.isnan(cells.to_numpy()[0]) and cells.isna().all() else ""
    else:
        by_cells = _role_of_text(table, name)
    if by_cells in ("text", "identifier"):
        return named or by_cells
    with suppress(InputError):  # The fault is reported when the column is asked for.
        return by_cells or named or _role_by_values(table, name)
    return named


def _role_of_text(table: Columns, name: str) -> str:
    cells = table.cells[name]
    sample = [cell for cell in _sample(cells) if cell.lower() not in table.gaps]
    if len(sample) < _FEWEST:
        sample = _sample(table.filled(name))
    if not sample:
        return "empty"
    for role, test in ("date", is_date), ("time", _CLOCK.fullmatch):
        if sum(map(bool, map(test, sample))) > 0.9 * len(sample):
            return role
    if name == table.columns[0] and all(re.fullmatch(MONTH, cell) for cell in sample):
        months = pd.to_numeric(cells.iloc[:99], errors="coerce").diff().abs()
        if months.isin([1, 89]).mean() > 0.8 and not names_stations(name):
            return "date"
    if sum(map(is_number, sample)) < 0.5 * len(sample):
        return "text"
    if names_stations(name) and len(cells) >= _FEWEST and (cells == sample[0]).all():
        return "identifier"  # This is quicker than converting the column.
    return ""


def is_dotted(cells: pd.Series) -> bool:
    """Tell whether a column has times of day such as 18.00.00, which pass for dates."""
    return all(_DOTTED_CLOCK.fullmatch(str(cell)) for cell in _sample(cells))


def _sample(cells: pd.Series) -> list[str]:
    return cells.array[:: len(cells) // _SAMPLED + 1].tolist()


def _role_by_values(table: Columns, name: str) -> str:
    """Recognise a numeric column that measures nothing, or return ''."""
    values = table.values(name)
    some = [value for value in values[:: len(values) // _SAMPLED + 1].tolist() if value == value]
    if len(set(some)) > 1 and any(value % 1 for value in some):
        return ""
    flagged = re.search(FLAG, bare(name)) or (name[:2].lower() == "q_" and name[2:] in table.cells)
    counting = some and (some[0] > 1600 or (some[0] in (0, 1) and values[-1] > 50))
    # Most other columns also show at once that they are measurements.
    if len(set(some)) > 2 and not (flagged or may_be_labels(name) or counting or len(values) < 99):
        return ""
    values = values[~np.isnan(values)]
    if len(values) < _FEWEST:
        return ""
    if values.min() == values.max():
        return "identifier" if names_stations(name) else "constant"
    if (values != values.round()).any():
        return ""
    steps = np.diff(values)
    if values[0] in (0, 1) and (steps == 1).all():
        return "row label"
    if ((steps >= 0).all() or (steps <= 0).all()) and 1600 < values.min() < values.max() < 2200:
        return "year"
    counts = np.unique(values, return_counts=True)[1]
    few = 2 * len(counts) <= len(values)
    if few and counts.min() > 1 and names_keys(name):
        return "identifier"
    binary = len(counts) <= 2 and len(values) >= 30
    return "flag" if binary or (flagged and few and len(counts) <= 30) else ""


def format_of_part(cells: pd.Series) -> str:
    """Return the format of numbers that must be months or days of the year, and not weeks."""
    numbers = pd.to_numeric(cells, errors="coerce")
    if not numbers.isin(range(1, 367)).all():
        return ""
    return "%j" if numbers.max() > 53 else "%m" if numbers.max() == 12 else ""


def _is_calendar(table: Columns, names: tuple[str, str, str]) -> bool:
    """Tell whether three columns, whatever their names, count the days of the calendar."""
    with suppress(InputError):
        year = table.values(names[0])
        if len(year) >= _FEWEST and 1600 < year[0] <= year.max() < 2200:
            days = calendar_days(*map(table.values, names))
            running = np.isin(np.diff(days).astype(int), (-1, 0, 1)).mean() > 0.7
            return bool(running and year.min() > 1600 and not np.isnat(days).any())
    return False


def _counts_hours(table: Columns, name: str, day: str) -> bool:
    """Tell whether a column, whatever its name, counts the hours of the day before it."""
    days = table.cells[day].values
    if len(days) < 24 or days[1] not in (days[0], days[2]):
        return False
    hours = pd.to_numeric(table.cells[name].iloc[:_SAMPLED], errors="coerce").astype(float)
    whole = hours.isin(range(25)).all() and hours.max() >= 18 and not names_stations(name)
    has_stations = any(map(names_stations, table.columns))
    if hours.min() > 0 and not (has_stations or name.isdecimal()):
        return False  # Gauges are numbered from 1 too.
    return bool(whole and (hours.diff() % 24).value_counts(normalize=True).max() > 0.9)
