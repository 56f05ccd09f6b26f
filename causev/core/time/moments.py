"""Times with their zones, and how the times of several records are made comparable."""

import logging
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InvalidSampleError
from .steps import DAY, phase_of, step_of, ticks

logger = logging.getLogger(__name__)


class Moments(NamedTuple):
    """Times as a local clock shows them, and that clock's seconds ahead of UTC if known."""

    local: np.ndarray
    offsets: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Moments":
        """Return some of them."""
        return Moments(self.local[rows], None if self.offsets is None else self.offsets[rows])

    @property
    def instants(self) -> np.ndarray:
        """The times in UTC where that is known, so that a clock change repeats none."""
        return self.local if self.offsets is None else self.local - self.offsets.astype("m8[s]")


def dated_index(values: Any) -> Any:
    """Return the dates by which a pandas or xarray object is indexed, or None."""
    indexes = getattr(values, "indexes", None)
    for index in [getattr(values, "index", None)] if indexes is None else indexes.values():
        if type(index).__name__ in ("DatetimeIndex", "PeriodIndex"):
            return index
    return None


def as_moments(time: Any) -> Moments:
    """Read dates of any type, or whole numbers, which stay whole numbers."""
    plain = getattr(getattr(time, "dtype", None), "tz", None) is None
    values = np.asarray(time) if plain else np.empty(0, object)
    if values.dtype.kind in "iu" or (values.dtype.kind == "f" and (values % 1 == 0).all()):
        return Moments(values.astype(np.int64, copy=False))
    if values.dtype.kind == "M":
        return Moments(_without_jitter(np.ascontiguousarray(values)))
    try:
        if values.dtype.kind not in "OUS":
            raise ValueError(f"it holds {values.dtype} values")
        return _from_objects(time)
    except (ValueError, TypeError) as error:
        raise InvalidSampleError(
            f"The time must hold dates such as 2010-06-30, or whole numbers ({error!s:.80}). "
            "Convert it with pandas.to_datetime."
        ) from None


def _without_jitter(times: np.ndarray) -> np.ndarray:
    """Round to microseconds. Times that were decoded from floats are off by nanoseconds."""
    if times.dtype != "M8[ns]":
        return times
    return (times + np.timedelta64(500, "ns")).astype("M8[us]").astype("M8[ns]")


def _from_objects(time: Any) -> Moments:
    import pandas as pd

    index = pd.Index(time)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    with warnings.catch_warnings(action="ignore"):
        try:
            index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
        except ValueError:  # The offset may change with the season.
            index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", utc=True))
    if index.unit == "ns" and index.tz is not None:
        index = index.tz_convert("UTC").round("us").tz_convert(index.tz)
    local = _without_jitter(index.tz_localize(None).to_numpy())
    if index.tz is None or index.hasnans:
        return Moments(local)
    return Moments(local, (local - index.tz_convert(None).to_numpy()) // np.timedelta64(1, "s"))


def on_one_clock(records: Sequence[Moments], names: Sequence[str]) -> list[np.ndarray]:
    """Return each record's times, so that equal ones mean the same moment or the same day.

    Days go by the local calendar. Hours go by UTC, unless all records keep one offset from it.
    """
    zoned = [record for record in records if record.offsets is not None]
    if not zoned:
        return [record.local for record in records]
    fine = [_has_hours(record) for record in records]
    if all(fine):
        if len(zoned) < len(records):
            stated = [record.offsets is not None for record in records]
            raise InvalidSampleError(
                f"{names[stated.index(True)]} states its time zone and "
                f"{names[stated.index(False)]} does not, so their hours cannot be matched. Name "
                "the missing zone, as in --zone UTC, --zone +01:00 or --zone Europe/Berlin "
                "(tz_localize for a pandas object)."
            )
        if len({_offset(r, end) for r in zoned for end in (np.min, np.max)}) == 1:
            return [record.local for record in records]
        if len(records) > 1:
            logger.info("The records' time zones differ or change, so their times are in UTC.")
        return [record.instants for record in records]
    daily = [record for record, own in zip(records, fine, strict=True) if not own]
    local_hours = {phase_of(ticks(record.local), DAY) for record in daily}
    if len(local_hours) > 1 and len(zoned) == len(records):
        # The same instants may be written in different zones.
        first = daily[0].instants
        if all(np.isin(r.instants, first).sum() > min(len(first), len(r.local)) / 2 for r in daily):
            return [record.instants for record in records]
    # A finer record is cut into the days of the daily ones.
    zones = [_offset(record, np.min) for record in daily if record.offsets is not None]
    return [
        r.instants + np.timedelta64(min(zones), "s")
        if own and zones and r.offsets is not None
        else r.local
        for r, own in zip(records, fine, strict=True)
    ]


def _has_hours(record: Moments) -> bool:
    """Tell whether a record has several readings a day, at a regular step or not."""
    step = step_of(record.instants)
    if step is not None:
        return step < DAY
    return len(np.unique(record.instants)) > 2 * len(np.unique(record.local.astype("M8[D]")))


def _offset(record: Moments, end: Any) -> int:
    return int(end(record.offsets))
