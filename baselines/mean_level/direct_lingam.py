"""DirectLiNGAM: Shimizu et al. (2011), JMLR 12, 1225–1248."""

import numpy as np

from .base import MeanLevelMethod, standardise


class DirectLiNGAM(MeanLevelMethod):
    """A linear model with non-Gaussian noise, by a likelihood ratio (Shimizu et al. 2011).

    The score is the difference in mutual information by whose sign lingam orders two variables.
    """

    name = "direct-lingam"
    unit_free = True

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        import lingam

        model = lingam.DirectLiNGAM()
        x, y = standardise(x), standardise(y)
        return float(model._diff_mutual_info(x, y, model._residual(x, y), model._residual(y, x)))
