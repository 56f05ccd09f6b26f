"""Which gauges move together by more than chance and the calendar make them."""

import numpy as np

from causev.core.time.cycles import without_season

from .river_evidence import Records, standard_changes

_LEVEL = 0.01
_LAGS = 3
#: Autocorrelations up to this many steps enter the variance of a correlation.
_MEMORY = 20


def related_groups(*steps: Records) -> np.ndarray:
    """Label the gauges so that those with different labels show no sign of sharing water.

    Pairs are taken from the most to the least related. Two lone gauges are joined if their
    p-value stands Bonferroni's correction for all pairs. A gauge or a group joins another group
    if it stands the correction for the pairs that the smaller of the two has with outsiders.
    The same table may be given at several `steps`, which is corrected for too.
    """
    p_values = len(steps) * np.min([_p_values(_anomalies(records)) for records in steps], axis=0)
    count = len(p_values)
    labels = np.arange(count)
    pairs = np.argwhere(np.triu(p_values * (count - 1) < _LEVEL, 1))
    for i, j in pairs[np.argsort(p_values[tuple(pairs.T)], kind="stable")].tolist():
        if labels[i] != labels[j]:
            few, many = sorted(np.count_nonzero(labels == labels[gauge]) for gauge in (i, j))
            tests = count * (count - 1) / 2 if many == 1 else few * (count - few)
            if p_values[i, j] * tests < _LEVEL:
                labels[labels == labels[i]] = labels[j]
    return labels


def _anomalies(records: Records) -> np.ndarray:
    """Return little more than the signs of the changes, less their cycles, with 0 for gaps."""
    step, days = records.step_days, records.day_of_year[1:]
    changes = np.tanh(standard_changes(records.roots) / 0.3, dtype=np.float32)
    cycles: list[np.ndarray] = []
    if step < 1 and len(days) * step >= 5:
        cycles.append(np.arange(len(days)) % round(1 / step))
    if step <= 1 and len(days) * step >= 70:  # Power stations keep the working week.
        cycles.append((np.arange(len(days)) * step % 7).astype(int))
    if len(days) * step >= 700 and len(days) >= 200:  # A thaw is sharper than three harmonics.
        cycles.append(days // 7)
    for row in changes:
        observed = ~np.isnan(row)
        row[:] = without_season(row, days)
        for phases in cycles:
            means = np.bincount(phases, row) / np.maximum(np.bincount(phases, observed), 1)
            row -= means[phases] * observed
    return changes


def _p_values(series: np.ndarray) -> np.ndarray:
    """Test each pair for a positive correlation at any lag up to `_LAGS`, either way round.

    The variance allows for spells of large changes, and by Bartlett's formula for memory.
    """
    from scipy.special import ndtr

    length, squares = series.shape[1], series**2
    memory = np.array(
        [np.einsum("it,it->i", series[:, k:], series[:, :-k]) for k in range(1, _MEMORY + 1)]
    ) / (squares.sum(axis=1) + 1e-12)
    inflation = np.maximum(1 + 2 * memory.T @ memory, 1)
    best = np.zeros_like(inflation)
    for lag in range(_LAGS + 1):
        sums, variances = (s[:, : length - lag] @ s[:, lag:].T for s in (series, squares))
        best = np.maximum(best, sums / np.sqrt(inflation * variances + 1e-12))
    return (2 * _LAGS + 1) * ndtr(-np.maximum(best, best.T, dtype=float))
