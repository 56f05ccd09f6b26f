"""The test of a score that is a sum over time: a t test of its parts in long blocks."""

from abc import abstractmethod

import numpy as np

from causev import PairwiseCausalMethod, TailSample

from .steps import common_period, step_days

BLOCKS = 30
_SHORTEST = 10


def block_p_value(terms: np.ndarray, sample: TailSample) -> float:
    """Test whether terms, one for each step of the common period, have the mean 0."""
    from scipy.special import stdtr

    # Blocks hold equally many observed steps, so that a long gap leaves none empty.
    steps = np.flatnonzero(sample.complete[common_period(sample)])
    count = min(BLOCKS, len(steps) // _SHORTEST)
    sums = np.add.reduceat(terms, steps[np.arange(count) * len(steps) // count])
    if len(sums) < 2 or not (spread := sums.std(ddof=1)):
        return 1.0
    return float(2 * stdtr(len(sums) - 1, -abs(sums.mean()) / spread * len(sums) ** 0.5))


class SummedOverTime(PairwiseCausalMethod):
    """A method whose score is a sum over the steps of time. Subclasses write `terms`."""

    unit_free = True
    needs = ("time",)

    def prepare(self) -> None:
        import scipy.special  # noqa: F401

    @abstractmethod
    def terms(self, sample: TailSample, daily_cycle: bool) -> np.ndarray:
        """Return each step's part of the score over the common period, with or without that."""

    def score(self, sample: TailSample) -> float:
        return float(self._terms(sample).sum())

    def own_test(self, sample: TailSample) -> float:
        # Daily cycles that peak at different hours make a lead, so the score must hold without.
        terms = self._terms(sample) if step_days(sample) >= 1 else self.terms(sample, False)
        return block_p_value(terms, sample) if terms.sum() * self.score(sample) > 0 else 1.0

    def _terms(self, sample: TailSample) -> np.ndarray:
        if (key := (type(self), repr(vars(self)))) not in sample.cache:
            sample.cache[key] = self.terms(sample, True)
        return sample.cache[key]
