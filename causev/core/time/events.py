"""Find the events of daily records, as in Asadi, Davison and Engelke (2015)."""

import numpy as np

from ..ordering import canonical_order
from ..types import Floats, Integers

#: The days in an event of the paper's study of the Danube.
WINDOW = 9


def event_windows(days: Integers, values: Floats, window: int = WINDOW) -> Integers:
    """Return each event's first row, its central row and the row after its last, largest first.

    `days` increase, and `values` has a row for each and a column for each station. The free day
    with the highest rank at any station is the next centre, and then no day within
    ``window - 1`` of it is free.
    """
    ranks = np.column_stack([_shares_at_most(column) for column in values.T])
    # Of equal ranks the first station's comes first, and then the first day.
    order = np.lexsort((days, ranks.argmax(axis=1), -ranks.max(axis=1)))
    first_near = np.searchsorted(days, days - window, "right").tolist()
    after_near = np.searchsorted(days, days + window).tolist()
    free, centres = np.ones(len(days), bool), []
    for row in order.tolist():
        if free[row]:
            free[first_near[row] : after_near[row]] = False
            centres.append(row)
    starts = np.searchsorted(days, days[centres] - window // 2)
    stops = np.searchsorted(days, days[centres] + window // 2, "right")
    return np.column_stack([starts, centres, stops])


def event_maxima(days: Integers, values: Floats) -> tuple[Floats, Integers]:
    """Return each station's maximum in each event, in order of time, and a row of each event.

    `days` has the day of each row of `values`, in order. Several rows may share one.
    """
    rows = np.flatnonzero(~np.isnan(values[:, :2]).all(axis=1))
    distinct, firsts = np.unique(days[rows], return_index=True)
    if not len(rows):
        return values[rows], rows
    daily = np.fmax.reduceat(values[rows], firsts)
    # Further columns are covariates, which have no say in where an event lies.
    x, y = np.nan_to_num(daily[:, :2], nan=-np.inf).T
    # Equal ranks go to the first column, so which that is must not be the caller's choice.
    columns = [0, 1] if canonical_order(x, y)[0] else [1, 0]
    windows = event_windows(distinct, daily[:, columns])
    starts, centres, stops = windows[windows[:, 1].argsort()].T
    inside = np.minimum(starts[:, None] + np.arange(WINDOW), stops[:, None] - 1)
    return np.fmax.reduce(daily[inside], axis=1), rows[firsts[centres]]


def _shares_at_most(column: Floats) -> Floats:
    """Rank as a share of a station's own values, so that a long record outranks no short one."""
    gaps = np.isnan(column)
    observed = np.sort(column[~gaps])
    return np.where(gaps, 0, np.searchsorted(observed, column, "right") / max(len(observed), 1))
