"""Quantile losses of the marginal and conditional tail models."""

import functools

import numpy as np

from ..core.types import Floats
from .jit import kernel
from .model import TailModel


@functools.cache
def quadrature(count: int) -> tuple[Floats, Floats]:
    """Return the Gauss–Legendre levels and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def forecasts(model: TailModel, x: Floats, y: Floats, levels: Floats) -> tuple[Floats, ...]:
    """Return the quantiles of the excesses of X, Y, X given Y and Y given X; one row a level."""
    alone = model.x.excess(levels), model.y.excess(levels)
    return *alone, model.swapped().predict(y, levels), model.predict(x, levels)


@kernel
def _pinball(residual: float, level: float) -> float:
    """Return (τ − 1{r < 0})·r."""
    return (level - (residual < 0)) * residual


@kernel
def mean_losses(
    x: Floats,
    y: Floats,
    x_alone: Floats,
    y_alone: Floats,
    x_given_y: Floats,
    y_given_x: Floats,
    levels: Floats,
) -> Floats:
    """Average the pinball loss for each of the four `forecasts`: one column a level."""
    out = np.zeros((4, len(levels)))
    for k in range(len(levels)):
        for i in range(len(x)):
            out[0, k] += _pinball(x[i] - x_alone[k], levels[k]) / len(x)
            out[1, k] += _pinball(y[i] - y_alone[k], levels[k]) / len(x)
            out[2, k] += _pinball(x[i] - x_given_y[k, i], levels[k]) / len(x)
            out[3, k] += _pinball(y[i] - y_given_x[k, i], levels[k]) / len(x)
    return out
