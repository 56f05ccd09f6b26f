"""RESIT: Peters, Mooij, Janzing and Schölkopf (2014), JMLR 15, 2009–2053."""

import numpy as np

from causev import require_integer

from .base import MeanLevelMethod, standardise
from .gam import gam_residuals


class RESIT(MeanLevelMethod):
    """The direction whose GAM residual depends less on the regressor (Peters et al. 2014).

    The score is the difference of the two HSIC statistics; their p-values saturate and tie.

    Parameters
    ----------
    sample : {"joint", "whole"}
        The rows that it sees.
    max_rows : int
        HSIC needs memory in the square of the rows. Past this many it sees a seeded subsample;
        the regressions still use every row.
    """

    name = "resit"
    unit_free = True
    compiles = True

    def __init__(self, *, sample: str = "joint", max_rows: int = 2000) -> None:
        super().__init__(sample=sample)
        self.max_rows = max_rows

    def validate(self) -> None:
        super().validate()
        require_integer("max_rows", self.max_rows, 20, 10_000)

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        rows = np.arange(len(x))
        if len(x) > self.max_rows:
            rows = rng.choice(rows, self.max_rows, replace=False)
        forward = hsic(standardise(x)[rows], standardise(gam_residuals(x, y))[rows])
        backward = hsic(standardise(y)[rows], standardise(gam_residuals(y, x))[rows])
        return backward - forward


def hsic(regressor: np.ndarray, residual: np.ndarray) -> float:
    """Return hyppo's HSIC statistic. Both variables get the first one's median bandwidth."""
    from hyppo.independence import Hsic

    # These are hyppo's own Gaussian kernels, built without its slow input checks.
    first, second = (np.abs(values[:, None] - values) for values in (regressor, residual))
    bandwidth = np.median(first[~np.eye(len(first), dtype=bool)]) or 1.0
    first, second = (1 - np.exp(-0.5 * (gaps / bandwidth) ** 2) for gaps in (first, second))
    return float(Hsic(compute_kernel=None).statistic(first, second))
