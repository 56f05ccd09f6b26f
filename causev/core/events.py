"""Find the events of daily records, as in Asadi, Davison and Engelke (2015)."""

import numpy as np

from .types import Floats, Integers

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


def _shares_at_most(column: Floats) -> Floats:
    """Rank as a share of a station's own values, so that a long record outranks no short one."""
    gaps = np.isnan(column)
    observed = np.sort(column[~gaps])
    return np.where(gaps, 0, np.searchsorted(observed, column, "right") / max(len(observed), 1))
