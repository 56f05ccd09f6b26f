"""Resampling by rows or by blocks, and percentile intervals."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from . import limits
from .errors import InputError, InvalidSampleError
from .options import require_integer
from .result import Interval
from .sample import TailSample
from .types import Integers

TAIL_PROBABILITY = 0.025
#: The fewest resamples whose range is a 95% interval.
FEWEST_FOR_95 = 39
MIN_BLOCKS = 5


def as_resamples(resamples: Any) -> int:
    """Validate a number of bootstrap resamples."""
    return require_integer("bootstrap", resamples, 0, limits.RESAMPLES)


def level_caution(resamples: int) -> tuple[str, ...]:
    """Say so if there are too few resamples for a 95% interval."""
    if not 0 < resamples < FEWEST_FOR_95:
        return ()
    return (
        f"The range of {resamples} resamples has the level "
        f"{(resamples - 1) / (resamples + 1):.0%}, not 95%. Use at least {FEWEST_FOR_95}.",
    )


def as_blocks(labels: Any, size: int) -> Integers:
    """Number the blocks that `labels` assigns to `size` rows."""
    import pandas as pd

    if np.ndim(labels) != 1 or len(labels) != size:
        raise InputError(f"The blocks need one label for each of the {size} rows.")
    codes: Integers = pd.factorize(pd.Series(labels), sort=True)[0]
    if codes.min(initial=0) < 0:
        raise InputError(f"Row {codes.argmin() + 1} has no block label. Fill it in or drop it.")
    return codes


class Resampler:
    """Draws the rows of resamples. Each depends only on the seed and its own number."""

    def __init__(self, size: int, seed: int, blocks: Integers | None = None) -> None:
        self._size = size
        self._seed = seed
        self._blocks: list[Integers] | None = None
        if blocks is not None:
            order = np.argsort(blocks, kind="stable")
            self._blocks = np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1)
            if len(self._blocks) < MIN_BLOCKS:
                raise InvalidSampleError(
                    f"The bootstrap needs at least {MIN_BLOCKS} blocks and has "
                    f"{len(self._blocks)}. Use shorter blocks, or resample rows."
                )

    def rows(self, number: int) -> Integers:
        """Return the rows of resample `number`."""
        rng = np.random.default_rng([self._seed, number, 1])
        if self._blocks is None:
            return rng.integers(self._size, size=self._size)
        chosen = rng.integers(len(self._blocks), size=len(self._blocks))
        return np.concatenate([self._blocks[block] for block in chosen])


def resampled_scores(
    score: Callable[[TailSample], float],
    sample: TailSample,
    resamples: int,
    blocks: Integers | None = None,
) -> Iterator[float]:
    """Score resamples one by one, thresholds found anew; NaN for one that cannot be judged."""
    resampler = Resampler(len(sample), sample.seed, blocks)
    for number in range(resamples):
        try:
            yield score(sample._resample(resampler.rows(number)))
        except InvalidSampleError:
            yield math.nan


def percentile_interval(scores: Iterable[float]) -> Interval:
    """Form the 95% interval from order statistics (B + 1)·0.025 and (B + 1)·0.975.

    >>> percentile_interval(range(1, 40))
    Interval(low=1.0, high=39.0, resamples=39, failed=0)
    """
    values = np.fromiter(scores, float)
    judged = values[~np.isnan(values)]
    low = high = math.nan
    if 2 * len(judged) >= max(len(values), 1):
        # Taking both bounds as lower ones keeps the interval exactly antisymmetric.
        low = float(np.quantile(judged, TAIL_PROBABILITY, method="weibull"))
        high = 0.0 - float(np.quantile(-judged, TAIL_PROBABILITY, method="weibull"))
    return Interval(low, high, len(values), len(values) - len(judged))


def until_settled(scores: Iterable[float], resamples: int) -> Iterator[float]:
    """Pass scores on until the interval of all `resamples` of them is sure to contain 0."""
    needed = math.ceil(round(TAIL_PROBABILITY * (resamples + 1), 9))
    below = above = failed = 0
    for drawn, score in enumerate(scores, 1):
        yield score
        below += score <= 0
        above += score >= 0
        failed += math.isnan(score)
        if min(below, above) >= needed and 2 * failed <= drawn:
            return
