"""The lag at which two series agree best, as in CausalRivers (Stein et al. 2025)."""

import numpy as np

from causev import NetworkMethod, TailTable

from ..options import require_lag
from ..time_series.steps import lag_steps
from .gaps import interpolated


class CrossCorrelation(NetworkMethod):
    """The highest correlation of a station's past with another's present.

    It is lowered by 1 where the other direction has a higher one.

    Parameters
    ----------
    lags : int or str, optional
        The longest lag, as steps or as a span such as ``"36h"``; by default 2 days.
    """

    name = "cross-correlation"
    kind = "mean-level"
    unit_free = True
    needs = ("time",)

    def __init__(self, *, lags: int | str | None = None) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_lag("lags", self.lags, 1_000)

    def weights(self, table: TailTable) -> np.ndarray:
        values = interpolated(table.values)
        values = values - values.mean(axis=0)
        values /= np.linalg.norm(values, axis=0)
        peaks = np.full((values.shape[1],) * 2, -np.inf)
        for lag in range(1, lag_steps(self.lags, 2, table.step_days, len(values)) + 1):
            peaks = np.maximum(peaks, values[:-lag].T @ values[lag:])
        return peaks - (peaks < peaks.T)
