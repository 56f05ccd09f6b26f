"""Ranks of records with gaps, which several methods start from."""

import numpy as np

from causev.core.ordering import ranks


def rank_excesses(values: np.ndarray, level: float) -> np.ndarray:
    """Put a record on the unit-exponential scale by ranks, and take its excess over a quantile.

    The excess is 0 below that quantile, and NaN in the gaps.
    """
    gaps = np.isnan(values)
    excesses, size = np.where(gaps, np.nan, 0.0), len(values) - np.count_nonzero(gaps)
    if size:
        # Only the values from the quantile upward need ranks.
        place = max(int(level * size) - 1, 0)
        rows = np.flatnonzero(values >= np.partition(values, place)[place])
        above = (len(rows) + 1 - ranks(values[rows])) / (size + 1)
        excesses[rows] = np.maximum(np.log((1 - level) / above), 0)
    return excesses


def rank_correlations(series: np.ndarray) -> np.ndarray:
    """Return the correlation of the ranks of each two rows, over the steps that both have."""
    ranked = np.array([ranks(row) for row in series])
    ranked = np.nan_to_num(ranked - np.nanmean(ranked, axis=1, keepdims=True))
    squares = ranked**2 @ (~np.isnan(series) * 1.0).T
    return ranked @ ranked.T / np.sqrt(squares * squares.T)
