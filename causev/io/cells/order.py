"""Dates that jump about in a record that is otherwise in order."""

import logging

import numpy as np
import pandas as pd

from ...core.errors import InputError
from .times import calendar_days

logger = logging.getLogger(__name__)


def in_order(times: np.ndarray, rows: pd.Index, place: str) -> np.ndarray:
    """Undo a spreadsheet's swap of day and month, and refuse a date that is out of its place."""
    turns = _turns(times)
    if not turns:
        return times
    days = pd.DatetimeIndex(times)
    swapped = calendar_days(days.year.to_numpy(), days.day.to_numpy(), days.month.to_numpy())
    repaired = np.where(days.day <= 12, swapped + (times - times.astype("M8[D]")), times)
    # A long table turns once for each station, however it is read.
    if turns >= 2 and _turns(repaired) <= turns // 5 and (days.day > 12).any():
        note = "%s: day and month were swapped in %d rows, as a spreadsheet does."
        logger.warning(f"{note} They are put back.", place, np.count_nonzero(repaired != times))
        return repaired
    steps = np.diff(times)
    usual = np.median(steps.astype(np.int64)).astype(steps.dtype)
    strays = 1 + np.flatnonzero((times[2:] - times[:-2] == 2 * usual) & (steps[:-1] != usual))
    for stray in strays[:5] if usual and turns <= len(times) / 20 else ():
        expected = times[stray - 1] + usual
        if abs(steps[stray]) > 2 * abs(usual) and expected not in times:
            found, meant = np.datetime_as_string([times[stray], expected], "auto")
            fault = f"{place}, row {rows[stray]}, has the date {found} where {meant} is missing"
            raise InputError(f"{fault}. Correct it, or sort the rows if it is right.")
    return times


def require_calendar_years(years: np.ndarray, months: np.ndarray, place: str) -> None:
    """Refuse years that go on from December to January, and change in another month."""
    year_steps, month_steps = np.diff(years), np.diff(months)
    for way in 1, -1:  # The rows may run backwards.
        passes_january = (month_steps[year_steps == 0] == -11 * way).any()
        if passes_january and set(month_steps[year_steps == way]) == {way}:
            raise InputError(
                f"{place} does not change in January, so it counts hydrological years. Some "
                "agencies name those by their start, and others by their end. Add calendar dates."
            )


def _turns(times: np.ndarray) -> int:
    """Count the steps that go against the usual way, forward or back."""
    back, forward = times[1:] < times[:-1], times[1:] > times[:-1]
    return int(min(np.count_nonzero(back), np.count_nonzero(forward)))
