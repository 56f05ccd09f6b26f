"""The control that reads which series is rougher."""

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample
from causev.core.ordering import ranks


class SmoothRule(PairwiseCausalMethod):
    """Calls the rougher series the cause: the one with the smaller lag-1 rank autocorrelation."""

    name = "smooth-rule"
    kind = "control"
    unit_free = True
    needs = ("time",)

    def score(self, sample: TailSample) -> float:
        first, second = sample.series
        unpaired = np.isnan(first + second)
        x, y = (_autocorrelation(ranks(np.where(unpaired, np.nan, s))) for s in (first, second))
        return y - x


def _autocorrelation(series: np.ndarray) -> float:
    pairs = np.array([series[:-1], series[1:]])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if pairs.shape[1] < 5 or not np.ptp(pairs, axis=1).all():
        raise InvalidSampleError(
            "Hardly any value has a neighbour in time that differs. Use an unbroken series."
        )
    return float(np.corrcoef(pairs)[0, 1])
