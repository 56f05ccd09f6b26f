"""Which series rises into its tail first. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer

from ..ranks import rank_excesses
from .steps import common_period, without_season

BLOCKS = 30
LAGS = 30


class Lead(PairwiseCausalMethod):
    """The series that rises into its tail first is the cause; ours, unpublished.

    With a and b the rises of the two series' rank excesses, less their yearly cycles, the score
    is Σ_t Σ_l (a[t − l]·b[t] − b[t − l]·a[t])/l, divided by the lengths of a and b as vectors. Its
    own test is a t test of that sum over 30 consecutive blocks.

    Parameters
    ----------
    lags : int
        The longest lag, in steps.
    """

    name = "lead"
    kind = "extreme"
    unit_free = True
    needs = ("time",)

    def __init__(self, *, lags: int = LAGS) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_integer("lags", self.lags, 1, 10_000)

    def prepare(self) -> None:
        import scipy.special  # noqa: F401

    def score(self, sample: TailSample) -> float:
        return float(self._evidence(sample).sum())

    def own_test(self, sample: TailSample) -> float:
        from scipy.special import stdtr

        blocks = self._evidence(sample)
        if len(blocks) < 2 or not (spread := blocks.std(ddof=1)):
            return 1.0
        return float(2 * stdtr(len(blocks) - 1, -abs(blocks.mean()) / spread * len(blocks) ** 0.5))

    def _evidence(self, sample: TailSample) -> np.ndarray:
        """Return each block's part of the score."""
        if (key := (Lead, self.lags)) in sample.cache:
            return sample.cache[key]
        period = common_period(sample)
        sample.require_exceedances()
        x, y = (series[period] for series in sample.series)
        a, b = (
            centred_rises(rank_excesses(series, sample.threshold), sample.day_of_year[period])
            for series in (x, y)
        )
        if not (size := np.sqrt((a @ a) * (b @ b))):
            raise InvalidSampleError(
                "A series never rises into its tail from one step to the next. Use an unbroken "
                "series, or lower the threshold."
            )
        # Blocks hold equally many observed steps, so that a long gap leaves none empty.
        steps = np.flatnonzero(~np.isnan(x + y))
        count = min(BLOCKS, len(steps) // 10)
        starts = steps[np.arange(count) * len(steps) // count]
        terms = recent(a, self.lags) * b - recent(b, self.lags) * a
        sample.cache[key] = np.add.reduceat(terms, starts) / size
        return sample.cache[key]


def centred_rises(excesses: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """Return the positive part of each step's change, less its yearly cycle; 0 beside a gap."""
    return without_season(np.maximum(np.diff(excesses, prepend=np.nan), 0), day_of_year)


def recent(rises: np.ndarray, lags: int = LAGS) -> np.ndarray:
    """Return Σ_l rises[t − l]/l at each step t."""
    return np.convolve(rises, np.append(0, 1 / np.arange(1, lags + 1)))[: len(rises)]
