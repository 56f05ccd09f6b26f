"""CAM: Bühlmann, Peters and Ernest (2014), Annals of Statistics 42, 2526–2556."""

import numpy as np

from .base import EngineMethod
from .gam import gam_residuals


class CAM(EngineMethod):
    """The likelier additive model with Gaussian noise (Bühlmann et al. 2014).

    The direction with the smaller log var(cause) + log var(GAM residual) wins, and the score is
    the difference.
    """

    name = "cam"
    unit_free = True

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        # The residuals are those of standardised variables, whose own variances cancel.
        forward, backward = gam_residuals(x, y, self.engine), gam_residuals(y, x, self.engine)
        return float(np.log(backward.var() / forward.var()))
