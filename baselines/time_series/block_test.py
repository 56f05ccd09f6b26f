"""The test of a score that is a sum over time: a t test of its parts in long blocks."""

from abc import abstractmethod

import numpy as np

from causev import PairwiseCausalMethod, TailSample

from .steps import common_period, counted_steps

BLOCKS = 30
_SHORTEST = 10


def block_p_value(terms: np.ndarray, sample: TailSample) -> float:
    """Test whether terms, one for each step of the common period, have the mean 0."""
    from scipy.special import stdtr

    period = common_period(sample)
    steps = np.flatnonzero(sample.complete[period])
    if sample.blocks is None:
        # Blocks hold equally many observed steps, so that a long gap leaves none empty.
        count = min(BLOCKS, len(steps) // _SHORTEST)
        sums = np.add.reduceat(terms, steps[np.arange(count) * len(steps) // count])
    else:
        blocks = sample.blocks[period]
        sums = np.bincount(blocks, terms)[np.unique(blocks[steps])]
    if len(sums) < 2 or not (spread := sums.std(ddof=1)):
        return 1.0
    return float(2 * stdtr(len(sums) - 1, -abs(sums.mean()) / spread * len(sums) ** 0.5))


class SummedOverTime(PairwiseCausalMethod):
    """A method whose score is a sum over the steps of time. Subclasses write `terms`."""

    unit_free = True
    needs = ("time",)
    honours_blocks = True
    steps_before = None

    def prepare(self) -> None:
        import scipy.signal  # noqa: F401

    @abstractmethod
    def terms(self, sample: TailSample) -> np.ndarray:
        """Return each step's part of the score, over the common period."""

    def score(self, sample: TailSample) -> float:
        return float(self._terms(sample).sum())

    def own_test(self, sample: TailSample) -> float:
        return block_p_value(self._terms(sample), sample)

    def _terms(self, sample: TailSample) -> np.ndarray:
        if (key := (type(self), repr(vars(self)))) not in sample.cache:
            sample.cache[key] = self.terms(sample) * counted_steps(sample)
        return sample.cache[key]
