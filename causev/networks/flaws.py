"""Keep the flaws of single records out of a network's links."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.networks.method import TailTable
from ..core.time.cleaning import cleaned, survey
from ..core.time.filling import unmeasured
from ..core.time.timeline import delay_doubt, harmless_delay
from .screening import named
from .tables import PreparedTable

#: So many steps of a record show whether it is worth a look as a whole.
_FIRST_STEPS = 4_000
#: The methods allow for the season themselves, and a rhythm with more classes than this is that.
_MOST_CLASSES = 62


class Mended(NamedTuple):
    """A table without filled values and rhythms, the links that cannot be judged, and why."""

    table: TailTable
    doubted: np.ndarray
    notes: list[str]


def mend(prepared: PreparedTable, names: list[str]) -> Mended:
    """Make gaps of filled values, and take out the rhythms of the week and the month.

    A link is doubted if its stations are read at different times, or if one is a moving mean.
    """
    table, time = prepared.table, prepared.time
    assert time is not None
    changed, filled, smoothed = {}, [], []
    for place, column in enumerate(table.values.T):
        start = int(np.argmax(~np.isnan(column)))
        first = slice(start, start + _FIRST_STEPS)
        found = survey(column[first], time[first], table.step_days)
        if found.window:
            smoothed.append(place)
        if found.filled:
            column = changed[place] = np.where(unmeasured(column), np.nan, column)
            filled.append(names[place])
        short = any(own.classes.max() < _MOST_CLASSES for own in found.rhythms)
        if short and table.step_days >= 1:
            for rhythm in survey(column, time, table.step_days).rhythms:
                if rhythm.classes.max() < _MOST_CLASSES:
                    column = changed[place] = rhythm.removed(column) + np.nanmean(column)
    if changed:
        values = table.values.copy(order="K")  # It is read by the gauge.
        for place, column in changed.items():
            values[:, place] = column
        table = replace(table, values=values)
    delays = np.array(prepared.delays)
    doubted = np.abs(delays - delays[:, None]) >= harmless_delay(table.step_days)
    doubted[smoothed] = doubted[:, smoothed] = True
    notes = [*delay_doubt(names, prepared.delays, table.step_days)]
    if filled:
        notes.append(f"Values that seem to be filled in are taken as gaps, at {named(filled)}.")
    if smoothed:
        notes.append(
            f"A moving mean can fake or reverse a lead, so there is no link at "
            f"{named([names[place] for place in smoothed])}. Use values that are not smoothed."
        )
    return Mended(table, doubted, notes)


def without_calendar(prepared: PreparedTable) -> TailTable:
    """Clean each record as for a pair's verdict, so that no time stands out in it."""
    table, days = prepared.table, prepared.table.day_of_year
    assert days is not None
    columns = [cleaned(own, prepared.time, days, table.step_days)[0] for own in table.values.T]
    return replace(table, values=np.transpose(columns))
