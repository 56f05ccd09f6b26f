"""Take the daily and the yearly cycle out of a series, since a shared cycle passes for a lead."""

import functools

import numpy as np

_HARMONICS = 3
#: A local cycle is taken from this many cycles before and after.
_NEARBY_CYCLES = 7


@functools.cache
def yearly_basis() -> np.ndarray:
    """Return a constant and three harmonics, with a row for each day of the year."""
    angles = np.outer(2 * np.pi * (np.arange(366) + 0.5) / 365.2425, range(1, _HARMONICS + 1))
    return np.column_stack([np.ones(366), np.cos(angles), np.sin(angles)])


def without_season(series: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """Subtract a mean and three yearly harmonics, fitted by least squares. Gaps become 0."""
    observed, basis = ~np.isnan(series), yearly_basis()
    filled = np.where(observed, series, 0.0)
    counts, sums = (np.bincount(day_of_year, weights, 366) for weights in (observed, filled))
    cycle = basis @ np.linalg.lstsq(basis.T * counts @ basis, sums @ basis, rcond=1e-9)[0]
    return (filled - cycle[day_of_year]) * observed


def without_daily_cycle(series: np.ndarray, step_days: float) -> np.ndarray:
    """Subtract by how much each time of day stands out in the fortnight around it. Gaps stay.

    The cycle is local because its size follows the weather, as that of snowmelt does. A series
    with one step a day or fewer is returned as it is.
    """
    return without_local_cycle(series, round(1 / step_days))


def without_local_cycle(series: np.ndarray, slots: int) -> np.ndarray:
    """Subtract by how much each of some `slots` stands out in the cycles around it."""
    if slots < 2 or len(series) < 3 * slots:
        return series
    from scipy.ndimage import uniform_filter1d

    days = np.append(series, np.full(-len(series) % slots, np.nan)).reshape(-1, slots)
    sums, counts = (
        uniform_filter1d(values, 2 * _NEARBY_CYCLES + 1, axis=0, mode="constant")
        for values in (np.nan_to_num(days), ~np.isnan(days) * 1.0)
    )
    usual = np.divide(sums, counts, out=np.zeros_like(sums), where=counts > 1e-6).ravel()
    return series - (usual - uniform_filter1d(usual, slots, mode="reflect"))[: len(series)]
