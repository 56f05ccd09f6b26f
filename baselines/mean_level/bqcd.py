"""bQCD: Tagasovska, Chavez-Demoulin and Vatter (2020), ICML, PMLR 119."""

import numpy as np

from causev import require_extra

from .base import MeanLevelMethod

require_extra("bqcd", "pyvinecopulib")


class BQCD(MeanLevelMethod):
    """Quantile losses of a nonparametric copula, on normal scores (Tagasovska et al. 2020).

    The smaller of S_X + S_Y|X and S_Y + S_X|Y wins, and the score is the second's share of their
    sum, less ½. The losses are taken at 3 Gauss–Legendre levels, or 1 below 200 rows. The copula
    needs continuous values, so ties are broken at random, seeded.
    """

    name = "bqcd"
    unit_free = True

    def compare(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> float:
        import pyvinecopulib as pv
        from scipy.special import ndtri

        u, v = _uniform_ranks(x, rng), _uniform_ranks(y, rng)
        if np.array_equal(u[np.argsort(v)], v[np.argsort(u)]):
            return 0.0  # The ranks look the same with X and Y swapped.
        controls = pv.FitControlsBicop(family_set=[pv.tll], nonparametric_method="constant")
        copula = pv.Bicop.from_data(_columns(u, v), controls=controls)
        x, y = ndtri(u), ndtri(v)
        forward = backward = 0.0
        nodes, weights = np.polynomial.legendre.leggauss(3 if len(x) >= 200 else 1)
        for level, weight in zip((nodes + 1) / 2, weights, strict=True):
            levels = np.full(len(x), level)
            y_given_x, x_given_y = (
                copula.hinv1(_columns(u, levels)),
                copula.hinv2(_columns(levels, v)),
            )
            forward += weight * (_loss(x, level, level) + _loss(y, y_given_x, level))
            backward += weight * (_loss(y, level, level) + _loss(x, x_given_y, level))
        return backward / (forward + backward) - 0.5


def _uniform_ranks(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    order = np.lexsort((rng.random(len(values)), values))
    return (np.argsort(order) + 1) / (len(values) + 1)


def _columns(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asfortranarray(np.column_stack([first, second]))


def _loss(values: np.ndarray, probability: np.ndarray | float, level: float) -> float:
    """Return the mean pinball loss of the empirical quantiles at `probability`."""
    predicted = np.interp(probability, np.linspace(0, 1, len(values)), np.sort(values))
    residuals = values - predicted
    return float(np.mean((level - (residuals < 0)) * residuals))
