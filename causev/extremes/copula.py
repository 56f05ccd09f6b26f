"""Conditional quantiles of an extreme-value copula."""

import math

import numpy as np

from ..core.types import Floats
from .jit import kernel
from .pickands import KNOTS, Pickands


def conditional_quantiles(pickands: Pickands, exponentials: Floats, levels: Floats) -> Floats:
    """Return the quantiles of V given U = exp(−exponentials), one row a level."""
    return _invert(KNOTS, pickands.pieces, exponentials, levels)


@kernel
def _derivative(
    e: float, w: float, offset: float, value: float, slope: float, curve: float
) -> tuple[float, float]:
    """Return ∂C/∂u = exp(e − e·A/w)·(A + (1 − w)·A′), and its derivative in w."""
    a = value + offset * (slope + offset * curve)
    da = slope + 2 * offset * curve
    ratio = math.exp(e - e * a / w)
    tangent = a + (1 - w) * da
    return ratio * tangent, ratio * (e * (a - w * da) / (w * w) * tangent + 2 * (1 - w) * curve)


@kernel
def _invert(knots: Floats, pieces: Floats, exponentials: Floats, levels: Floats) -> Floats:
    """Solve ∂C/∂u = τ for v, where e = −log u and w = e/(e − log v).

    The derivative rises from 0 to 1 with w, but may be flat or steep. So the knot interval is
    found by bisection, and Newton's method falls back on bisection inside it.
    """
    out = np.empty((len(levels), len(exponentials)))
    for row in range(len(levels)):
        level = levels[row]
        for column in range(len(exponentials)):
            e = exponentials[column]
            k, last = 0, len(pieces)
            while last - k > 1:
                mid = (k + last) // 2
                if _derivative(e, knots[mid], 0.0, pieces[mid, 0], pieces[mid, 1], 0.0)[0] < level:
                    k = mid
                else:
                    last = mid
            low, high = knots[k], knots[k + 1]
            w = (low + high) / 2
            for _ in range(200):
                value, slope = _derivative(
                    e, w, w - knots[k], pieces[k, 0], pieces[k, 1], pieces[k, 2]
                )
                if value < level:
                    low = w
                else:
                    high = w
                step = (value - level) / slope
                tolerance = 1e-10 * min(w, 1 - w)
                if abs(step) <= tolerance or high - low <= tolerance:
                    break
                w = w - step if low < w - step < high else (low + high) / 2
            out[row, column] = math.exp(-e * (1 - w) / w)
    return out
