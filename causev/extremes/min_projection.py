"""The raw Pickands function, by the min-projection of Mhalla, Opitz and Chavez-Demoulin."""

import math

import numpy as np

from .._types import Floats, Integers
from ..margin import Margin, quantile_position
from .jit import kernel


def raw_pickands(x: Margin, y: Margin, directions: Floats) -> Floats:
    """Estimate A(w) in each direction w, where w is the share of X."""
    size = len(x.values)
    index, fraction = quantile_position(size, 1 - x.level)
    return _min_projection(
        _exponential_scores(x),
        _exponential_scores(y),
        *_partners(x.rows, y.rows, size),
        directions,
        size,
        index,
        fraction,
    )


def _exponential_scores(margin: Margin) -> Floats:
    if "scores" not in margin.cache:
        margin.cache["scores"] = _scores(margin.top, margin.values)
    return margin.cache["scores"]


@kernel
def _scores(top: Floats, values: Floats) -> Floats:
    """Return E = −log(rank/(n + 1)) for the decreasing largest values, ties averaged."""
    out = np.empty(len(top))
    start = 0
    while start < len(top):
        stop = start + 1
        while stop < len(top) and top[stop] == top[start]:
            stop += 1
        tied = stop - start
        if stop == len(top):  # The last run of ties may go on below the values that were kept.
            tied = 0
            for value in values:
                tied += value == top[start]
        score = -math.log1p(-(start + (tied + 1) / 2) / (len(values) + 1))
        for index in range(start, stop):
            out[index] = score
        start = stop
    return out


@kernel
def _partners(x_rows: Integers, y_rows: Integers, size: int) -> tuple[Integers, Integers]:
    """Find the place of each of X's top rows among Y's, and back; `size` if it is not there."""
    place = np.full(size, size, np.int32)
    in_y = np.empty(len(x_rows), np.int32)
    in_x = np.full(len(y_rows), size, np.int32)
    for j in range(len(y_rows)):
        place[y_rows[j]] = j
    for i in range(len(x_rows)):
        in_y[i] = place[x_rows[i]]
        if in_y[i] < size:
            in_x[in_y[i]] = i
    return in_y, in_x


@kernel
def _min_projection(
    ex: Floats,
    ey: Floats,
    in_y: Integers,
    in_x: Integers,
    directions: Floats,
    size: int,
    index: int,
    fraction: float,
) -> Floats:
    """Return d / ((n − d)·t + Σ_{M<t} M) for M = min(E_X/w, E_Y/(1 − w)).

    Here t is the quantile of M at position `index` + `fraction`, and d counts M < t. The lowest
    values of M come from merging the two sorted lists, each row counted where it first appears.
    """
    out = np.empty(len(directions))
    lowest = np.empty(index + 3)
    for d in range(len(directions)):
        x_factor, y_factor = 1 / directions[d], 1 / (1 - directions[d])
        i = j = found = np.uint64(0)
        one = np.uint64(1)
        total = 0.0
        while found < index + 2:
            from_x, from_y = ex[i] * x_factor, ey[j] * y_factor
            if from_x <= from_y:
                if in_y[i] >= np.int64(j):
                    lowest[found] = from_x
                    total += from_x
                    found += one
                i += one
            else:
                if in_x[j] >= np.int64(i):
                    lowest[found] = from_y
                    total += from_y
                    found += one
                j += one
        t = lowest[index] + fraction * (lowest[index + 1] - lowest[index])
        below = index + 2
        while below > 0 and lowest[below - 1] >= t:
            below -= 1
            total -= lowest[below]
        out[d] = below / ((size - below) * t + total)
    return out
