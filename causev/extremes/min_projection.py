"""The raw Pickands function, by the min-projection of Mhalla, Opitz and Chavez-Demoulin."""

import math

import numpy as np

from ..core.margin import Margin
from ..core.types import Floats, Integers
from .jit import kernel


def raw_pickands(x: Margin, y: Margin, directions: Floats) -> Floats:
    """Estimate A(w) in each direction w, where w is the share of X."""
    size = len(x.values)
    index, fraction = x.position(1 - x.level)
    return _min_projection(
        _exponential_scores(x),
        _exponential_scores(y),
        _partners(x.rows, y.rows, size),
        directions,
        size,
        index,
        fraction,
    )


def _exponential_scores(margin: Margin) -> Floats:
    if "causev scores" not in margin.cache:
        margin.cache["causev scores"] = _scores(margin.top, margin.values)
    return margin.cache["causev scores"]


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
def _partners(x_rows: Integers, y_rows: Integers, size: int) -> Integers:
    """Find the place of each of X's top rows among Y's, or −1."""
    place = np.full(size, -1, np.int32)
    for j in range(len(y_rows)):
        place[y_rows[j]] = j
    partners = np.empty(len(x_rows), np.int32)
    for i in range(len(x_rows)):
        partners[i] = place[x_rows[i]]
    return partners


@kernel
def _crossings(
    ex: Floats, ey: Floats, partners: Integers, directions: Floats
) -> tuple[Integers, Integers]:
    """Chain together, for each direction, the rows whose M passes there from E_Y to E_X.

    That happens at w = E_X/(E_X + E_Y). Return each direction's first row and each row's next.
    """
    first = np.full(len(directions) + 1, -1, np.int32)
    following = np.full(len(ex), -1, np.int32)
    for i in range(len(ex)):
        if partners[i] >= 0:
            crossing = ex[i] / (ex[i] + ey[partners[i]])
            low, high = 0, len(directions)
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if directions[middle] < crossing else (low, middle)
            following[i], first[low] = first[low], i
    return first, following


@kernel
def _min_projection(
    ex: Floats,
    ey: Floats,
    partners: Integers,
    directions: Floats,
    size: int,
    index: int,
    fraction: float,
) -> Floats:
    """Return d / ((n − d)·t + Σ_{M<t} M) for M = min(E_X/w, E_Y/(1 − w)), w increasing.

    Here t is the quantile of M at position `index` + `fraction`, and d counts M < t. The lowest
    values of M are the first i of the sorted E_X/w and the first j of E_Y/(1 − w), each row
    counted in the list that gives its minimum. From one direction to the next i and j move
    little, so the count and the sums are updated, and all directions cost one pass together.
    """
    first, following = _crossings(ex, ey, partners, directions)
    x_counts, y_counts = np.empty(len(ex), np.int32), np.full(len(ey), 1, np.int32)
    for row in range(len(ex)):
        x_counts[row] = partners[row] < 0
    out = np.empty(len(directions))
    i = j = count = 0
    x_sum = y_sum = 0.0
    needed = index + 2
    for d in range(len(directions)):
        x_factor, y_factor = 1 / directions[d], 1 / (1 - directions[d])
        row = first[d]
        while row >= 0:
            x_counts[row], y_counts[partners[row]] = 1, 0
            if row < i:
                count, x_sum = count + 1, x_sum + ex[row]
            if partners[row] < j:
                count, y_sum = count - 1, y_sum - ey[partners[row]]
            row = following[row]

        while True:
            next_x = ex[i] * x_factor if i < len(ex) else math.inf
            next_y = ey[j] * y_factor if j < len(ey) else math.inf
            if count < needed and next_x <= next_y and i < len(ex):
                count, x_sum, i = count + x_counts[i], x_sum + x_counts[i] * ex[i], i + 1
            elif count < needed and j < len(ey):
                count, y_sum, j = count + y_counts[j], y_sum + y_counts[j] * ey[j], j + 1
            elif j > 0 and next_x < ey[j - 1] * y_factor:
                j -= 1
                count, y_sum = count - y_counts[j], y_sum - y_counts[j] * ey[j]
            else:
                break

        # Step down from the highest of these values: past the two that give t, and any ties.
        a, b, below, total = i, j, count, x_sum * x_factor + y_sum * y_factor
        upper = t = 0.0
        while below > 0:
            if b == 0 or (a > 0 and ex[a - 1] * x_factor > ey[b - 1] * y_factor):
                a -= 1
                value, counts = ex[a] * x_factor, x_counts[a]
            else:
                b -= 1
                value, counts = ey[b] * y_factor, y_counts[b]
            if counts:
                if below == needed - 1:
                    t = value + fraction * (upper - value)
                if value < t:
                    break
                upper, below, total = value, below - 1, total - value
        out[d] = below / ((size - below) * t + total)
    return out
