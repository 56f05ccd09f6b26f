"""Recognise the columns that are not measurements, by their names or their values."""

import functools
import re

import numpy as np

from .cells import fold
from .dates import calendar_days

YEAR_NAMES = ("year", "years", "yr", "yyyy", "wateryear", "jahr", "année", "annee", "año", "anno")
_NAMES = {
    "date": ("date", "dates", "datetime", "timestamp", "datum", "fecha"),
    "year": YEAR_NAMES,
    "month": ("month", "mnth", "monat", "mois"),
    "day": ("day", "tag", "jour"),
    "time": ("time", "hour", "hr", "minute", "week", "doy", "season", "zeit", "uhrzeit"),
    "time zone": ("tz", "tzcd", "timezone", "zone"),
    "row label": ("", "id", "index", "row", "event", "eventid", "unnamed:0", "#"),
}
_PLACE = "(station|site|gauge|gage|basin|catchment|location|pegel|messstellen?|sta|stn)"
_STATION = re.compile(
    rf"(.*{_PLACE}|sou|usgs|grdc)[-.]?(id|no|nr|num|number|code|name)\.?|{_PLACE}s?|id|name|ticker|series|river|code(site|station)"
)
_QUANTITY = re.compile(
    r"variable|parameter|param|element|quantity|datatype|(param(eter)?|var)(code|cd|id|name)"
)
_FLAG = re.compile(
    r"flag|qual|code|status|grade|approv|interpolation|type$|^qa$|qc|cd$|^sym|^period"
)
_FEWEST = 10


@functools.lru_cache(4096)
def _bare(name: str) -> str:
    return fold(re.sub(r"(?<=\w) *[(\[].*", "", name))


def role_by_name(name: str) -> str:
    """Say what a column of this name holds, or return ''."""
    return next((role for role, names in _NAMES.items() if _bare(name) in names), "")


def names_stations(name: str) -> bool:
    """Tell whether a column of this name says which station a row is of."""
    return bool(_STATION.fullmatch(_bare(name)))


def names_quantities(name: str) -> bool:
    """Tell whether a column of this name says which quantity a row is of."""
    return bool(_QUANTITY.fullmatch(_bare(name)))


def role_by_values(name: str, values: np.ndarray, others: list[str]) -> str:
    """Recognise a numeric column that measures nothing, or return ''. It has no gaps."""
    if len(values) < _FEWEST:
        return ""
    if values.min() == values.max():
        return "identifier" if names_stations(name) else "constant"
    if (values != values.round()).any():
        return ""
    steps = np.diff(values)
    if values[0] in (0, 1) and (steps == 1).all():
        return "row label"
    ordered = (steps >= 0).all() or (steps <= 0).all()
    if ordered and 1600 < values.min() < values.max() < 2200:
        return "year"
    counts = np.unique(values, return_counts=True)[1]
    if (
        (names_stations(name) or names_quantities(name))
        and 2 * len(counts) <= len(values)
        and counts.min() > 1
    ):
        return "identifier"
    qualifies = name[:2].lower() == "q_" and name[2:] in others
    named = qualifies or _FLAG.search(_bare(name))
    if (named and len(counts) <= min(len(values) // 2, 30)) or (
        len(counts) <= 2 and len(values) >= 30
    ):
        return "flag"
    return ""


def is_calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> bool:
    """Tell whether three columns, whatever their names, count the days of the calendar."""
    days = calendar_days(year, month, day)
    if len(days) < _FEWEST or np.isnat(days).any() or not 1600 < year.min() <= year.max() < 2200:
        return False
    return bool(np.isin(np.diff(days).astype(int), (-1, 0, 1)).mean() > 0.7)
