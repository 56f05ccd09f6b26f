"""The one join on dates: for files, and for pandas objects."""

from collections.abc import Sequence

import numpy as np

from ..runtime import limits
from .moments import Moments, on_one_clock
from .steps import DAY, step_of

#: A key is twice a time in seconds, so that there is one for the hour that a clock repeats.
_KEYS_A_DAY = 2 * 86_400


def aligned(
    records: Sequence[Moments], names: Sequence[str]
) -> tuple[np.ndarray, list[slice | np.ndarray]]:
    """Return the times of all records in order, and where each record's rows stand among them.

    Rows that are an unbroken run of the times come as a slice.
    """
    keys = [_keys(*both) for both in zip(records, on_one_clock(records, names), strict=True)]
    rows = np.empty(0, np.int64)
    for own in sorted(keys, key=len, reverse=True):
        if not _run(own, rows):
            rows = np.sort(np.concatenate([rows, own]), kind="stable")
            rows = rows[np.append(True, rows[1:] > rows[:-1])]
            cure = "Keep only the stations and years that you need."
            limits.enforce(len(rows) * len(records), limits.FILE_CELLS, "joined cells", cure)
    places = [_run(own, rows) or np.searchsorted(rows, own) for own in keys]
    return (rows // 2).astype("M8[s]"), places


def _keys(record: Moments, times: np.ndarray) -> np.ndarray:
    import pandas as pd

    keys = 2 * times.astype("M8[s]", copy=False).view(np.int64)
    gaps = np.diff(keys)
    if (gaps <= 0).any():
        index = pd.DatetimeIndex(times)
        # Clocks go back by an hour, on a night at a weekend in autumn.
        autumn = (index.hour < 4) & (index.day_of_week >= 5) & index.month.isin([3, 4, 9, 10, 11])
        again, within_days = index.duplicated(), (step_of(times) or DAY) < DAY
        if within_days and record.offsets is None and autumn[again].all():
            return keys + again
    elif (gaps != gaps[:1]).any():
        hours = keys % _KEYS_A_DAY
        if hours.any() and np.diff(keys - hours).all() and not step_of(times):
            return keys - hours  # Events, such as peaks, go by their days.
    return keys


def _run(keys: np.ndarray, rows: np.ndarray) -> slice | None:
    start = np.searchsorted(rows, keys[0])
    run = slice(start, start + len(keys))
    return run if np.array_equal(rows[run], keys) else None
