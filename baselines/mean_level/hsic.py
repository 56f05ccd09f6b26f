"""HSIC with Gaussian kernels, in time and memory that grow in step with the rows.

A Gaussian kernel is an integral over products of two narrower Gaussians, and a sum over a grid of
centres gives that integral to five digits. Each value is near only a dozen centres, so the n × n
kernel matrices are never formed.
"""

import math
from typing import Any

import numpy as np

#: The distance between centres in bandwidths, and how many of them a value reaches.
_SPACING, _REACH = 0.45, 11
#: Values further apart than this many bandwidths have nothing in common.
_FAR = 5.0
_QUANTILES = 160


def hsic(first: np.ndarray, second: np.ndarray) -> float:
    """Return the mean product of two doubly centred kernel matrices, with entries exp(−d²/m).

    Here d is a difference of two values, and m the median of that variable's non-zero d².
    """
    size, a, b = len(first), _features(first), _features(second)
    products = a.T @ b / size
    a_mean, b_mean = a.sum(axis=0) / size, b.sum(axis=0) / size
    uncentred = products.data @ products.data
    return float(
        uncentred - 2 * a_mean @ (products @ b_mean) + (a_mean @ a_mean) * (b_mean @ b_mean)
    )


def _bandwidth(ordered: np.ndarray) -> float:
    """Return the median non-zero distance, between evenly spaced quantiles if there are many."""
    points = ordered
    if len(points) > _QUANTILES:
        points = ordered[(2 * np.arange(_QUANTILES) + 1) * len(ordered) // (2 * _QUANTILES)]
    if points[0] == points[-1]:
        points = ordered[[0, -1]]
    distances = (points - points[:, None]).ravel()
    distances = distances[distances > 0]
    if not len(distances):
        return 1.0
    return float(np.partition(distances, len(distances) // 2)[len(distances) // 2])


def _features(values: np.ndarray) -> Any:
    """Return a sparse matrix F with a row for each value, such that F·Fᵀ is the kernel matrix."""
    from scipy.sparse import csr_array

    order = values.argsort()
    ordered = values[order]
    # Closing the wide gaps changes no entry, and keeps an outlier from needing many centres.
    gaps = np.minimum(np.diff(ordered, prepend=ordered[0]) / _bandwidth(ordered), _FAR)
    places = np.empty(len(values))
    places[order] = gaps.cumsum() / _SPACING
    nearest = np.rint(places)
    distances = (places - nearest)[:, None] - (np.arange(_REACH) - _REACH // 2)
    heights = np.exp(-2 * _SPACING**2 * distances**2) * math.sqrt(2 * _SPACING / math.sqrt(math.pi))
    centres = nearest.astype(np.int32)[:, None] + np.arange(_REACH, dtype=np.int32)
    starts = np.arange(0, heights.size + 1, _REACH, dtype=np.int32)
    return csr_array((heights.ravel(), centres.ravel(), starts))
