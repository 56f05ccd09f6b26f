"""Make one table out of records with gaps and of unequal length."""

from collections.abc import Iterator

import numpy as np

_ROUNDS = 3
_SMOOTHING = 91
#: A period has at least this many steps, if the record allows.
_SHORTEST = 2_500
#: A station belongs to a period if it has this share of the values.
_PRESENT = 0.6


def periods(observed: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Give the steps and the stations of some periods that between them have every station.

    A station that is absent lets its neighbours seem directly linked. So each period is the one
    in which the fewest are absent, among those that have a station not yet covered. Brief gaps do
    not break a period.
    """
    lacking = np.count_nonzero(~observed, axis=1)
    filled = lacking < observed.shape[1]
    window = np.ones(min(_SMOOTHING, len(lacking)))
    counts = np.maximum(np.convolve(filled, window, "same"), 1)
    lacking = np.convolve(lacking * filled, window, "same") / counts
    lengths = observed.sum(axis=0)
    waiting = lengths > 0
    while waiting.any():
        first = np.argmax(lengths * waiting)
        own = observed[:, first]
        enough = min(_SHORTEST, lengths[first] // 2)
        most = np.partition(lacking[own], enough)[enough]
        near = np.convolve(own, window, "same") >= counts / 2
        steps = np.flatnonzero((own | (near & filled)) & (lacking <= 1.2 * most + 0.5))
        stations = observed[steps].mean(axis=0) >= _PRESENT * own[steps].mean()
        waiting &= ~stations
        yield steps, np.flatnonzero(stations)


def fill_gaps(series: np.ndarray) -> np.ndarray:
    """Standardise each row, and fill its gaps by regression on the others at the same step."""
    gaps = np.isnan(series)
    series = series - np.nanmean(series, axis=1, keepdims=True)
    series = np.nan_to_num(series / np.sqrt(np.nanmean(series**2, axis=1, keepdims=True)))
    steps = np.flatnonzero(gaps.any(axis=0))
    if not len(steps):
        return series
    missing, part = gaps[:, steps], series[:, steps]
    whole = series @ series.T - part @ part.T
    for _ in range(_ROUNDS):
        covariance = (whole + part @ part.T) / series.shape[1]
        precision = np.linalg.inv(covariance + 0.02 * np.eye(len(series), dtype=series.dtype))
        # Conjugate gradients, for all steps at once, toward the most likely values in the gaps.
        residual = -(precision @ part) * missing
        direction, size = residual, (residual**2).sum(axis=0)
        for _ in range(_ROUNDS):
            image = (precision @ direction) * missing
            step = size / ((direction * image).sum(axis=0) + 1e-12)
            part, residual = part + step * direction, residual - step * image
            size, earlier = (residual**2).sum(axis=0), size
            direction = residual + size / (earlier + 1e-12) * direction
    series[:, steps] = part
    return series


def interpolated(values: np.ndarray) -> np.ndarray:
    """Centre each column, and bridge its gaps by straight lines. Outside its record it is 0.

    Rows before the first value of the table, and after its last, are dropped.
    """
    filled = np.flatnonzero(~np.isnan(values).all(axis=1))
    values = values[filled[0] : filled[-1] + 1].copy()
    steps = np.arange(len(values))
    for column in values.T:
        known = ~np.isnan(column)
        own = column[known]
        varies = len(own) and own.min() < own.max()
        column[:] = np.interp(steps, steps[known], own - own.mean(), 0, 0) if varies else 0
    return values
