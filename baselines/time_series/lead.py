"""Which series rises into its tail first. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, TailSample, require_integer

from ..ranks import rank_excesses
from .block_test import SummedOverTime
from .cycles import without_season
from .steps import common_period

LAGS = 30


class Lead(SummedOverTime):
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

    def __init__(self, *, lags: int = LAGS) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_integer("lags", self.lags, 1, 10_000)

    def terms(self, sample: TailSample, daily_cycle: bool) -> np.ndarray:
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
        return (recent(a, self.lags) * b - recent(b, self.lags) * a) / size


def centred_rises(excesses: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """Return the positive part of each step's change, less its yearly cycle; 0 beside a gap."""
    return without_season(np.maximum(np.diff(excesses, prepend=np.nan), 0), day_of_year)


def recent(rises: np.ndarray, lags: int = LAGS) -> np.ndarray:
    """Return Σ_l rises[t − l]/l at each step t."""
    return np.convolve(rises, np.append(0, 1 / np.arange(1, lags + 1)))[: len(rises)]
