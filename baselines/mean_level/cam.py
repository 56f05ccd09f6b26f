"""CAM: Bühlmann, Peters and Ernest (2014), Annals of Statistics 42, 2526–2556."""

import numpy as np

from .gam import GamMethod, gam_residuals


class CAM(GamMethod):
    """The likelier additive model with Gaussian noise (Bühlmann et al. 2014).

    The direction with the smaller log var(cause) + log var(GAM residual) wins, and the score is
    the difference.
    """

    name = "cam"
    unit_free = True

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        # The residuals are those of standardised variables, whose own variances cancel.
        return float(np.log(gam_residuals(cause, effect).var()))
