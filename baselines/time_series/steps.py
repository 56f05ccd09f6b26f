"""What the methods for time series share: windows, averages and the common period."""

import functools

import numpy as np

from causev import InvalidSampleError, TailSample

FEWEST_STEPS = 30


def common_period(sample: TailSample) -> slice:
    """Return the steps from the first to the last at which both series have a value."""
    if len(sample) < FEWEST_STEPS:
        raise InvalidSampleError(
            f"The series share {len(sample)} steps, and this method needs {FEWEST_STEPS}. "
            "Bring more rows."
        )
    shared = ~np.isnan(np.add(*sample.series))
    return slice(int(shared.argmax()), len(shared) - int(shared[::-1].argmax()))


def fold(series: np.ndarray) -> np.ndarray:
    """Return the distance from the median, so that both tails become the upper one."""
    return np.abs(series - np.nanmedian(series))


def window_maxima(series: np.ndarray, first: int, last: int) -> np.ndarray:
    """Return the largest value from `first` to `last` steps on; NaN if there is a gap among them.

    At the end of the series the window is cut, down to its last value.
    """
    padded = np.concatenate([series, np.full(last, series[-1])])
    shifted = (padded[lag : lag + len(series)] for lag in range(first, last + 1))
    return functools.reduce(np.maximum, shifted)


def distribution(series: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the share of a series that is at most each of `values`."""
    observed = np.sort(series[~np.isnan(series)])
    return np.searchsorted(observed, values, "right") / len(observed)


def step_days(sample: TailSample) -> float:
    """Return the length of a sample's step in days."""
    return sample.timeline.step_days if sample.timeline else 1.0


def averaged(values: np.ndarray, factor: int) -> np.ndarray:
    """Return the means of each `factor` consecutive rows, of those that have a value."""
    if factor == 1:
        return values
    starts, observed = np.arange(0, len(values), factor), ~np.isnan(values)
    sums, counts = (
        np.add.reduceat(part, starts, dtype=float)
        for part in (np.where(observed, values, 0), observed)
    )
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)
