"""Recognise the columns that are not measurements, by their names or their values."""

import functools
import re
from collections.abc import Container

import numpy as np

from .kinds import fold
from .times import calendar_days

YEAR_NAMES = ("year", "years", "yr", "yyyy", "wateryear", "jahr", "année", "annee", "año", "anno")
HOUR_NAMES = ("hour", "hr", "hh", "stunde", "uur", "hora", "heure")
_NAMES = {
    "date": ("date", "dates", "datetime", "timestamp", "datum", "fecha", "yyyymmdd"),
    "year": YEAR_NAMES,
    "month": ("month", "mnth", "monat", "mois", "mes", "mês"),
    "day": ("day", "tag", "jour"),
    "time": (*HOUR_NAMES, "time", "tid", "minute", "week", "doy", "season", "zeit", "uhrzeit"),
    "time zone": ("tz", "tzcd", "timezone", "zone"),
    "row label": ("", "id", "index", "row", "event", "eventid", "unnamed:0", "#"),
}
_PLACE = (
    "(station|site|gauge|gage|basin|catchment|location|locatie|estacao|pegel|messstellen?|sta|stn)"
)
_STATION = re.compile(
    rf"(.*{_PLACE}s?|usgs|grdc)[-.]?(id|no|nr|num|number|code|codigo|name)\.?|{_PLACE}s?|id|name|ticker|series|river|code(site|station)"
)
_QUANTITY = re.compile(
    r"variable|parameter|param|element|quantity|datatype|(param(eter)?|var)(code|cd|id|name)"
)
_FLAG = re.compile(
    r"flag|qual|^souid$|^qn|code|status|grade|approv|interpolation|type$|^qa$|qc|cd$|^sym|^period"
)
_FEWEST = 10


@functools.lru_cache(4096)
def _bare(name: str) -> str:
    return fold(re.sub(r"(?<=\w) *[(\[].*", "", name))


def role_by_name(name: str) -> str:
    """Say what a column of this name holds, or return ''."""
    return next((role for role, names in _NAMES.items() if _bare(name) in names), "")


@functools.lru_cache(4096)
def names_time(name: str) -> bool:
    """Tell whether a column of this name may hold a time, or a part of one."""
    words = r"date|datum|time(?!r)|yyyy|fecha|zeit|^(data|day|year|jahr|tag)$"
    return len(name) < 40 and (name.endswith("_dt") or bool(re.search(words, _bare(name))))


def may_be_labels(name: str) -> bool:
    """Tell whether numbers under this name may be codes, whose spelling matters."""
    return bool(role_by_name(name)) or names_stations(name) or names_quantities(name)


def names_stations(name: str) -> bool:
    """Tell whether a column of this name says which station a row is of."""
    return bool(_STATION.fullmatch(_bare(name)))


def names_quantities(name: str) -> bool:
    """Tell whether a column of this name says which quantity a row is of."""
    return bool(_QUANTITY.fullmatch(_bare(name)))


def role_by_values(name: str, values: np.ndarray, others: Container[str]) -> str:
    """Recognise a numeric column that measures nothing, or return ''."""
    named = name[:2].lower() == "q_" or may_be_labels(name) or _FLAG.search(_bare(name))
    first = values[:50][~np.isnan(values[:50])]
    counting = len(first) and (first[0] > 1600 or (first[0] in (0, 1) and values[-1] > 50))
    # Most columns show at once that they are measurements.
    if len(distinct := set(first.tolist())) > 2 and not (named or counting or len(values) < 99):
        return ""
    if len(distinct) > 1 and (np.modf(first)[0] != 0).any():
        return ""
    if len(values := values[~np.isnan(values)]) < _FEWEST:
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
    flagged = qualifies or _FLAG.search(_bare(name))
    if (flagged and len(counts) <= min(len(values) // 2, 30)) or (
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
