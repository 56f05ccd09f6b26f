"""The angular asymmetry coefficient: Fang, Bai and Wang (2025), arXiv:2508.00223."""

import math

import numpy as np

import causev
from causev import InvalidSampleError

from ..options import require_flag
from .largest_rows import OnLargestRows

#: The authors' penalty λ on the weight that lies outside the interval of angles.
_PENALTY = 4


class AngularAsymmetry(OnLargestRows):
    """An effect can be extreme alone, and a cause cannot (Fang, Bai and Wang 2025).

    On Pareto margins, X's share of X + Y in the largest rows lies mostly between some a and b. The
    score is 1 − a − b.

    Parameters
    ----------
    k : int, optional
        How many rows to keep; by default (1 − u)·n, and at threshold 0 the authors' n^0.7.
    smooth : bool
        Whether the √n largest values of each margin follow a fitted GPD, instead of their ranks.
    """

    name = "angular-asymmetry"

    def __init__(self, *, k: int | None = None, smooth: bool = False) -> None:
        super().__init__(k=k)
        self.smooth = smooth

    def validate(self) -> None:
        super().validate()
        require_flag("smooth", self.smooth)

    def prepare(self) -> None:
        self._pareto(np.arange(100.0) ** 2)

    def default_count(self, size: int) -> int:
        return round(size**0.7)

    def compare(self, x: np.ndarray, y: np.ndarray, count: int) -> float:
        x, y = self._pareto(x), self._pareto(y)
        radii = x + y
        least = np.partition(radii, -count)[-count]
        kept = radii > least  # The last row kept has no weight.
        if not kept.any():
            raise InvalidSampleError(
                "The largest rows are all tied. Use values that are not capped."
            )
        weights = radii[kept] / least * np.log(radii[kept] / least)
        outside = min(math.sqrt(count) / _PENALTY, weights.sum() / 2)
        x_least, y_least = (_lower_end(v[kept] / radii[kept], weights, outside) for v in (x, y))
        return y_least - x_least

    def _pareto(self, values: np.ndarray) -> np.ndarray:
        """Put a variable on the Pareto scale of index 2."""
        size = len(values)
        survival = (size - np.searchsorted(np.sort(values), values)) / size
        if self.smooth:
            share = round(math.sqrt(size)) / size
            excesses = values - np.quantile(values, 1 - share, method="median_unbiased")
            above = excesses > 0
            if len(np.unique(excesses[above])) < 3:
                raise InvalidSampleError(
                    "A variable's largest values are too few or tied for a GPD. Use smooth=false."
                )
            fit = causev.fit_gpd(excesses[above], 0.0)
            scaled = excesses[above] / fit.scale
            hazard = scaled
            if abs(fit.shape) > 1e-9:
                hazard = np.log(np.maximum(1 + fit.shape * scaled, 1e-300)) / fit.shape
            # A fit that ends at the largest value would make that infinite.
            survival[above] = share * np.maximum(np.exp(-hazard), 1e-3 / size)
        return survival**-0.5


def _lower_end(angles: np.ndarray, weights: np.ndarray, outside: float) -> float:
    """Return the first angle, going up, at which the cumulative weight exceeds `outside`."""
    order = np.lexsort((weights, angles))
    return float(angles[order][np.argmax(weights[order].cumsum() > outside * (1 + 1e-12))])
