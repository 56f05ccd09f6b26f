"""Time zones as files and users name them."""

import functools
import re
from collections.abc import Callable
from contextlib import suppress
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.time.moments import Moments

#: An abbreviation such as EDT means what it means in one of these.
_PLACES = (
    "UTC Europe/London Europe/Lisbon Europe/Berlin Europe/Athens America/St_Johns America/Halifax "
    "America/New_York America/Chicago America/Denver America/Los_Angeles America/Anchorage "
    "America/Adak Pacific/Pago_Pago Pacific/Guam Asia/Tokyo Asia/Seoul Australia/Perth "
    "Australia/Adelaide Australia/Sydney Pacific/Auckland"
)
_SYNONYMS = {"z": "utc", "ut": "utc", "mez": "cet", "mesz": "cest", "gst": "chst"}


@functools.cache
def _abbreviations() -> dict[str, int]:
    times = (pd.Timestamp(day, tz=at) for at in _PLACES.split() for day in ("2020-01", "2020-07"))
    return {time.tzname().lower(): int(time.utcoffset().total_seconds()) for time in times}


@functools.lru_cache(1024)
def as_zone(text: str) -> int | ZoneInfo | None:
    """Read ``+01:00``, ``UTC-5`` or ``CET`` as seconds ahead of UTC, or a place's name."""
    name = text.strip(" ()[]").lower().replace("−", "-")
    match = re.fullmatch(r"(?:utc|gmt)? ?([-+]) ?([01]?\d):?(\d\d)?(?::00)? ?h?", name)
    if match:
        seconds = 3600 * int(match[2]) + 60 * int(match[3] or 0)
        return -seconds if match[1] == "-" else seconds
    if re.fullmatch(r"[a-z]+(/[a-z_]+)+|etc/gmt[-+]\d+", name):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(text.strip(" ()[]"))
    return _abbreviations().get(_SYNONYMS.get(name, name)) if name else None


def zone_in(text: str) -> str:
    """Return the zone that a column's name or a note states, as in ``Time (GMT)``, or ''."""
    words = r"(?:UTC|GMT) ?[-+−] ?\d\d?(?::?\d\d)?|[A-Z][a-z]+/[A-Za-z_/]+|[-+]\d\d:\d\d|[A-Z]{3,4}"
    found = re.findall(rf"(?<![A-Za-z])((?i:utc|gmt)(?! ?[-+−] ?\d)|{words})(?![A-Za-z])", text)
    zones = {word for word in found if as_zone(word) is not None}
    if zones == {"CET", "CEST"}:
        return "Europe/Berlin"
    # "CET (UTC+1)" is one zone, and "EST/EDT" is none that we can apply.
    return min(zones) if len(set(map(as_zone, zones))) == 1 else ""


def in_zone(
    moments: Moments, name: str, place: str, is_empty: Callable[[np.ndarray], bool] | None = None
) -> Moments:
    """Give times a zone, unless they have one. `is_empty` tells whether some rows hold nothing."""
    zone = as_zone(name)
    if moments.offsets is not None or zone is None:
        return moments
    if isinstance(zone, int):
        return Moments(moments.local, np.full(len(moments.local), zone))
    index = pd.DatetimeIndex(moments.local)
    # Of an hour that the clocks repeat, the one that comes first in time is summer time.
    summer = ~index.duplicated("last" if index[0] > index[-1] else "first")
    zoned = index.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    skipping = zoned.hasnans and index.normalize().has_duplicates
    if skipping and not (is_empty and is_empty(zoned.isna())):
        fault = f"{place} has the time {index[zoned.isna()][0]}, which the clocks of {name} skip"
        cure = "So it has no summer time: give a fixed offset with --zone, such as +01:00."
        raise InputError(f"{fault}. {cure}")
    offsets = pd.Series((index - zoned.tz_convert(None)).total_seconds()).bfill().fillna(0)
    return Moments(moments.local, offsets.to_numpy(np.int64))
