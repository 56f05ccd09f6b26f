"""Find the rhythms of a series: those with a whole number of steps, and those of the calendar.

The past of one series forecasts the other's Monday peak without causing it.
"""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..ordering import normal_scores
from ..types import Floats, Integers
from .cycles import without_local_cycle
from .memory import lagged_sums, standardised, surprises

_MOST_RHYTHMS = 4
_FEWEST_CYCLES, _FEWEST_YEARS = 8, 4
_LONE_CHI_SQUARE = 30
#: Any rhythm, such as the tide's, nearly repeats within so many steps. A week may have more.
_LONGEST_PERIOD = 400
#: With this many values, a class shows its whole distribution, and not only its mean.
_FULL_CLASS = 30


class Rhythm(NamedTuple):
    """Each step's class, such as its weekday, and the period in steps if there is a fixed one."""

    classes: Integers
    period: int = 0

    def removed(self, values: Floats) -> Floats:
        """Subtract each class's mean from a series. Gaps stay."""
        counts = np.bincount(self.classes, ~np.isnan(values))
        means = np.bincount(self.classes, np.nan_to_num(values)) / np.maximum(counts, 1)
        return values - means[self.classes]


def without_rhythms(
    scores: Floats, time: np.ndarray | None, step_days: float
) -> tuple[Floats, list[Rhythm]]:
    """Take the rhythms out of a series' normal scores, the strongest first, and list them."""
    found: list[Rhythm] = []
    monthly, yearly = _of_the_calendar(time, step_days)
    for _ in range(_MOST_RHYTHMS):
        # One flood must not make its date stand out.
        news = standardised(np.clip(standardised(surprises(scores)), -3, 3))
        sizes = standardised(surprises(np.abs(news)))
        candidates = [
            *_strongest(news, monthly + yearly, step_days, _FEWEST_CYCLES),
            *_strongest(sizes, monthly, step_days, _FULL_CLASS),
        ]
        evidence, rhythm = max(candidates, key=lambda own: own[0], default=(0, None))
        if rhythm is None or evidence <= 0 or any(_is_same(rhythm, known) for known in found):
            break
        found.append(rhythm)
        scores = _evened(scores, rhythm)
    return scores, found


def _is_same(first: Rhythm, second: Rhythm) -> bool:
    return np.array_equal(first.classes, second.classes)


def _of_the_calendar(
    time: np.ndarray | None, step_days: float
) -> tuple[list[Integers], list[Integers]]:
    """Class the steps by their place in the month and in the year, if the record has enough."""
    if time is None or time.dtype.kind != "M" or step_days > 1:
        return [], []
    days, months = time.astype("M8[D]"), time.astype("M8[M]")
    from_start = (days - months.astype("M8[D]")).astype(int)
    from_end = ((months + 1).astype("M8[D]") - days).astype(int) - 1
    weekday, span = days.astype(int) % 7, int(np.ptp(months.astype(int)))
    # The last two are as in "the first Friday" and "the last Friday".
    monthly = [from_start, from_end, from_start // 7 * 7 + weekday, from_end // 7 * 7 + weekday]
    yearly = [months.astype(int) % 12 * 31 + from_start]
    return monthly if span >= _FEWEST_CYCLES else [], yearly if span >= 12 * _FEWEST_YEARS else []


def _excess(chi_square: Floats | float, classes: Integers | int) -> Floats:
    """Say by how much a χ² exceeds what chance gives in one series of some thousands."""
    return np.asarray(chi_square - classes - 4 * np.sqrt(2 * classes) - 12)


def _strongest(
    news: Floats, dated: list[Integers], step_days: float, fewest: int
) -> Iterator[tuple[float, Rhythm]]:
    """Give the evidence for the best period, and for each way to class the dates."""
    observed = ~np.isnan(news)
    count, filled = int(np.count_nonzero(observed)), np.nan_to_num(news)
    periods = np.arange(2, min(max(_LONGEST_PERIOD, round(7 / step_days)), count // fewest) + 1)
    sums = lagged_sums(news)
    if len(periods):
        # The squared sums of a period's classes are the products at all multiples of its lag.
        squares = np.array([2 * sums[::period].sum() - sums[0] for period in periods])
        excess = _excess(squares * periods / count, periods)
        period = int(periods[excess.argmax()])
        yield float(excess.max()), Rhythm(np.arange(len(news)) % period, period)
    # The steps of one day are in one class, and may be alike, which adds to its sum's variance.
    within_day = sums[1 : round(1 / step_days)] / (sums[0] or 1)
    inflation = max(1 + 2 * within_day @ np.linspace(1, 0, len(within_day)), 1)
    for classes in dated:
        counts = np.bincount(classes, observed)
        squares = np.bincount(classes, filled) ** 2 / np.maximum(counts, 1) / inflation
        together = float(_excess(squares.sum(), int(np.count_nonzero(counts))))
        # One class alone may stand out, as New Year's Day does.
        yield max(together, squares.max() - _LONE_CHI_SQUARE), Rhythm(classes)


def _evened(scores: Floats, rhythm: Rhythm) -> Floats:
    """Give all classes the same distribution, or the same mean if they are too small for that."""
    from scipy.special import ndtri

    steps = np.flatnonzero(~np.isnan(scores))
    classes = rhythm.classes[steps]
    counts = np.bincount(classes)
    if np.median(counts[counts > 0]) < _FULL_CLASS:
        return normal_scores(rhythm.removed(scores))
    # Ties are broken at random, or they would keep the rhythm. Each series has its own draws.
    draws = np.random.default_rng(zlib.crc32(scores[steps].argsort(kind="stable").tobytes()))
    order = np.lexsort((draws.random(len(steps)), scores[steps], classes))
    within = np.arange(len(steps)) - np.append(0, counts.cumsum())[classes[order]]
    even = scores.copy()
    even[steps[order]] = ndtri((within + 0.5) / counts[classes[order]])
    return without_local_cycle(even, rhythm.period)  # Its size may change over the years.
