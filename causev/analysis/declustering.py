"""From daily series to independent events, as in Asadi, Davison and Engelke (2015)."""

import logging
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.options import require_integer
from ..core.time.events import WINDOW, event_windows
from ..core.validation import as_column
from .frames import as_frame

logger = logging.getLogger(__name__)


def decluster(
    daily: pd.DataFrame,
    *,
    months: Iterable[int] | None = None,
    years: tuple[int, int] | None = None,
    window: int = WINDOW,
) -> pd.DataFrame:
    """Reduce daily series to events that lie at least a window apart.

    Each station's values are ranked over all retained days. The free day with
    the highest rank at any station is the centre of an event, which is each station's maximum
    in the window around it. Days within ``window - 1`` of a centre are then no longer free.
    An event belongs to the year of its centre.

    Ranks are taken as shares of each station's own number of values, so that a long record does
    not outrank a short one. A station with gaps in a window has the maximum of its other days,
    or NaN if there are none.

    Parameters
    ----------
    daily : DataFrame or xarray object
        One column a station, indexed by date. Days may be absent or out of order.
    months : iterable of int, optional
        The season, such as ``[6, 7, 8]`` or ``[12, 1, 2]``; by default the calendar year. A
        season that crosses New Year belongs to the year in which it starts.
    years : (int, int), optional
        The first and last year to keep.
    window : int
        The odd number of days in an event.

    Returns
    -------
    DataFrame
        The column ``year`` and the stations, a row an event, each year's in order of rank.

    Examples
    --------
    >>> days = pd.date_range("2001-06-01", periods=7)
    >>> decluster(pd.DataFrame({"a": [1, 2, 9, 2, 1, 5, 1]}, index=days), window=3)
       year    a
    0  2001  9.0
    1  2001  5.0
    """
    if require_integer("window", window, 1, 365) % 2 == 0:
        raise InputError(f"The window is centred on a day, so it must be odd. Use {window + 1}.")
    record = _by_day(as_frame(daily))
    season, first_month = _season(months)
    year = record.index.year.to_numpy() - (record.index.month.to_numpy() < first_month)
    kept = record.index.month.isin(season) & record.notna().any(axis=1).to_numpy()
    if years is not None:
        kept &= (year >= years[0]) & (year <= years[1])
    if not kept.any():
        raise InputError(
            f"No value lies in those months and years; the record runs from {record.index[0]:%F} "
            f"to {record.index[-1]:%F}. Widen --months or --years."
        )
    record, year = record[kept], year[kept]
    days, values = record.index.to_numpy("datetime64[D]").astype(int), record.to_numpy()
    windows = event_windows(days, values, window)
    windows = windows[np.argsort(year[windows[:, 1]], kind="stable")]
    events, partial = [], 0
    for start, _, stop in windows:
        inside = values[start:stop]
        events.append(np.fmax.reduce(inside))
        skips_days = np.ptp(days[start:stop]) >= len(inside)
        partial += int(((np.isnan(inside).any(0) | skips_days) & ~np.isnan(events[-1])).sum())
    if partial:
        logger.warning("%d event maxima come from windows with gaps, and may be too low.", partial)
    table = pd.DataFrame(events, columns=record.columns)
    table.insert(0, "year", year[windows[:, 1]].astype(int))
    return table


def _by_day(daily: pd.DataFrame) -> pd.DataFrame:
    index = daily.index if isinstance(daily, pd.DataFrame) else None
    if index is None or not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise InputError("Pass a DataFrame whose index holds each row's date: use set_index.")
    if daily.empty or "year" in daily or daily.columns.has_duplicates:
        raise InputError("The record needs stations with distinct names, none of them 'year'.")
    days = index.tz_localize(None).normalize()
    if days.has_duplicates:
        raise InputError(
            f"There are several rows for {days[days.duplicated()][0]:%F}. Keep one row a day, "
            "such as the daily maximum (--daily max)."
        )
    columns = {name: as_column(daily[name], f"Column '{name}'") for name in daily}
    return pd.DataFrame(columns, index=days).sort_index()


def _season(months: Iterable[int] | None) -> tuple[list[int], int]:
    """Return the months of the season, and the one with which its year starts."""
    given = range(1, 13) if months is None else months
    season = [require_integer("months", month, 1, 12) for month in given]
    if not season:
        raise InputError("'months' is empty. Give the season's months, such as 6,7,8.")
    if len(set(season)) == 12:
        return season, season[0]
    # A cut at January would split a run that crosses New Year, so the year starts with that run.
    starts = sorted(month for month in season if (month - 2) % 12 + 1 not in season)
    return season, starts[-1] if {12, 1} <= set(season) else 1
