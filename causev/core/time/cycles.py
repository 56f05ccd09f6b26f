"""Take the daily and the yearly cycle out of a series, since a shared cycle passes for a lead."""

import functools
from collections.abc import Sequence

import numpy as np

from ..ordering import ranks

_HARMONICS = 3
#: The daily cycle is taken from this many days before and after.
_NEARBY_DAYS = 7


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


def without_daily_cycle(series: np.ndarray, step_days: float) -> np.ndarray:
    """Subtract by how much each time of day stands out in the fortnight around it. Gaps stay.

    The cycle is local because its size follows the weather, as that of snowmelt does. A series
    with one step a day or fewer is returned as it is.
    """
    slots = round(1 / step_days)
    if slots < 2 or len(series) < 3 * slots:
        return series
    from scipy.ndimage import uniform_filter1d

    days = np.append(series, np.full(-len(series) % slots, np.nan)).reshape(-1, slots)
    sums, counts = (
        uniform_filter1d(values, 2 * _NEARBY_DAYS + 1, axis=0, mode="constant")
        for values in (np.nan_to_num(days), ~np.isnan(days) * 1.0)
    )
    usual = np.divide(sums, counts, out=np.zeros_like(sums), where=counts > 1e-6).ravel()
    return series - (usual - uniform_filter1d(usual, slots, mode="reflect"))[: len(series)]


def without_shared_cycles(
    series: Sequence[np.ndarray], day_of_year: np.ndarray, step_days: float
) -> list[np.ndarray] | None:
    """Rearrange each series' own values so that no hour or season stands out.

    Its normal scores lose the cycles of their mean and of their spread, and their new ranks pick
    its values. Return None for daily series that do not all have a season.
    """
    from scipy.special import ndtri

    if step_days > 183:
        return None
    plain = []
    for values in series:
        observed = ~np.isnan(values)
        scores = np.full(len(values), np.nan)
        scores[observed] = ndtri(ranks(values[observed]) / (observed.sum() + 1))
        centred = without_season(without_daily_cycle(scores, step_days), day_of_year)
        sizes = np.where(observed, np.abs(centred), np.nan)
        spread = (sizes - without_season(sizes, day_of_year))[observed]
        shares = (
            1 - centred[observed].var() / (scores[observed].var() or 1),
            spread.var() / (sizes[observed].var() or 1),
        )
        if step_days >= 1 and max(shares) < max(0.01, 20 / len(spread)):
            return None
        order = np.argsort(centred[observed] / np.maximum(spread, 0.3 * spread.mean() or 1))
        scores[np.flatnonzero(observed)[order]] = np.sort(values[observed])
        plain.append(scores)
    return plain
