"""Put dated rows on a regular grid, on which a missing day is a gap and never a neighbour."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import limits
from .errors import InvalidSampleError
from .types import Floats, Integers

YEAR_DAYS = 365.2425
_DAY = np.timedelta64(1, "D")
#: A grid with fewer than one step in this many filled is not a series.
_SPARSEST = 50


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where each row lies on a grid that goes from `start` in equal steps.

    Attributes
    ----------
    start, step
        A date and a duration, or whole numbers.
    places : ndarray of int
        Each row's number of steps from the start.
    length : int
        The number of steps in the grid.
    """

    start: Any
    step: Any
    places: Integers
    length: int

    @property
    def step_days(self) -> float:
        """The length of a step in days. Whole-number steps count as days."""
        if not isinstance(self.step, np.timedelta64):
            return 1.0
        return float(self.step.astype("m8[us]") / _DAY)

    def times(self, length: int) -> np.ndarray:
        """Return the first `length` times of the grid."""
        return self.start + self.step * np.arange(length)

    def days_of_year(self) -> Integers:
        """Return each step's place in the yearly cycle, from 0 to 365."""
        dated = isinstance(self.start, np.datetime64)
        first = self.start.astype("M8[D]").astype(int) if dated else 0
        years = (first + self.step_days * np.arange(self.length)) / YEAR_DAYS
        return ((years - np.floor(years)) * YEAR_DAYS + 1e-6).astype(np.intp)

    def spread(self, values: Floats) -> Floats:
        """Lay rows out on the grid, with NaN in the gaps."""
        grid = np.full((self.length, *values.shape[1:]), np.nan)
        grid[self.places] = values
        return grid


def dated_index(values: Any) -> Any:
    """Return the dates by which a pandas or xarray object is indexed, or None."""
    indexes = getattr(values, "indexes", None)
    for index in [getattr(values, "index", None)] if indexes is None else indexes.values():
        if type(index).__name__ in ("DatetimeIndex", "PeriodIndex"):
            return index
    return None


def as_timeline(time: Any, size: int) -> Timeline:
    """Find the grid of `size` dates or whole numbers, which may come in any order."""
    stamps = _stamps(time)
    if stamps.shape != (size,):
        raise InvalidSampleError(f"The time needs one date or step for each of the {size} rows.")
    if stamps.dtype.kind == "M" and np.isnat(stamps).any():
        row = np.isnat(stamps).argmax() + 1
        raise InvalidSampleError(f"Row {row} has no date. Fill it in, or drop the row.")
    if size < 2:
        raise InvalidSampleError("A series needs more than one row. Bring more rows.")
    gaps = np.diff(stamps.view(np.int64))
    if gaps.min() <= 0:
        ordered = np.sort(stamps)
        if not (gaps := np.diff(ordered.view(np.int64))).all():
            raise InvalidSampleError(
                f"The time {_shown(ordered[gaps.argmin()])} is repeated. Keep one row for each "
                "date, such as its maximum."
            )
    if stamps.dtype.kind == "M":
        stamps = _coarsest(stamps, gaps)
    start = stamps.min()
    offsets = (stamps - start).view(np.int64)
    step = int(np.gcd.reduce(offsets))
    length = int(offsets.max()) // step + 1
    if length > min(limits.ROWS, _SPARSEST * size + 1_000):
        raise InvalidSampleError(
            f"The times from {_shown(start)} to {_shown(stamps.max())} are not evenly spaced, or "
            "nearly all missing. Use a series with a fixed step, such as daily maxima (--daily)."
        )
    return Timeline(start, _steps(step, stamps.dtype), offsets // step, length)


def _steps(count: int, kind: np.dtype) -> Any:
    """Return a duration in the unit of some dates, or a whole number."""
    return np.int64(count).astype(kind.str.replace("M8", "m8"))


def _shown(stamp: Any) -> str:
    return np.datetime_as_string(stamp, "auto") if isinstance(stamp, np.datetime64) else str(stamp)


def _coarsest(stamps: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Count in months or days where that is the step, whatever the day or hour of reading."""
    if np.datetime_data(stamps.dtype)[0] in ("Y", "M"):
        return stamps.astype("M8[M]")
    shortest = gaps.min().astype(stamps.dtype.str.replace("M8", "m8"))
    if gaps.min() == gaps.max() and shortest <= 28 * _DAY:
        return stamps
    for unit, least in ("M", 25 * _DAY), ("D", np.timedelta64(18, "h")):
        coarse = stamps.astype(f"M8[{unit}]")
        if shortest >= least and np.diff(np.sort(coarse.view(np.int64))).all():
            return coarse
    return stamps


def _stamps(time: Any) -> np.ndarray:
    """Return datetime64 or int64 values."""
    plain = getattr(getattr(time, "dtype", None), "tz", None) is None
    values = np.asarray(time) if plain else np.empty(0, object)
    if values.dtype.kind in "iu" or (values.dtype.kind == "f" and (values % 1 == 0).all()):
        return values.astype(np.int64)
    if values.dtype.kind == "M":
        return np.ascontiguousarray(values)
    try:
        if values.dtype.kind not in "OUS":
            raise ValueError(f"it holds {values.dtype} values")
        return _from_objects(time)
    except (ValueError, TypeError) as error:
        raise InvalidSampleError(
            f"The time must hold dates such as 2010-06-30, or whole numbers ({error!s:.80}). "
            "Convert it with pandas.to_datetime."
        ) from None


def _from_objects(time: Any) -> np.ndarray:
    import pandas as pd

    index = pd.Index(time)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    with warnings.catch_warnings(action="ignore"):
        index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    # Days go by the local calendar. Hours go by UTC, which has no clock changes.
    local = index.tz_localize(None)
    if index.tz is not None and local.normalize().has_duplicates:
        return index.tz_convert(None).to_numpy()
    return local.to_numpy()
