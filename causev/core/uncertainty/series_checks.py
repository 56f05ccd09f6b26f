"""Features of series that pass for a lead, or make their levels the wrong thing to judge."""

import numpy as np

from ..sample import TailSample
from ..types import Floats

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FEWEST_CHANGES = 10


def series_doubts(sample: TailSample) -> tuple[str, ...]:
    """Say why no method that uses time should call a verdict on these series significant."""
    doubts = []
    x_name, y_name = sample.names
    if _is_monotone(sample.x, sample.y) or _is_monotone(sample.y, sample.x):
        doubts.append(
            f"{y_name} is a monotone function of {x_name} at the same step, as a level is of a "
            "flow. Any lead comes from their rounding, so it is not called significant. Check that "
            "the two columns are different measurements."
        )
    for name, values in zip(sample.names, sample.series, strict=True):
        repeated = _repeated_weekdays(values, sample.time)
        if repeated:
            doubts.append(
                f"{name} repeats its last value on {' and '.join(repeated)}, as if filled in. That "
                "makes it lag, so no verdict that uses time is called significant. Mark those "
                "values as missing."
            )
    return tuple(doubts)


def _is_monotone(first: Floats, second: Floats) -> bool:
    """Tell whether `second` nearly always moves one way from each value of `first` to the next."""
    order = first.argsort()
    starts = np.flatnonzero(np.diff(first[order], prepend=-np.inf) > 0)
    lowest, highest = (end.reduceat(second[order], starts) for end in (np.minimum, np.maximum))
    for moves in lowest[1:] - highest[:-1], lowest[:-1] - highest[1:]:
        falls, rises = np.count_nonzero(moves < 0), np.count_nonzero(moves > 0)
        if rises >= _FEWEST_CHANGES and falls < 0.02 * rises:
            return True
    return False


def _repeated_weekdays(values: Floats, time: np.ndarray) -> list[str]:
    """Name the days of the week on which a series hardly ever changes, if on others it does."""
    if time.dtype.kind != "M":
        return []
    changes = np.diff(values)
    known = ~np.isnan(changes)
    weekdays = ((time[1:].astype("M8[D]").astype(int) + 3) % 7)[known]
    counts = np.bincount(weekdays, minlength=7)
    shares = np.bincount(weekdays, changes[known] != 0, 7) / np.maximum(counts, 1)
    still = (counts * shares.max() >= 2 * _FEWEST_CHANGES) & (shares < 0.1 * shares.max())
    return [f"{_WEEKDAYS[day]}s" for day in np.flatnonzero(still)]


def wandering_caution(name: str, values: Floats) -> tuple[str, ...]:
    """Say so if a series, in order of time, looks like a random walk.

    It does if it hardly returns to its mean (Dickey and Fuller's bound at 1%), and its changes
    hardly follow each other. A slow river fails the second test.
    """
    changes = np.diff(values)
    if len(changes) < 100 or np.count_nonzero(changes) < len(changes) / 2:
        return ()
    returning = len(values) * changes.var() / (2 * values.var())
    # Signs are not swayed by a few large changes.
    signs = np.sign(changes) - np.sign(changes).mean()
    following = signs[1:] @ signs[:-1] / (signs @ signs or 1)
    if returning > 20 or abs(following) > max(0.1, 2.5 / len(changes) ** 0.5):
        return ()
    return (
        f"{name} wanders like a price, so its extremes are just one stretch of the record. Judge "
        "its steps instead, with --returns or --changes (in Python, pass .diff()).",
    )
