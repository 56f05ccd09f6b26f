"""GRCI: the heteroscedastic noise model of Strobl and Lasko."""

import math
from typing import NamedTuple

import numpy as np

from causev import MisfitMethod

from .base import standardise, unit_range

_NEIGHBOURS = 10
_RIDGE = 1e-8
#: The least fitted spread, in standard deviations of the absolute errors.
_LEAST_SPREAD = 0.05


class GRCI(MisfitMethod):
    """Independent noise after fitting a location and a spread (Strobl and Lasko).

    Both are broken lines, whose number of knots is chosen by leaving out one row at a time. The
    misfit is the mutual information of the cause and the scaled residual, from nearest neighbours.
    """

    name = "grci"
    kind = "mean-level"
    unit_free = True
    fewest_rows = 23

    def prepare(self) -> None:
        self.misfit(*np.random.default_rng(0).random((2, 30)))

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        position, effect = unit_range(cause), standardise(effect)
        most = min(200, math.sqrt(len(cause) / 10))
        counts = np.unique(np.rint(np.linspace(2, most, 10)).astype(int))
        lines = [_BrokenLine.through(position, count) for count in counts]
        location, errors = _smooth(lines, effect)
        spread, _ = _smooth(lines, np.abs(errors), _LEAST_SPREAD)
        residuals = (effect - location) / spread
        # An exact fit leaves only rounding, in which there is no dependence to find.
        if np.abs(effect - location).max() < 1e-6:
            residuals = np.zeros(len(cause))
        return _information(cause, residuals)


class _BrokenLine(NamedTuple):
    """Least squares on equally spaced knots, with the line's heights at them as coefficients.

    A row then touches only its two knots, so a fit costs the same however many there are.
    """

    left: np.ndarray
    share: np.ndarray
    inverse: np.ndarray
    leverages: np.ndarray

    @classmethod
    def through(cls, position: np.ndarray, knots: int) -> "_BrokenLine":
        """Prepare the fits on positions from 0 to 1."""
        left = np.minimum((position * (knots - 1)).astype(np.intp), knots - 2)
        share = position * (knots - 1) - left
        products = (1 - share) ** 2, share * (1 - share), share**2
        first, both, second = (np.bincount(left, own, knots - 1) for own in products)
        # The authors' ridge is on the intercept, the first slope and the changes of slope.
        heights = np.eye(knots)
        slopes = np.diff(heights, axis=0) * (knots - 1)
        coefficients = np.vstack([heights[:1], slopes[:1], slopes[1:] - slopes[:-1]])
        gram, inner = _RIDGE * coefficients.T @ coefficients, np.arange(knots - 1)
        gram[inner, inner] += first
        gram[inner + 1, inner + 1] += second
        gram[inner, inner + 1] += both
        gram[inner + 1, inner] += both
        inverse = np.linalg.inv(gram)
        diagonal, beside = inverse.diagonal(), inverse.diagonal(1)
        leverages = products[0] * diagonal[left] + products[2] * diagonal[1:][left]
        return cls(left, share, inverse, leverages + 2 * products[1] * beside[left])

    def fit(self, target: np.ndarray) -> np.ndarray:
        """Return the fitted values."""
        knots, upper = len(self.inverse), self.share * target
        sums = np.bincount(self.left, target - upper, knots)
        sums[1:] += np.bincount(self.left, upper, knots - 1)
        heights = self.inverse @ sums
        return heights[self.left] + self.share * (heights[1:] - heights[:-1])[self.left]


def _smooth(
    lines: list[_BrokenLine], target: np.ndarray, floor: float = -np.inf
) -> tuple[np.ndarray, np.ndarray]:
    """Return the fit with the least leave-one-out error, and those errors."""
    scale = target.std(ddof=1) or 1.0
    target = target / scale
    candidates = [(np.full(len(target), target.mean()), np.full(len(target), 1 / len(target)))]
    candidates += [(line.fit(target), line.leverages) for line in lines]
    fits = [np.maximum(fit, floor) for fit, _ in candidates]
    errors = [(target - fit) / (1 - own) for fit, (_, own) in zip(fits, candidates, strict=True)]
    best = int(np.nanargmin([own @ own for own in errors]))
    return fits[best] * scale, errors[best] * scale


def _information(cause: np.ndarray, residuals: np.ndarray) -> float:
    """Return the mutual information of Kraskov et al. (2004), up to a term in the rows."""
    from scipy.spatial import cKDTree
    from scipy.special import digamma

    points = np.column_stack([cause - cause.mean(), residuals])
    points /= np.where(points.std(axis=0) > 0, points.std(axis=0), 1)
    tree = cKDTree(points, balanced_tree=False)
    reach = tree.query(points[tree.indices], [_NEIGHBOURS + 1], p=np.inf)[0][:, 0]
    reach += 1e-10  # A row on the boundary counts, whatever the rounding.
    total = 0.0
    for values in points[tree.indices].T:
        ordered = np.sort(values)
        near = ordered.searchsorted(values + reach, "right") - ordered.searchsorted(values - reach)
        total += digamma(near).mean()
    return -total
