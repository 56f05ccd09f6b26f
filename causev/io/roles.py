"""Recognise the columns that are not measurements, by their names or their values."""

import re

import numpy as np
import pandas as pd

from .cells import fold

YEAR_NAMES = ("year", "years", "yr", "yyyy", "wateryear", "jahr", "année", "annee", "año", "anno")
_NAMES = {
    "date": ("date", "dates", "datetime", "timestamp", "datum", "fecha"),
    "year": YEAR_NAMES,
    "month": ("month", "monat", "mois"),
    "day": ("day", "tag", "jour"),
    "time": ("time", "hour", "minute", "week", "doy", "season", "zeit", "uhrzeit"),
    "row label": ("", "id", "index", "row", "event", "eventid", "unnamed:0", "#"),
}
_FEWEST = 10


def role_by_name(name: str) -> str:
    """Say what a column of this name holds, or return ''."""
    bare = fold(re.sub(r"(?<=\w) *[(\[].*", "", name))
    return next((role for role, names in _NAMES.items() if bare in names), "")


def role_by_values(cells: pd.Series) -> str:
    """Recognise years and row counters whatever their name, or return ''."""
    if cells.dtype != float and not cells.str.fullmatch("[0-9]{1,9}").all():
        return ""
    values = cells.to_numpy(float)
    steps = np.diff(values)
    if len(values) < _FEWEST or (values % 1).any():
        return ""
    if values[0] in (0, 1) and (steps == 1).all():
        return "row label"
    ordered = (steps >= 0).all() or (steps <= 0).all()
    return "year" if ordered and steps.any() and 1600 < values.min() < values.max() < 2200 else ""
