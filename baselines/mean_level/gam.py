"""The additive-model regression behind CAM and RESIT."""

import functools

import numpy as np

from causev import shared

from .base import standardise

SPLINES = 10
PENALTIES = np.logspace(-6, 6, 49)
#: pygam adds this to the diagonal of every penalty.
_RIDGE = np.sqrt(np.finfo(float).eps)


@shared
def gam_residuals(regressor: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Regress the standardised response on a penalised spline, and return the residuals."""
    return fit_gam(standardise(regressor), standardise(response))[0]


def fit_gam(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the residuals and the λ that minimises generalised cross-validation (γ = 1).

    The basis and penalty are pygam's, and the residuals are those of its `LinearGAM` at that λ.
    They come in closed form because one `LinearGAM.fit` costs ten times this whole search.
    """
    from pygam.utils import b_spline_basis

    basis = b_spline_basis(
        x, np.array([x.min(), x.max()]), SPLINES, sparse=False, periodic=False, verbose=False
    )
    gram = basis.T @ basis
    systems = gram + _RIDGE * np.eye(SPLINES) + PENALTIES[:, None, None] * _penalty()
    solved = np.linalg.solve(systems, np.column_stack([basis.T @ y, gram])[None])
    coefficients = solved[:, :, 0]
    freedom = np.trace(solved[:, :, 1:], axis1=1, axis2=2)
    squares = y @ y - 2 * coefficients @ (basis.T @ y) + (coefficients @ gram * coefficients).sum(1)
    best = np.argmin(squares / np.maximum(len(y) - freedom, 1e-6) ** 2)
    return y - basis @ coefficients[best], float(PENALTIES[best])


@functools.cache
def _penalty() -> np.ndarray:
    from pygam.penalties import derivative

    return derivative(SPLINES, None).toarray()
