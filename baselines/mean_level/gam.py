"""The additive-model regression behind CAM and RESIT."""

import numpy as np
from scipy.linalg.lapack import dgesv, dsygv

from causev import MisfitMethod, shared

from .base import PaperMethod, standardise

SPLINES = 10
PENALTIES = np.logspace(-6, 6, 49)
_EXTRA = PENALTIES[:, None] - 1
#: pygam adds this to the diagonal of every penalty.
_RIDGE = np.sqrt(np.finfo(float).eps) * np.eye(SPLINES)
_DIFFERENCES = np.diff(np.eye(SPLINES), 2, axis=0)
_PENALTY = _DIFFERENCES.T @ _DIFFERENCES
#: The four cubic B-splines that are not 0 on a knot interval, as polynomials.
_PIECES = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class GamMethod(PaperMethod, MisfitMethod):
    """A method that judges each direction by the residuals of `gam_residuals`."""

    def prepare(self) -> None:
        self.misfit(*np.random.default_rng(0).random((2, 30)))


@shared
def gam_residuals(regressor: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Regress the standardised response on a penalised spline, and return the residuals."""
    return fit_gam(standardise(regressor), standardise(response))[0]


def spline_basis(x: np.ndarray) -> np.ndarray:
    """Return pygam's basis: cubic B-splines on equally spaced knots over the range of x."""
    low = x.min()
    position = (x - low) * ((SPLINES - 3) / (x.max() - low))
    interval = np.minimum(position.astype(np.intp), SPLINES - 4)
    basis = np.zeros((len(x), SPLINES))
    powers = np.vander(position - interval, 4, increasing=True)
    basis[np.arange(len(x))[:, None], interval[:, None] + np.arange(4)] = powers @ _PIECES
    return basis


def fit_gam(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the residuals and the λ that minimises generalised cross-validation (γ = 1).

    The residuals are those of pygam's `LinearGAM` at that λ. In the coordinates that make both
    the Gram matrix and the penalty diagonal, the whole search costs a fiftieth of one such fit.
    """
    basis = spline_basis(x)
    gram, moments = basis.T @ basis, basis.T @ y
    ridged = gram + _RIDGE
    roughness, axes, _ = dsygv(_PENALTY, ridged + _PENALTY)
    roughness[:2] = 0  # A straight line has none.
    shrinkage = 1 / (1 + _EXTRA * roughness)
    coefficients = (shrinkage * (moments @ axes)) @ axes.T
    freedom = shrinkage @ (axes * (gram @ axes)).sum(axis=0)
    squares = y @ y - 2 * coefficients @ moments + (coefficients @ gram * coefficients).sum(axis=1)
    best = PENALTIES[np.argmin(squares / np.maximum(len(y) - freedom, 1e-6) ** 2)]
    return y - basis @ dgesv(ridged + best * _PENALTY, moments)[2], float(best)
