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
        x, y = standardise(x), standardise(y)
        slope = x @ y / len(x)
        rows = np.array([x, standardise(y - slope * x), y, standardise(x - slope * y)])
        return float(_negentropy(rows) @ [1, 1, -1, -1])


def _negentropy(rows: np.ndarray) -> np.ndarray:
    """Approximate each standardised row's negentropy, by the formula that lingam uses."""
    even = np.log(np.cosh(rows)).mean(axis=1) - 0.37457
    odd = (rows * np.exp(-(rows**2) / 2)).mean(axis=1)
    return 79.047 * even**2 + 7.4129 * odd**2
