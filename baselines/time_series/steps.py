"""What the methods for time series share: windows, the yearly cycle and the common period."""

import functools

import numpy as np

from causev import InvalidSampleError, TailSample

FEWEST_STEPS = 30
_HARMONICS = 3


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


@functools.cache
def _yearly_basis() -> np.ndarray:
    angles = np.outer(2 * np.pi * (np.arange(366) + 0.5) / 365.2425, range(1, _HARMONICS + 1))
    return np.column_stack([np.ones(366), np.cos(angles), np.sin(angles)])


def without_season(series: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """Subtract a mean and three yearly harmonics, fitted by least squares. Gaps become 0."""
    observed, basis = ~np.isnan(series), _yearly_basis()
    filled = np.where(observed, series, 0.0)
    counts, sums = (np.bincount(day_of_year, weights, 366) for weights in (observed, filled))
    cycle = basis @ np.linalg.lstsq(basis.T * counts @ basis, sums @ basis, rcond=1e-9)[0]
    return (filled - cycle[day_of_year]) * observed
