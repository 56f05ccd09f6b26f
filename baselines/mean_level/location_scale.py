"""A regression of location and scale by penalised splines, which LOCI and ROCHE share.

Their authors fit these models by a neural network. This fit is ours.
"""

import functools
import math

import numpy as np
from scipy.linalg.lapack import dposv

from .base import standardise

_ROUNDS = 6
#: Student noise starts with the last of these, and takes the likeliest after half of the rounds.
_FREEDOMS = (4.0, 12.0, 60.0)
#: The penalties on the second differences of the coefficients of the location and the log scale.
_LOCATION_PENALTY, _SCALE_PENALTY = 0.1, 1.0
_LOCATION_KNOTS, _SCALE_KNOTS = 18, 16
#: No scale falls below this share of the effect's standard deviation, as on a constant stretch.
_LEAST_SCALE = 1e-3


def scaled_residuals(cause: np.ndarray, effect: np.ndarray, student: bool) -> np.ndarray:
    """Return (effect − location)/scale, fitted by maximum likelihood.

    The noise is Gaussian or, with `student`, Student's with fitted degrees of freedom. Each round
    is a weighted least-squares fit of the location, and a step of Fisher scoring for the log scale.
    """
    cause, effect = standardise(cause), standardise(effect)
    growth = (len(cause) / 1_000) ** (0.5 if len(cause) < 1_000 else 0.2)
    ordered = np.sort(cause)
    location_basis = _basis(cause, ordered, round(_LOCATION_KNOTS * growth))
    scale_basis = _basis(cause, ordered, round(_SCALE_KNOTS * growth))
    location_penalty = _LOCATION_PENALTY * _roughness(len(location_basis))
    scale_penalty = _SCALE_PENALTY * _roughness(len(scale_basis))
    scale_gram, freedom = scale_basis @ scale_basis.T, _FREEDOMS[-1] if student else math.inf
    precision, weights = np.ones(len(cause)), np.ones(len(cause))
    coefficients = None
    for number in range(_ROUNDS):
        weighted = location_basis * (weights * precision)
        fit = dposv(weighted @ location_basis.T + location_penalty, weighted @ effect)[1]
        residuals = effect - fit @ location_basis
        if coefficients is None:
            # The logarithms of the residuals give a start that outliers hardly move.
            start = np.log(np.abs(residuals) + _LEAST_SCALE) + 0.6
            coefficients = dposv(scale_gram + scale_penalty, scale_basis @ start)[1]
        else:
            squares = residuals**2 * precision
            gradient = scale_basis @ (squares * _student_weights(squares, freedom) - 1)
            information = 2 / (1 + 3 / freedom) * scale_gram + scale_penalty
            step = dposv(information, gradient - scale_penalty @ coefficients)[1]
            coefficients += np.clip(step, -1, 1)
        precision = np.exp(-2 * np.maximum(coefficients @ scale_basis, math.log(_LEAST_SCALE)))
        if student and number + 1 == _ROUNDS // 2:
            freedom = _likeliest_freedom(residuals**2 * precision)
        weights = _student_weights(residuals**2 * precision, freedom)
    return residuals * np.sqrt(precision)


def _likeliest_freedom(squares: np.ndarray) -> float:
    """Choose among `_FREEDOMS`, each with the scale at which it has the residuals' median size."""
    from scipy.special import gammaln, stdtrit

    freedoms = np.array(_FREEDOMS)
    typical = np.partition(squares, len(squares) // 2)[len(squares) // 2] + 1e-12
    widths = freedoms * typical / stdtrit(freedoms, 0.75) ** 2
    constants = gammaln((freedoms + 1) / 2) - gammaln(freedoms / 2) - np.log(widths) / 2
    logarithms = np.log1p(squares / widths[:, None]).mean(axis=1)
    return float(freedoms[np.argmax(constants - (freedoms + 1) / 2 * logarithms)])


def _student_weights(squares: np.ndarray, freedom: float) -> np.ndarray:
    return (1 + 1 / freedom) / (1 + squares / freedom)


def _basis(values: np.ndarray, ordered: np.ndarray, intervals: int) -> np.ndarray:
    """Return cubic B-splines with knots at quantiles, one a row."""
    from scipy.interpolate import BSpline

    places = np.linspace(0, len(ordered) - 1, max(intervals, 1) + 1)
    knots = np.unique(ordered[np.rint(places).astype(int)])
    knots = np.concatenate([knots[[0, 0, 0]], knots, knots[[-1, -1, -1]]])
    count = len(knots) - 4
    return np.ascontiguousarray(BSpline.construct_fast(knots, np.eye(count), 3)(values).T)


@functools.cache
def _roughness(count: int) -> np.ndarray:
    differences = np.diff(np.eye(count), 2, axis=0)
    return differences.T @ differences + 1e-8 * np.eye(count)
