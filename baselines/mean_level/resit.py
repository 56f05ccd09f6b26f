"""RESIT: Peters, Mooij, Janzing and Schölkopf (2014), JMLR 15, 2009–2053."""

from typing import Any

import numpy as np

from causev import require_integer

from .base import standardise
from .gam import GamMethod, gam_residuals


class RESIT(GamMethod):
    """The direction whose GAM residual depends less on the regressor (Peters et al. 2014).

    The score is the difference of the two HSIC statistics; their p-values saturate and tie.

    Parameters
    ----------
    max_rows : int
        HSIC needs memory in the square of the rows. Past this many it sees a seeded subsample;
        the regressions still use every row.
    """

    name = "resit"
    unit_free = True

    def __init__(self, *, max_rows: int = 2000) -> None:
        self.max_rows = max_rows

    def validate(self) -> None:
        require_integer("max_rows", self.max_rows, 20, 10_000)

    def misfit(self, cause: np.ndarray, effect: np.ndarray, rng: Any = 0) -> float:
        rows = np.arange(len(cause))
        if len(cause) > self.max_rows:
            rows = np.random.default_rng(rng).choice(rows, self.max_rows, replace=False)
        residuals = gam_residuals(cause, effect)
        return hsic(standardise(cause)[rows], standardise(residuals)[rows])


def hsic(regressor: np.ndarray, residual: np.ndarray) -> float:
    """Return hyppo's HSIC statistic: the correlation of two U-centred Gaussian kernel matrices.

    As in hyppo, both variables get the first one's median bandwidth.
    """
    size = len(regressor)
    first, second = (np.square(values[:, None] - values) for values in (regressor, residual))
    # The diagonal's zeros come first, and each other distance stands twice.
    middle = (size * size + size) // 2
    ordered = np.partition(first.ravel(), middle)
    bandwidth = (ordered[:middle].max() ** 0.5 + ordered[middle] ** 0.5) / 2 or 1.0
    first, second = (_centred_kernel(squares, bandwidth).ravel() for squares in (first, second))
    variances = (first @ first) * (second @ second)
    return float(first @ second / variances**0.5) if variances > 0 else 0.0


def _centred_kernel(squares: np.ndarray, bandwidth: float) -> np.ndarray:
    size = len(squares)
    squares *= -0.5 / bandwidth**2
    kernel = np.exp(squares, out=squares)
    kernel -= 1
    sums = kernel.sum(axis=0)
    shift = (sums - sums.sum() / (2 * (size - 1))) / (size - 2)
    kernel -= shift
    kernel -= shift[:, None]
    kernel.flat[:: size + 1] = 0
    return kernel
