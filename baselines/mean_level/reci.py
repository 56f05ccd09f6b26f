"""RECI: Blöbaum et al. (2018), arXiv:1802.06698."""

import numpy as np

from causev import MisfitMethod

from .base import unit_range


class RECI(MisfitMethod):
    """The smaller error of regression, on a scale of 0 to 1 (Blöbaum et al. 2018).

    As in cdt, the curve is a + b·u³. The score is the difference of the mean squared errors.
    """

    name = "reci"
    kind = "mean-level"
    unit_free = True

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        cubes, effect = unit_range(cause) ** 3, unit_range(effect)
        cubes, effect = cubes - cubes.mean(), effect - effect.mean()
        residuals = effect - cubes * (cubes @ effect) / (cubes @ cubes)
        return float(residuals @ residuals / len(residuals))
