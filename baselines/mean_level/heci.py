"""HECI: Xu, Mian, Marx and Vreeken (2022), International Conference on Machine Learning."""

import math
from typing import Any

import numpy as np

from causev import InvalidSampleError, MisfitMethod

from .base import unit_range

_CELLS = 20
_FEWEST_DISTINCT = 10
_DEGREES = np.arange(1, 4)


class HECI(MisfitMethod):
    """The shorter code by polynomials on segments, each with its own noise (Xu et al. 2022).

    Both variables are put on a scale of 0 to 1. The misfit is the least cost, in bits, of a
    division of the cause's range. It tends to name as the effect the variable that is the more
    concentrated within its range, so heavy tails mislead it.
    """

    name = "heci"
    kind = "mean-level"
    unit_free = True
    fewest_rows = 2 * _FEWEST_DISTINCT

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        order = np.lexsort((effect, cause))
        cause, effect = unit_range(cause)[order], unit_range(effect)[order]
        bounds = _cell_bounds(cause)
        costs = _segment_costs(cause, effect, bounds)
        least = np.zeros(len(bounds))
        for stop in range(1, len(bounds)):
            least[stop] = (least[:stop] + costs[:stop, stop]).min()
        return float(least[-1])


def _cell_bounds(cause: np.ndarray) -> np.ndarray:
    """Return the first row of each cell, and then the number of rows.

    A row passes at most one of the limits j/20, so after a gap the cells lag behind them.
    """
    distinct = np.append(0, np.diff(cause) > 0).cumsum()
    starts, row = [0], -1
    for limit in np.arange(1, _CELLS) / _CELLS:
        # Rounding in a change of units must not move a value across a limit that it lies on.
        row = max(row + 1, int(np.searchsorted(cause, limit + 1e-12, "right")))
        if row < len(cause) and distinct[row - 1] - distinct[starts[-1]] + 1 >= _FEWEST_DISTINCT:
            starts.append(row)
    if len(starts) == 1:
        raise InvalidSampleError(
            f"heci cannot cut a variable's range into cells of {_FEWEST_DISTINCT} distinct values. "
            "Bring more rows, or values that are not rounded."
        )
    if distinct[-1] - distinct[starts[-1]] + 1 < _FEWEST_DISTINCT:
        starts.pop()
    return np.array([*starts, len(cause)])


def _segment_costs(cause: np.ndarray, effect: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Return the cost of each run of cells, by its first cell and the one after its last.

    The triangular factor of a segment's columns 1, u, u², u³ and v holds the residual sums of all
    three degrees, and follows from the factors of its cells.
    """
    table = np.column_stack([np.vander(cause, 4, increasing=True), effect])
    cells = np.array([np.linalg.qr(rows, "r") for rows in np.split(table, bounds[1:-1])])
    costs = np.full((len(bounds), len(bounds)), np.inf)
    factors: Any = cells
    for length in range(1, len(bounds)):
        if length > 1:
            factors = np.linalg.qr(np.hstack([factors[:-1], cells[length - 1 :]]), "r")
        squares = (factors[:, :1:-1, -1] ** 2).cumsum(axis=1)[:, ::-1]
        rows = (bounds[length:] - bounds[:-length])[:, None]
        bits = rows * np.log2((squares + 1e-4) / rows) + (_DEGREES + 2) * math.log2(len(cause))
        firsts = np.arange(len(factors))
        costs[firsts, firsts + length] = bits.min(axis=1)
    return costs
