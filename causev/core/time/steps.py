"""The usual step of a record, from the times at which it has values.

Dates are counted in microseconds here. Whole-number times are taken as they are.
"""

import numpy as np

from ..types import Integers

SECOND = 1_000_000
MINUTE, HOUR, DAY = 60 * SECOND, 3_600 * SECOND, 86_400 * SECOND
YEAR_DAYS = 365.2425
MONTH = round(YEAR_DAYS * DAY / 12)
#: The steps at which loggers are set. A gap within a tenth of one is that step, read a little late.
_ROUND = np.array(
    [n * MINUTE for n in (1, 2, 5, 10, 15, 20, 30)] + [n * HOUR for n in (1, 2, 3, 4, 6, 8, 12)]
)
#: So many equal gaps in a row are a stretch with that step, rather than missing values.
_RUN = 10


def ticks(stamps: np.ndarray) -> Integers:
    """Count dates in microseconds, and leave whole numbers as they are."""
    return (
        stamps.astype("M8[us]", copy=False).view(np.int64) if stamps.dtype.kind == "M" else stamps
    )


def months(times: Integers) -> Integers:
    """Count the months since 1970."""
    return times.view("M8[us]").astype("M8[M]").view(np.int64)


def usual_step(times: Integers, dated: bool = True) -> int | None:
    """Return the usual gap between increasing times, or None if they keep to no step.

    Where the step changes, it is the coarsest that holds for a quarter of the time, because only
    that one has a value at every step. Months count as `MONTH`.

    Examples
    --------
    >>> usual_step(np.array([0, 60, 120, 150, 180, 240, 300, 480, 540, 600, 660]) * MINUTE) / HOUR
    1.0
    """
    if len(times) < 2:
        return None
    gaps = np.diff(times)
    shortest, longest = int(gaps.min()), int(gaps.max())
    if shortest == longest and not (dated and shortest > 28 * DAY):
        return shortest or None
    gaps = gaps[gaps > 0] if shortest == 0 else gaps
    if dated and longest > 28 * DAY and np.mean(gaps > 28 * DAY) > 0.5:
        count = usual_step(np.unique(months(times)), False)
        return count and count * MONTH if np.mean(gaps < 25 * DAY) < 0.05 else None
    starts = np.flatnonzero(np.append(True, gaps[1:] != gaps[:-1]))
    values, lengths = gaps[starts], np.diff(starts, append=len(gaps))
    if dated:
        values = _rounded(values)
        starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        values, lengths = values[starts], np.add.reduceat(lengths, starts)
    steps, kinds = np.unique(values, return_inverse=True)
    counts = np.bincount(kinds, lengths)
    in_runs = np.bincount(kinds, np.where(lengths >= _RUN, lengths, 0))
    if in_runs.sum() >= len(gaps) / 2:
        return int(steps[in_runs * steps >= min(in_runs @ steps / 4, max(in_runs * steps))].max())
    for place in sorted(np.argsort(-counts, kind="stable")[:5], reverse=True):
        fitting = counts[steps % steps[place] == 0].sum()
        if fitting >= 0.8 * len(gaps) and counts[place] >= 0.15 * len(gaps):
            return int(steps[place])
    return None


def _rounded(gaps: Integers) -> Integers:
    nearest = _ROUND[np.searchsorted((_ROUND[1:] + _ROUND[:-1]) // 2, gaps)]
    gaps = np.where(np.abs(gaps - nearest) <= nearest // 10, nearest, gaps)
    return np.where(gaps >= 18 * HOUR, (gaps + DAY // 2) // DAY * DAY, gaps)


def step_words(step: int | None) -> str:
    """Put a step into words, such as ``15 min`` or ``day``."""
    if step is None:
        return "irregular"
    for size, word in (12 * MONTH, "year"), (MONTH, "month"), (7 * DAY, "week"), (DAY, "day"):
        if step % size == 0:
            return word if step == size else f"{step // size} {word}s"
    size, word = (
        (HOUR, "h") if step >= HOUR else (MINUTE, "min") if step >= MINUTE else (SECOND, "s")
    )
    return f"{step / size:g} {word}"


def step_of(stamps: np.ndarray) -> int | None:
    """Return the usual step of dates in any order."""
    return usual_step(np.sort(ticks(stamps), kind="stable"))


def phase_of(times: Integers, step: int) -> int:
    """Return how long after a whole number of steps a record is most often read."""
    phases, counts = np.unique(times[:: len(times) // 5_000 + 1] % step, return_counts=True)
    return int(phases[counts.argmax()] if counts.max() > 1 else phases[len(phases) // 2])
