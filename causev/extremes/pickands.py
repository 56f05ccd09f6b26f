"""A valid Pickands function from raw estimates: the constrained median spline (COBS)."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.types import Floats
from .median_spline import Programme, solve

KNOT_COUNT = 20
#: The weight λ of max A″. COBS searches over λ; one small value gives nearly the same scores.
ROUGHNESS_PENALTY = 0.001


def _spread(probabilities: Floats) -> Floats:
    """Place 10, 20, 40, 20 and 10% of the points in the five fifths of [0, 1]."""
    return np.interp(probabilities, [0, 0.1, 0.3, 0.7, 0.9, 1], np.linspace(0, 1, 6))


KNOTS = _spread(np.linspace(0, 1, KNOT_COUNT))


@functools.cache
def direction_grid(count: int) -> Floats:
    """Return `count` directions inside (0, 1), symmetric about ½ and densest there."""
    grid = _spread((np.arange(count) + 0.5) / count)
    grid.flags.writeable = False
    return grid


@dataclass(frozen=True, eq=False)
class Pickands:
    """A Pickands dependence function A(w), where w = log F(x) / (log F(x) + log G(y)).

    It is convex, with A(0) = A(1) = 1 and max(w, 1 − w) ≤ A(w) ≤ 1. Call it to evaluate it.

    Attributes
    ----------
    directions, raw : ndarray
        The min-projection estimates that it was fitted to.
    coefficients : ndarray
        Its quadratic B-spline coefficients.
    """

    directions: Floats
    raw: Floats
    coefficients: Floats

    @property
    def pieces(self) -> Floats:
        """A, A′ and A″/2 at the left knot of each interval, one row an interval."""
        return _taylor_map() @ self.coefficients

    def __call__(self, w: ArrayLike) -> Floats:
        interval, offset = _locate(np.asarray(w, float))
        value, slope, curve = np.moveaxis(self.pieces[interval], -1, 0)
        return np.asarray(value + offset * (slope + offset * curve))

    def mirrored(self) -> "Pickands":
        """Return A(1 − w), the function of the pair with X and Y swapped."""
        return Pickands(self.directions, self.raw[::-1], self.coefficients[::-1].copy())


def fit_pickands(raw: Floats) -> Pickands:
    """Minimise ½·Σ|raw − A| + λ·max A″ over valid A, for estimates on `direction_grid`."""
    return Pickands(direction_grid(len(raw)), raw, solve(_programme(len(raw)), raw)[:-1])


def _locate(w: Floats) -> tuple[np.ndarray, Floats]:
    interval = np.searchsorted(KNOTS[1:-1], w, side="right")
    return interval, w - KNOTS[interval]


@functools.cache
def _taylor_map() -> Floats:
    """Map B-spline coefficients to A, A′ and A″/2 at the left knot of each interval."""
    padded = np.concatenate([[0], KNOTS, [1]])
    identity = np.eye(KNOT_COUNT + 1)
    slopes = 2 * np.diff(identity, axis=0) / (padded[2:] - padded[:-2])[:, None]
    values = identity[:-1] + slopes * np.diff(padded)[:-1, None] / 2
    curves = np.diff(slopes, axis=0) / (2 * np.diff(KNOTS))[:, None]
    return np.stack([values[:-1], slopes[:-1], curves], axis=1)


@functools.cache
def _programme(count: int) -> Programme:
    """Set up the linear programme. The unknowns are the coefficients, then max A″."""
    taylor = _taylor_map()
    interval, offset = _locate(direction_grid(count))
    design = np.einsum("ip,ipc->ic", offset[:, None] ** np.arange(3), taylor[interval])
    basis = np.take_along_axis(design, interval[:, None] + np.arange(3), axis=1)

    peak = KNOT_COUNT + 1
    band = np.arange(KNOT_COUNT - 1)[:, None] + np.arange(3)
    curvature = 2 * np.take_along_axis(taylor[:, 2], band, axis=1)
    slope = 2 / KNOTS[1]
    # A″ ≥ 0; A″ ≤ peak; A′(0) ≥ −1 and A′(1) ≤ 1, which with convexity is A ≥ max(w, 1 − w).
    rows = [
        *((where, [*entries, 0], 0) for where, entries in zip(band, curvature, strict=True)),
        *((where, [*-entries, 1], 0) for where, entries in zip(band, curvature, strict=True)),
        (band[0], [-slope, slope, 0, 0], -1),
        (band[-1], [0, slope, -slope, 0], -1),
    ]
    # Start from A(w) = 1 − 0.8·w(1 − w), whose coefficients are its blossom at adjacent knots.
    left, right = np.concatenate([[0], KNOTS]), np.concatenate([KNOTS, [1]])
    initial = 1 - 0.8 * ((left + right) / 2 - left * right)
    return Programme(
        basis=np.ascontiguousarray(basis.T),
        starts=np.searchsorted(interval, np.arange(KNOT_COUNT)).astype(np.uint64),
        columns=np.array([[*row[0], peak] for row in rows], dtype=np.uint64),
        entries=np.array([row[1] for row in rows], dtype=float),
        bounds=np.array([row[2] for row in rows], dtype=float),
        cost=np.append(np.zeros(peak), ROUGHNESS_PENALTY),
        initial=np.append(initial, 10.0),
        fixed=np.array([0, KNOT_COUNT]),
    )
