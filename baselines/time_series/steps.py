"""What the methods for time series share: windows, averages and the common period."""

import math

import numpy as np

from causev import InvalidSampleError, TailSample

from ..options import span_days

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


def counted_steps(sample: TailSample) -> np.ndarray:
    """Mark the steps of the common period that the choice of rows lets count."""
    period = common_period(sample)
    if sample.selected is None:
        return np.ones(period.stop - period.start, bool)
    return sample.selected[period]


def fold(series: np.ndarray, sample: TailSample) -> np.ndarray:
    """Return the distance from the median, unless the user has asked for the lower tail alone."""
    return series if sample.tail == "lower" else np.abs(series - np.nanmedian(series, axis=0))


def window_maxima(series: np.ndarray, first: int, last: int) -> np.ndarray:
    """Return the largest value from `first` to `last` steps on; NaN if there is a gap among them.

    At the end of the series the window is cut, down to its last value.
    """
    maxima, width = np.concatenate([series[first:], np.full(last, series[-1])]), 1
    while width < last - first + 1:  # Each pass doubles the window.
        shift = min(width, last - first + 1 - width)
        maxima, width = np.maximum(maxima[:-shift], maxima[shift:]), width + shift
    return maxima


def distribution(series: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the share of a series that is at most each of `values`."""
    observed = np.sort(series[~np.isnan(series)])
    return np.searchsorted(observed, values, "right") / len(observed)


def lag_steps(lag: int | str | None, default: int, step_days: float, length: int) -> int:
    """Count a lag in steps. It is given as steps, as a span, or as None for `default` days.

    Daily means show a lag of up to a day more than they count, so a finer record gets that too, as
    far as a record of its `length` bears it. The default is never fewer than `default` steps.
    """
    if isinstance(lag, str):
        return min(math.ceil(round(span_days("lag", lag) / step_days, 6)), length)
    if lag is not None:
        return lag
    return max(default, min(round((default + 1) / step_days) - 1, length // 60))


def scales(
    lag: int | str | None, default: int, step_days: float, length: int
) -> list[tuple[int, int]]:
    """Say, for each regression to be made, how many steps to average and how many lags to take.

    Water may take minutes or days to travel. So by default a fine record of 100 days or more is
    looked at in its own steps and in days. A span is covered by at most 12 averages.
    """
    if isinstance(lag, str):
        steps = lag_steps(lag, default, step_days, length)
        factor = math.ceil(steps / 12)
        return [(factor, math.ceil(steps / factor))]
    day = round(1 / step_days)
    if lag is None and 1 < day <= length // 100:
        return [(1, default), (day, default)]
    return [(1, lag or default)]


def averaged(values: np.ndarray, factor: int) -> np.ndarray:
    """Return the means of each `factor` consecutive rows, of those that have a value."""
    if factor == 1:
        return values
    starts, missing = np.arange(0, len(values), factor), np.isnan(values)
    filled = np.where(missing, 0, values) if missing.any() else values
    sums = np.add.reduceat(filled, starts, dtype=float)
    counts = np.add.reduceat(~missing, starts, dtype=np.int32)
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)
