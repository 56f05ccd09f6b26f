"""CausEV written plainly, with NumPy, SciPy and HiGHS.

It is the baseline of the speed benchmark, and the tests' oracle for the compiled kernels. It
shares only the grids and λ with them.
"""

import numpy as np
from scipy import optimize, sparse, stats
from scipy.interpolate import BSpline

from causev import PairwiseCausalMethod, TailSample
from causev.extremes.pickands import KNOTS, ROUGHNESS_PENALTY, direction_grid

_PADDED_KNOTS = np.concatenate([[0, 0], KNOTS, [1, 1]])


def fit_gpd(excesses: np.ndarray) -> tuple[float, float]:
    """Return the maximum-likelihood shape and scale."""
    shape, _, scale = stats.genpareto.fit(excesses / excesses.mean(), 0.1, floc=0)
    return shape, scale * excesses.mean()


def raw_pickands(x: np.ndarray, y: np.ndarray, level: float, directions: np.ndarray) -> np.ndarray:
    """Estimate A(w) by the min-projection."""
    ex, ey = (-np.log(stats.rankdata(values) / (len(x) + 1)) for values in (x, y))
    estimates = []
    for w in directions:
        minima = np.minimum(ex / w, ey / (1 - w))
        cutoff = np.quantile(minima, 1 - level)
        below = minima[minima < cutoff * (1 - 1e-12)]
        estimates.append(len(below) / ((len(x) - len(below)) * cutoff + below.sum()))
    return np.array(estimates)


def valid_pickands(directions: np.ndarray, raw: np.ndarray) -> tuple[BSpline, float]:
    """Fit the constrained median spline as a linear programme; return it and the minimum."""
    size, count = len(KNOTS) + 1, len(raw)
    basis = BSpline(_PADDED_KNOTS, np.eye(size), 2)
    curvature = basis((KNOTS[1:] + KNOTS[:-1]) / 2, nu=2)
    # The unknowns are the coefficients, max A″, and the residuals' positive and negative parts.
    shape_rows = np.vstack([-curvature, curvature, -basis(0, nu=1), basis(1, nu=1)])
    peak = np.repeat([0, -1, 0], [len(curvature), len(curvature), 2])[:, None]
    identity = sparse.eye(count)
    solution = optimize.linprog(
        np.concatenate([np.zeros(size), [ROUGHNESS_PENALTY], np.full(2 * count, 0.5)]),
        A_ub=sparse.hstack([shape_rows, peak, sparse.csr_matrix((len(peak), 2 * count))]),
        b_ub=np.repeat([0, 1], [2 * len(curvature), 2]),
        A_eq=sparse.hstack([basis(directions), np.zeros((count, 1)), identity, -identity]),
        b_eq=raw,
        bounds=[(1, 1), *[(None, None)] * (size - 2), (1, 1), *[(0, None)] * (1 + 2 * count)],
        method="highs",
    )
    return BSpline(_PADDED_KNOTS, solution.x[:size], 2), solution.fun


def conditional_quantiles(pickands: BSpline, u: np.ndarray, level: float) -> np.ndarray:
    """Solve ∂C(u, v)/∂u = level for v, by bisection."""
    low, high = np.zeros(len(u)), np.ones(len(u))
    for _ in range(45):
        v = (low + high) / 2
        w = np.log(u) / np.log(u * v)
        slope = (u * v) ** pickands(w) / u * (pickands(w) + (1 - w) * pickands(w, nu=1))
        low, high = np.where(slope < level, v, low), np.where(slope < level, high, v)
    return (low + high) / 2


class PlainCausEV(PairwiseCausalMethod):
    """The method ``causev`` without compiled code."""

    name = "plain"
    kind = "extreme"

    def score(self, sample: TailSample) -> float:
        directions = direction_grid(500)
        raw = raw_pickands(sample.x, sample.y, sample.threshold, directions)
        pickands = valid_pickands(directions, raw)[0]
        mirrored = BSpline(_PADDED_KNOTS, pickands.c[::-1], 2)
        x_margin, y_margin = (
            stats.genpareto(shape, cutoff, scale)
            for (shape, scale), cutoff in zip(
                map(fit_gpd, sample.excesses), sample.cutoffs, strict=True
            )
        )
        x, y = sample.joint_exceedances
        forward = backward = 0.0
        nodes, weights = np.polynomial.legendre.leggauss(3)
        for level, weight in zip((nodes + 1) / 2, weights, strict=True):
            y_given_x = y_margin.ppf(conditional_quantiles(pickands, x_margin.cdf(x), level))
            x_given_y = x_margin.ppf(conditional_quantiles(mirrored, y_margin.cdf(y), level))
            forward += weight * (
                _loss(x - x_margin.ppf(level), level) + _loss(y - y_given_x, level)
            )
            backward += weight * (
                _loss(y - y_margin.ppf(level), level) + _loss(x - x_given_y, level)
            )
        return backward / (forward + backward) - 0.5


def _loss(residuals: np.ndarray, level: float) -> float:
    return float(np.mean((level - (residuals < 0)) * residuals))
