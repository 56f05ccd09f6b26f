"""Values that were not measured: carried forward, joined by straight lines, or smoothed."""

import numpy as np
from numpy.typing import NDArray

from ..types import Floats, Integers
from .memory import lagged_sums, standardised, surprises

Mask = NDArray[np.bool_]

#: A change is large if it spans this many of the steps in which values are recorded.
_LARGE = 6
_WINDOWS = range(3, 32)
#: What an autoregression leaves of a mean of k steps has an autocorrelation below this at lag k.
_ECHO = -0.3


def unmeasured(values: Floats) -> Mask:
    """Mark the values that seem to have been filled in.

    Rounded values repeat by chance, and may lie on a line. So a record counts as filled in only if
    it lies exactly still between two large changes far more often than nearly still. Values at its
    floor or its ceiling, as in a dry spell, are real.
    """
    marked = np.zeros(len(values), bool)
    levels = np.unique(values[~np.isnan(values)])
    if len(levels) < 2 * _LARGE:
        return marked
    resolution = np.interp(values, levels[3:-3], (levels[6:] - levels[:-6]) / 6)
    inside = (values > levels[0]) & (values < levels[-1])

    moves = np.where(inside[1:], np.abs(np.diff(values)) / resolution[1:], np.nan)
    if _too_often(moves == 0, (moves > 0) & (moves < 1.5), moves):
        marked[1:] |= moves == 0
        marked[:-1] |= moves == 0  # It may have been carried either way.

    bends = np.abs(np.diff(values, 2)) / resolution[1:-1]
    sloping = np.abs(values[2:] - values[:-2]) > 3 * resolution[1:-1]
    straight = sloping & (bends < 1.5)
    # A smooth recession bends little at each step, but its slope changes along the way.
    starts, stops = _runs(straight)
    slopes = np.diff(values)
    curved = np.abs(slopes[stops] - slopes[starts]) > 3 * resolution[starts + 1]
    straight[straight] = np.repeat(~curved, stops - starts)
    # Between two showers a recession is straight too. But it never rises, and filled lines do.
    rising = slopes[1:] > 0
    lines = [_isolated(straight & own, bends) for own in (rising, ~rising)]
    both_ways = min(lines) >= 0.1 * sum(lines)
    if both_ways and _too_often(straight, sloping & ~straight & (bends < 4.5), bends):
        marked[1:-1] |= straight
    return marked


def _runs(steps: Mask) -> Integers:
    """Return where the runs of marked steps start, and where they stop."""
    return np.flatnonzero(np.diff(steps, prepend=False, append=False)).reshape(-1, 2).T


def _too_often(still: Mask, nearly: Mask, changes: Floats) -> bool:
    """Compare how many runs of each of two kinds lie between two large `changes`."""
    return _isolated(still, changes) > 2 * _isolated(nearly, changes) + 10


def _isolated(steps: Mask, changes: Floats) -> int:
    large = np.concatenate([[False], changes >= _LARGE, [False]])
    starts, stops = _runs(steps)
    return int(np.count_nonzero(large[starts] & large[stops + 1]))


def moving_mean_window(values: Floats) -> int:
    """Return over how many steps a series seems to have been averaged, or 0.

    A shock that enters a moving mean leaves it again, in one step, a window later.
    """
    news = standardised(surprises(values))
    count = np.count_nonzero(~np.isnan(news))
    if count < 10 * _WINDOWS.start:
        return 0
    # One flood and its fall must not pass for that.
    sums = lagged_sums(np.clip(news, -4, 4))[: min(_WINDOWS.stop, count // 10 + 1)]
    window = _WINDOWS.start + int(sums[_WINDOWS.start :].argmin())
    bound = min(_ECHO, -4 / count**0.5)
    return window if sums[window] < bound * sums[0] else 0
