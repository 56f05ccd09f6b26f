"""Resampling by rows or by blocks, and percentile intervals."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, InvalidSampleError
from ..options import require_integer
from ..result import Interval, two_sided
from ..runtime import limits
from ..runtime.seeding import child_seed
from ..sample import TailSample, lend
from ..time.timeline import Timeline
from ..types import Floats, Integers

TAIL_PROBABILITY = 0.025
#: The fewest resamples whose range is a 95% interval.
FEWEST_FOR_95 = 39
MIN_BLOCKS = 5
ENOUGH_BLOCKS = 20
#: A series without labels is resampled in this many stretches.
STRETCHES = 30
_SHORTEST_STRETCH = 10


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


def widening(blocks: Integers | None) -> float:
    """Return by how much resamples of few blocks must be spread, for an interval to keep its level.

    For a mean of G blocks their interval is ±1.96·√((G − 1)/G) standard errors, where it should be
    Student's t. Blocks of unequal size count as fewer.
    """
    if blocks is None:
        return 1.0
    sizes = np.bincount(blocks[blocks >= 0]).astype(float)
    count = max(sizes.sum() ** 2 / (sizes @ sizes), 2)
    if round(count) >= ENOUGH_BLOCKS:
        return 1.0
    from scipy.special import ndtri, stdtrit

    level = 1 - TAIL_PROBABILITY
    return float(stdtrit(count - 1, level) / ndtri(level) / math.sqrt(1 - 1 / count))


def widened(resampled: Any, score: float, factor: float) -> Any:
    """Move resampled scores away from the sample's own by a `widening`."""
    return resampled if factor == 1 else score + factor * (resampled - score)


def as_blocks(labels: Any, size: int) -> Integers:
    """Number the blocks that `labels` assigns to `size` rows."""
    import pandas as pd

    if np.ndim(labels) != 1 or len(labels) != size:
        raise InputError(f"The blocks need one label for each of the {size} rows.")
    codes: Integers = pd.factorize(pd.Series(labels), sort=True)[0]
    if codes.min(initial=0) < 0:
        raise InputError(f"Row {codes.argmin() + 1} has no block label. Fill it in or drop it.")
    return codes


def stretches(steps: Integers) -> Integers:
    """Cut rows, by their places in time, into stretches of equally many."""
    count = int(np.clip(len(steps) // _SHORTEST_STRETCH, MIN_BLOCKS, STRETCHES))
    return np.argsort(steps, kind="stable").argsort() * count // len(steps)


def blocks_in_time(
    observed: NDArray[np.bool_], timeline: Timeline, labels: Integers | None = None
) -> Integers:
    """Give each step of a series a block, or −1 before the first and after the last `observed`.

    `labels` has a block for each row. Without them, the blocks are equal stretches of time.
    """
    first, last = np.flatnonzero(observed)[[0, -1]]
    blocks, span = np.full(len(observed), -1), last + 1 - first
    if labels is None:
        blocks[first : last + 1] = stretches(np.arange(span))
    else:
        blocks[first : last + 1] = timeline.on_grid(labels)[first : last + 1]
    return blocks


def sample_blocks(sample: TailSample, labels: Any = None) -> Integers | None:
    """Return the blocks by which to resample, from a label for each row that was passed in."""
    size = len(sample.timeline.places) if sample.timeline else len(sample) + sample.dropped
    codes = None if labels is None else as_blocks(labels, size)
    if sample.timeline:
        return blocks_in_time(sample.complete, sample.timeline, codes)
    return None if codes is None else codes[sample.complete]


class Resampler:
    """Draws the rows of resamples. Each depends only on the seed and its own number."""

    def __init__(self, size: int, seed: int, blocks: Integers | None = None) -> None:
        self._size = size
        self._seed = seed
        self._blocks: list[Integers] | None = None
        if blocks is not None:
            order = np.argsort(blocks, kind="stable")[np.count_nonzero(blocks < 0) :]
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
    kept: dict[Any, Any] | None = None,
) -> Iterator[float]:
    """Score resamples one by one, thresholds found anew; NaN for one that cannot be judged.

    With `kept`, they are drawn only once for all the methods that are given the same dictionary.
    """
    resampler = Resampler(len(sample), sample.seed, blocks if resamples else None)
    for number in range(resamples):
        try:
            resample = kept.get(number) if kept else None
            if resample is None:
                resample = sample.resample(resampler.rows(number), child_seed(sample.seed, number))
            yield score(resample if kept is None else lend(kept.setdefault(number, resample)))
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
        low, high = float(judged.min()), float(judged.max())
        if len(judged) > FEWEST_FOR_95:
            # Taking both bounds as lower ones keeps the interval exactly antisymmetric.
            low = float(np.quantile(judged, TAIL_PROBABILITY, method="weibull"))
            high = 0.0 - float(np.quantile(-judged, TAIL_PROBABILITY, method="weibull"))
    return Interval(low, high, len(values), len(values) - len(judged))


def bootstrap_p_value(score: float, scores: Floats) -> float:
    """Return twice the share of resamples that are not on the score's side of 0."""
    judged = scores[~np.isnan(scores)]
    if 2 * len(judged) < max(len(scores), 1):
        return math.nan
    return two_sided(int(np.sum(judged * score <= 0)), len(judged))


def until_settled(scores: Iterable[float], resamples: int, observed: float) -> Iterator[float]:
    """Pass scores on until the interval of all `resamples` cannot support the `observed` one."""
    needed = math.ceil(round(TAIL_PROBABILITY * (resamples + 1), 9))
    side = np.sign(observed)
    against = failed = 0
    for drawn, score in enumerate(scores, 1):
        yield score
        if math.isnan(score):
            failed += 1
        elif score * side <= 0:
            against += 1
        if against >= needed and 2 * failed <= drawn:
            return
