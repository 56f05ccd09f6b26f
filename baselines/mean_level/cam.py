"""CAM: Bühlmann, Peters and Ernest (2014), Annals of Statistics 42, 2526–2556."""

import numpy as np

from .base import MeanLevelMethod
from .gam import gam_residuals


class CAM(MeanLevelMethod):
    """The likelier additive model with Gaussian noise (Bühlmann et al. 2014).

    The direction with the smaller log var(cause) + log var(GAM residual) wins, and the score is
    the difference.
    """

    name = "cam"
    unit_free = True

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        # The residuals are those of standardised variables, whose own variances cancel.
        return float(np.log(gam_residuals(y, x).var() / gam_residuals(x, y).var()))
