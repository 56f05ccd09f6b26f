"""Records that stop at weekends or at night, whose next step after Friday is Monday."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..types import Integers
from .timeline import Grid

#: A day of the week or a time of day is closed if it has less than this share of the usual values.
_CLOSED = 0.05
#: So many weeks or days must show that.
_FEWEST_PERIODS = 8


def on_own_calendar(grid: Grid) -> Grid:
    """Take out the weekdays and the times of day at which the first two records never meet."""
    line = grid.timeline
    observed = ~np.isnan(grid.columns[0] + grid.columns[1])
    if observed.all() or not isinstance(line.start, np.datetime64) or line.step_days > 1:
        return grid
    days, slots = line.days(), round(1 / line.step_days)
    kept = _open_steps((days + 3) % 7, observed, 7, slots)
    skipped = [] if kept.all() else ["on some days of the week"]
    steps_a_day = None
    if slots > 1 and abs(slots * line.step_days - 1) < 1e-9:
        hours = np.arange(line.length) % slots
        by_hour = _open_steps(hours, observed, slots, 1)
        if not by_hour.all():
            kept &= by_hour
            steps_a_day = len(np.unique(hours[by_hour]))
            skipped.append("for a part of each day")
    if not skipped:
        return grid
    note = f"The record stops {' and '.join(skipped)}, so the steps on either side are neighbours."
    timeline = replace(line, open_steps=np.flatnonzero(kept), steps_a_day=steps_a_day)
    columns = [column[kept] for column in grid.columns]
    return replace(grid, timeline=timeline, columns=columns, notes=(*grid.notes, note))


def _open_steps(
    places: Integers, observed: NDArray[np.bool_], count: int, steps_each: int
) -> NDArray[np.bool_]:
    """Mark the steps whose place in a cycle of `count` places is not closed."""
    values = np.bincount(places[observed], minlength=count)
    is_open = values >= _CLOSED * values.max()
    # One open place would be a record with a coarser step, which is not a calendar.
    if values.max() < _FEWEST_PERIODS * steps_each or is_open.sum() < 2:
        return np.ones(len(places), bool)
    return is_open[places]
