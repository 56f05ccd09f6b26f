"""Read columns of text as moments: a day, a time of day, and an offset from UTC."""

import logging
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from ..core.errors import InputError
from ..core.moments import Moments
from .cells import TEXT
from .dates import calendar_days, parse_dates

logger = logging.getLogger(__name__)

_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6,
    "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10,
    "hdt": -9, "sst": -11, "gst": 10, "chst": 10, "aest": 10, "aedt": 11, "acst": 9.5,
    "acdt": 10.5, "awst": 8, "nzst": 12, "nzdt": 13,
}  # fmt: skip
_CLOCK = re.compile(
    r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(?:uhr)?\s*(.*)",
    re.IGNORECASE,
)
_FIXED = re.compile(
    r"(?:(?P<y>\d{4})(?P<s>[-/.]?)(?P<m>\d\d)(?P=s)(?P<d>\d\d)|(?P<a>\d\d)[-/.](?P<b>\d\d)[-/.](?P<Y>\d{4}))"
    r"(?P<rest>(?:[T ]\d\d:.*)?)",
    re.ASCII,
)
#: The counts of days that a spreadsheet has for the years 1908 to 2119. Lower ones may be years.
_SERIALS = 3_000, 80_000


def parse_moments(cells: pd.Series, order: str | None, place: str) -> Moments:
    """Read a column of dates, with any times of day and zones that follow them."""
    if cells.dtype.kind == "M":
        return Moments(cells.to_numpy("M8[s]"))
    if (serial := _serial_dates(cells, place)) is not None:
        return Moments(serial)
    if cells.dtype == float:
        cells = cells.map("{:.0f}".format).astype(TEXT)
    days, rest = _fixed_width(cells, order) or (None, None)
    if days is None:
        days = parse_dates(cells, order, place).to_numpy("M8[D]")
        rest = cells.str.replace(r"^.*?(?:T|,? +)([0-9]{1,2}:)|^.*$", r"\1", regex=True)
    moments = Moments(days.astype("M8[s]"))
    return moments if rest is None else with_clock(moments, rest, place)


def _serial_dates(cells: pd.Series, place: str) -> np.ndarray | None:
    if cells.empty or not re.fullmatch(r"\d{1,5}([.,]\d+(e\+\d+)?)?", str(cells.iloc[0])):
        return None
    text = cells if cells.dtype == float else cells.str.replace(",", ".")
    counts = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)
    if not ((counts > _SERIALS[0]) & (counts < _SERIALS[1])).all():
        return None
    moments = np.datetime64("1899-12-30", "s") + (counts * 1440).round().astype(np.int64) * 60
    first, last = np.datetime_as_string([moments.min(), moments.max()], "D")
    logger.info("%s is read as a spreadsheet's count of days: %s to %s.", place, first, last)
    return moments


def _fixed_width(cells: pd.Series, order: str | None) -> tuple[np.ndarray, pd.Series | None] | None:
    """Read dates that all have their digits in the same places, and return what follows them."""
    match = _FIXED.fullmatch(cells.iloc[0]) if len(cells) else None
    if not match:
        return None
    width, array = match.start("rest"), pa.array(cells, pa.large_string())
    array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    offsets = np.frombuffer(array.buffers()[1], np.int64)[array.offset :][: len(array) + 1]
    if (np.diff(offsets) != len(match[0])).any():
        return None
    grid = np.frombuffer(array.buffers()[2], np.uint8)[offsets[0] : offsets[-1]].reshape(
        len(array), -1
    )
    columns = np.ascontiguousarray(grid[:, : width + bool(match["rest"])].T)
    digits = columns - np.uint8(48)
    if not np.where(digits[:, :1] <= 9, digits <= 9, columns == columns[:, :1]).all():
        return None

    def part(name: str) -> np.ndarray:
        total = np.zeros(len(array), np.int32)
        for row in digits[slice(*match.span(name))]:
            total = 10 * total + row
        return total

    spellings = {"dmy": "Yba", "mdy": "Yab"} if match["Y"] else {order or "ymd": "ymd"}
    readings = [
        calendar_days(*map(part, s)) for name, s in spellings.items() if order in (None, name)
    ]
    whole = [days for days in readings if not np.isnat(days).any()]
    if len(whole) != 1:
        return None
    return whole[0], cells.str.slice(width + 1) if match["rest"] else None


def with_clock(moments: Moments, cells: pd.Series, place: str) -> Moments:
    """Add times of day such as ``13:00+01:00``. A cell without digits adds nothing."""
    codes, spellings = pd.factorize(cells)
    seconds, zones = np.zeros(len(spellings), np.int64), []
    for number, text in enumerate(spellings):
        match = _CLOCK.fullmatch(text)
        if match and int(match[1]) <= 24 and int(match[2]) < 60:
            hour = (
                int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
            )
            seconds[number] = 3600 * hour + 60 * int(match[2]) + int(match[3] or 0)
        elif re.search(r"\d", text):
            row = cells.index[np.argmax(codes == number)]
            raise InputError(
                f"{place}, row {row}: '{text}' is not a time of day. Write it as 13:30."
            )
        zones.append(match[5] if match else "")
    return Moments(moments.local + seconds[codes], _offsets(zones, codes, moments.offsets))


def with_zone(moments: Moments, cells: pd.Series) -> Moments:
    """Note a column of time zones such as ``EST`` or ``+01:00``."""
    codes, spellings = pd.factorize(cells)
    return Moments(moments.local, _offsets(list(spellings), codes, moments.offsets))


def _offsets(
    zones: list[str], codes: np.ndarray, otherwise: np.ndarray | None
) -> np.ndarray | None:
    seconds = []
    for zone in map(str.lower, zones):
        if match := re.fullmatch(r"(?:utc|gmt)?([-+])(\d\d?):?(\d\d)?", zone):
            seconds.append(int(match[1] + "60") * (60 * int(match[2]) + int(match[3] or 0)))
        elif zone in _ZONES:
            seconds.append(int(3600 * _ZONES[zone]))
        else:
            return otherwise
    return np.array(seconds, np.int64)[codes]
