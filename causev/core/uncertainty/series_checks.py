"""The checks that a verdict on two series must pass, since a flaw in a record can fake a lead."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InvalidSampleError
from ..sample import TailSample
from ..time.cleaning import Survey, cleaned
from ..types import Floats

_FEWEST_CHANGES = 10
_NOT = "so the verdict is not called significant."


def series_doubt(
    sample: TailSample,
    score: float,
    holds_on: Callable[[TailSample], bool],
    score_of: Callable[[TailSample], float],
) -> str:
    """Give any reason why a verdict that has passed its test should not be called significant.

    `holds_on` tells whether another sample gives the same verdict, and significantly.
    """
    x_name, y_name = sample.names
    if _is_monotone(sample.x, sample.y) or _is_monotone(sample.y, sample.x):
        return (
            f"{y_name} is a monotone function of {x_name} at the same step, as a level is of a "
            f"flow. Any lead comes from their rounding, {_NOT} Check that the two columns are "
            "different measurements."
        )
    (x, x_survey), (y, y_survey) = (
        cleaned(values, sample.time, sample.day_of_year, sample.step_days)
        for values in sample.series
    )
    surveys = dict(zip(sample.names, (x_survey, y_survey), strict=True))

    def passes(check: Callable[[TailSample], bool], *series: Any) -> bool:
        try:
            return check(sample.with_series(*series))
        except InvalidSampleError:
            return False

    unchanged = all(map(_is_equal, (x, y), sample.series))
    if not unchanged and not passes(holds_on, x, y, sample.given):
        return _why_lost(surveys, len(sample))
    name = max(surveys, key=lambda name: surveys[name].window)
    window = surveys[name].window
    if window:  # If the cause still leads when it comes a window later, the lead is longer.
        late = (_delayed(x, window), y) if score > 0 else (x, _delayed(y, window))
        if not passes(holds_on, *late, sample.given):
            return (
                f"{name} seems to be a moving mean of {window} steps, which can fake a shorter "
                f"lead, {_NOT} Use values that are not smoothed."
            )
    # Haufe et al. (2013), NeuroImage 64; Winkler et al. (2016), IEEE Trans. Signal Process. 64.
    given = None if sample.given is None else sample.given[::-1]
    if not passes(lambda backward: score_of(backward) * score < 0, x[::-1], y[::-1], given):
        return (
            "The lead does not turn round when time runs backwards. The steadier of two series "
            f"forecasts the noisier one either way, {_NOT}"
        )
    return ""


def _is_equal(first: Floats, second: Floats) -> bool:
    return np.array_equal(first, second, equal_nan=True)


def _delayed(values: Floats, steps: int) -> Floats:
    return np.concatenate([np.full(steps, np.nan), values[:-steps]])


def _why_lost(surveys: dict[str, Survey], rows: int) -> str:
    name = max(surveys, key=lambda name: surveys[name].filled)
    if surveys[name].filled > 0.05 * rows:
        return (
            f"{surveys[name].filled:,} values of {name} seem to be filled in, being repeated or on "
            f"straight lines. The lead does not hold without them, {_NOT} Mark them as missing."
        )
    return (
        "The lead does not hold once trends, jumps, seasons and rhythms such as the week's are "
        f"taken out, {_NOT}"
    )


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
