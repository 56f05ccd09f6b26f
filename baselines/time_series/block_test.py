"""The test of a score that is a sum over time: a t test of its parts in long blocks."""

from abc import abstractmethod

import numpy as np

from causev import PairwiseCausalMethod, TailSample

from .steps import common_period, counted_steps

BLOCKS = 30
_SHORTEST = 10


def block_sums(terms: np.ndarray, sample: TailSample) -> np.ndarray:
    """Add up terms, one for each step of the common period, in each block of time."""
    period = common_period(sample)
    steps = np.flatnonzero(sample.complete[period])
    if sample.blocks is None:
        # Blocks hold equally many observed steps, so that a long gap leaves none empty.
        count = min(BLOCKS, len(steps) // _SHORTEST)
        return np.add.reduceat(terms, steps[np.arange(count) * len(steps) // count])
    blocks = sample.blocks[period]
    return np.bincount(blocks, terms)[np.unique(blocks[steps])]


def t_statistic(sums: np.ndarray) -> float:
    """Return Student's t for the mean of some blocks' sums, or 0 if they do not vary."""
    spread = sums.std(ddof=1) if len(sums) > 1 else 0
    return float(sums.mean() / spread * len(sums) ** 0.5) if spread else 0.0


def t_test(sums: np.ndarray) -> float:
    """Return the two-sided p-value of that t."""
    from scipy.special import stdtr

    return float(2 * stdtr(max(len(sums) - 1, 1), -abs(t_statistic(sums))))


def block_p_value(terms: np.ndarray, sample: TailSample) -> float:
    """Test whether terms, one for each step of the common period, have the mean 0."""
    return t_test(block_sums(terms, sample))


class SummedOverTime(PairwiseCausalMethod):
    """A method whose score is a sum over the steps of time. Subclasses write `terms`."""

    unit_free = True
    needs = ("time",)
    honours_blocks = True
    steps_before = None

    def prepare(self) -> None:
        import scipy.special  # noqa: F401

    @abstractmethod
    def terms(self, sample: TailSample) -> np.ndarray:
        """Return each step's part of the score, over the common period."""

    def score(self, sample: TailSample) -> float:
        return float(self.counted_terms(sample).sum())

    def own_test(self, sample: TailSample) -> float:
        return block_p_value(self.counted_terms(sample), sample)

    def counted_terms(self, sample: TailSample) -> np.ndarray:
        """Return the `terms` of the steps that the choice of rows lets count, and 0 elsewhere."""
        key = (type(self), repr(vars(self)))
        if key not in sample.cache:
            sample.cache[key] = self.terms(sample) * counted_steps(sample)
        return sample.cache[key]
