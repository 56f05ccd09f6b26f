"""Partial tail correlation: Jiang, Richards, Huser and Bolin (2025), arXiv:2505.08008."""

import math

import numpy as np

#: The authors' shift, which centres the transformed Pareto variable.
_SHIFT = 0.9352


def on_pareto_scale(values: np.ndarray) -> np.ndarray:
    """Give each column the shifted Pareto distribution of index 2. Earlier rows lose ties."""
    ranks = values.argsort(axis=0, kind="stable").argsort(axis=0)
    return (1 - ranks / len(values)) ** -0.5 - _SHIFT


def partial_tail_correlation(
    x: np.ndarray, y: np.ndarray, given: np.ndarray, percent: float
) -> tuple[float, float]:
    """Return the strength of the tail dependence of two variables given others, and its p-value.

    All are `on_pareto_scale`, and `given` has a column for each of the others. The test looks at
    `percent` of the rows, and can reject nothing if they are too few for so many others.
    """
    from scipy.special import stdtr

    size, others = given.shape
    count = math.floor(size * percent / 100)
    if count - others - 2 < 1:
        return 0.0, 1.0
    pareto = np.column_stack([x, y, given])
    linear = pareto + np.log(-np.expm1(-pareto))  # log(exp(Z) − 1), without overflow.
    residuals = linear[:, :2]
    if others:
        own, joint = _tail_matrix(pareto[:, 2:], count), _tail_matrix(pareto, count)
        residuals = residuals - linear[:, 2:] @ np.linalg.lstsq(own, joint[2:, :2], rcond=None)[0]
    directions, shortest = _directions(residuals, count)
    products = directions.prod(axis=1)
    variance = products @ products / (count - 1) - (products.sum() / (count - 1)) ** 2
    freedom = count - others - 2
    # Where the products are nearly all alike, the authors' variance can fall below 0.
    statistic = math.sqrt(freedom / max(variance, 1e-12)) * products.mean()
    scale = count / size * shortest**2 if others else 2
    return float(scale * products.mean()), float(2 * stdtr(freedom, -abs(statistic)))


def _directions(table: np.ndarray, count: int) -> tuple[np.ndarray, float]:
    """Return the longest rows, each divided by its length, and the least of those lengths."""
    lengths = np.sqrt((table**2).sum(axis=1))
    rows = np.argpartition(lengths, -count)[-count:]
    return table[rows] / lengths[rows, None], float(lengths[rows].min())


def _tail_matrix(table: np.ndarray, count: int) -> np.ndarray:
    directions, _ = _directions(table, count)
    return table.shape[1] * directions.T @ directions / count
