"""Which series rises into its tail first. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, TailSample
from causev.core.time.cycles import without_season

from ..options import require_lag
from ..ranks import rank_excesses
from .block_test import SummedOverTime
from .steps import common_period, lag_steps

LAGS = 30


class Lead(SummedOverTime):
    """The series that rises into its tail first is the cause; ours, unpublished.

    With a and b the rises of the two series' rank excesses, less their yearly cycles, the score
    is Σ_t Σ_l (a[t − l]·b[t] − b[t − l]·a[t])/l, divided by the lengths of a and b as vectors. Its
    own test is a t test of that sum over 30 consecutive blocks.

    Parameters
    ----------
    lags : int or str, optional
        The longest lag, in steps or as a span such as ``"36h"``; by default 30 days. Unless it is
        in steps, l counts days, and all lags within a day weigh the same.
    """

    name = "lead"
    ours = True
    kind = "extreme"
    counterpart = "whole-lead"

    def __init__(self, *, lags: int | str | None = None) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_lag("lags", self.lags, 10_000)

    def prepare(self) -> None:
        import scipy.signal  # noqa: F401

    def terms(self, sample: TailSample) -> np.ndarray:
        period = common_period(sample)
        sample.require_exceedances()
        x, y = (series[period] for series in sample.series)
        a, b = (
            centred_rises(rank_excesses(series, sample.threshold), sample.day_of_year[period])
            for series in (x, y)
        )
        size = np.sqrt((a @ a) * (b @ b))
        if not size:
            raise InvalidSampleError(
                "A series never rises into its tail from one step to the next. Use an unbroken "
                "series, or lower the threshold."
            )
        lags = lag_steps(self.lags, LAGS, sample.step_days, len(a))
        unit = 1 if isinstance(self.lags, int) else max(1 / sample.step_days, 1)
        return (recent(a, lags, unit) * b - recent(b, lags, unit) * a) / size


def centred_rises(excesses: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """Return the positive part of each step's change, less its yearly cycle; 0 beside a gap."""
    return without_season(np.maximum(np.diff(excesses, prepend=np.nan), 0), day_of_year)


def recent(rises: np.ndarray, lags: int = LAGS, unit: float = 1) -> np.ndarray:
    """Return Σ_l rises[t − l]/max(l/unit, 1) at each step t."""
    from scipy.signal import oaconvolve

    weights = np.append(0, 1 / np.maximum(np.arange(1, lags + 1) / unit, 1))
    return (np.convolve if lags <= 100 else oaconvolve)(rises, weights)[: len(rises)]
