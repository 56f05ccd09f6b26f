"""Look at a fine record in its own steps and in days, since water may take either to travel."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from causev import TailTable

from ..time_series.steps import averaged, scales


def coarsened(table: TailTable, factor: int) -> TailTable:
    """Return the table of the means of each `factor` steps."""
    days = None if table.day_of_year is None else table.day_of_year[::factor]
    values, step = averaged(table.values, factor), table.step_days * factor
    return replace(table, values=values, day_of_year=days, step_days=step)


def over_scales(
    weigh: Callable[[TailTable, int], np.ndarray],
    table: TailTable,
    lags: int | str | None,
    default: int,
) -> np.ndarray:
    """Return the mean of ``weigh(table, lags)`` over the `scales` of a method's option."""
    chosen = scales(lags, default, table.step_days, len(table.values))
    weights = np.array([weigh(coarsened(table, factor), count) for factor, count in chosen])
    with np.errstate(invalid="ignore"):  # A link that has a weight on no scale keeps none.
        return np.nansum(weights, axis=0) / np.count_nonzero(~np.isnan(weights), axis=0)
