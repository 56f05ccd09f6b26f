"""Read columns of text as moments, never swapping day and month silently."""

import logging
import re
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.errors import InputError
from ...core.time.moments import Moments
from ..options import ORDERS
from .kinds import COMPACT, DAY, LETTERS, MONTH, MONTHS, TEXT, is_date, is_number
from .names import HOUR_NAMES, MINUTE_NAMES
from .zones import as_zone, in_zone

logger = logging.getLogger(__name__)

_CLOCK = (
    r"(?i)(\d\d?)[:.](\d\d)?(?:[:.](\d\d)?(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(?:uhr)?\s*(.*)"
)
#: The counts of days that a spreadsheet has for the years 1908 to 2119. Lower ones may be years.
_SERIALS = 3_000, 80_000
#: Into how many numbered periods a day is usually cut.
PERIODS_A_DAY = (24, 48, 96, 144, 288)


def parse_moments(cells: pd.Series, order: str | None, place: str) -> Moments:
    """Read a column of dates, with any times of day and zones that follow them."""
    if cells.dtype.kind == "M":
        return Moments(cells.to_numpy("M8[s]"))
    serial = _serial_dates(cells, place)
    if serial is not None:
        return Moments(serial)
    text = pa.array(cells.map("{:.0f}".format).astype(TEXT) if cells.dtype == float else cells)
    first = text[0].as_py() if len(text) else ""
    if re.match(r"\d{4}-\d\d-\d\d", first):
        with suppress(pa.ArrowInvalid):
            return Moments(text.cast(pa.timestamp("s")).to_numpy(zero_copy_only=False))
    if re.fullmatch(MONTH, first):
        text = pc.replace_substring_regex(text, r"^(\d{4})(\d\d)$", r"\1-\2")
    if " - " in first:  # An interval is known by its start.
        text = pc.replace_substring_regex(text, rf" - {DAY}.*| - \d\d?:\d\d$", "")
    if re.fullmatch(COMPACT, first):
        compact = r"^(\d{4})(\d\d)(\d\d)(?:[/T ]?(\d\d):?(\d\d)?:?(\d\d)?)?"
        text = pc.replace_substring_regex(text, compact, r"\1-\2-\3 \4:\5:\6")
    pattern = rf"^(?P<day>{DAY})(?:(?:T|,? +)(?P<clock>\d{{0,2}}[:.].*))?$"
    days, clocks = (pd.Series(part, cells.index, TEXT) for part in _groups(text, pattern))
    codes, spellings = pd.factorize(days)
    rows = cells.index[np.unique(codes, return_index=True)[1]]
    hourly = len(cells) > 2 * len(spellings) and clocks.nunique() > 1
    days = _days(pd.Series(spellings, rows), order, place, cells, hourly)
    return with_clock(Moments(days.astype("M8[s]")[codes]), clocks, place)


def _groups(text: pa.Array, pattern: str) -> list[pa.Array]:
    return [group.fill_null("") for group in pc.extract_regex(text, pattern).flatten()]


def _days(text: pd.Series, order: str | None, place: str, cells: Any, hourly: bool) -> np.ndarray:
    """Read distinct days, which are indexed by the first row that has each."""
    token, gap = f"[0-9]+|[{LETTERS}]+", f"[^{LETTERS}0-9]*"
    words = _groups(pa.array(text), rf"^(?P<a>{token}){gap}(?P<b>{token}){gap}(?P<c>[0-9]*)")
    digits = [pc.utf8_length(part).to_numpy() for part in words]
    numbers, named = [], np.full(len(text), -1)
    for position, part in enumerate(words):
        codes, distinct = pd.factorize(pd.Series(part, dtype=TEXT))
        numbers.append(np.array([_number(word) for word in distinct], int)[codes])
        named[pc.utf8_is_alpha(part).to_numpy(False)] = position

    def read(order: str) -> np.ndarray:
        year, month, day = (numbers[order.index(part)] for part in "ymd")
        size = digits[order.index("y")]
        possible = np.isin(size, (2, 4)) & np.isin(named, (-1, order.index("m")))
        year = np.where(size == 4, year, in_full(year, year[size == 2], date.today().year))
        year[~possible] = 0
        # A month alone, or with the day 0, stands for its first day.
        return calendar_days(year, month, np.where((day == 0) & (digits[0] == 4), 1, day))

    readings = {name: read(name) for name in ORDERS}
    # A date that starts with its year, or names its month, reads the same in a file of any order.
    plain = np.where(digits[0] == 4, readings["ymd"], np.datetime64("NaT"))
    for name in "dmy", "mdy":
        plain = np.where(np.isnat(plain) & (named >= 0) & (digits[2] == 4), readings[name], plain)
    orders = [order] if order else ORDERS
    allowed = [np.where(np.isnat(plain), readings[name], plain) for name in orders]
    best = min(allowed, key=lambda days: np.isnat(days).sum())
    if np.isnat(best).any():
        row, fault = text.index[np.isnat(best).argmax()], "is not a date in the order of the others"
        if is_number(str(cells[row])) and np.isnat(best).all():
            fault = "is too small or too large for a spreadsheet's count of days"
        cure = "Correct it, or give --time-format, such as '%d.%m.%Y', or %s for Unix time."
        raise InputError(f"{place}, row {row}: '{cells[row]}' {fault}. {cure}")
    allowed = [days for days in allowed if not np.isnat(days).any()]
    # Dots go with the day first, and a record of hours runs on from one day to the next.
    if order is None and re.match(r"\d\d?\. ?\d\d?\. ?\d{4}", "".join(text[:1])):
        allowed = allowed[:1]
    running = [days for days in allowed if hourly and np.ptp(days).astype(int) == len(days) - 1]
    best, *others = running or allowed
    for days in others:
        if (days != best).any():
            at = np.argmax(days != best)
            both = f"{best[at].item():%d %B %Y} or {days[at].item():%d %B %Y}"
            fault = f"{place}, row {text.index[at]}: '{text.iloc[at]}' may be {both}"
            raise InputError(f"{fault}. Say which with --date-order dmy, mdy or ymd.")
    if ((digits[0] <= 2) & (digits[2] <= 2)).any():
        if np.ptp(best.astype("M8[Y]")).astype(int) >= 99:
            raise InputError(f"{place} has two-digit years of a whole century. Write four digits.")
        span = best.min().item().year, best.max().item().year
        logger.warning("%s has two-digit years, read as %d to %d.", place, *span)
    return best


def in_full(years: np.ndarray, short: np.ndarray, now: int) -> np.ndarray:
    """Give years the latest century that puts none in the future, and that splits no record."""
    seen, last = set(short.tolist()), now
    if {now % 100, (now + 1) % 100} <= seen and len(seen) < 100:
        while last % 100 in seen:
            last -= 1
    return last - (last - years) % 100


def _number(word: str) -> int:
    months = (n for n, start in enumerate(MONTHS.split(), 1) if re.match(start, word.lower()))
    return int(word) if word.isdecimal() else next(months, 0)


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Build days from their parts, with NaT for any that the calendar lacks."""
    real = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    if year.dtype.kind == "f":
        real &= (year + month + day) % 1 == 0
    months = np.where(real, 12 * (year - 1970) + month - 1, 0).astype(np.int64)
    # Converting each distinct month once is much quicker than converting every row.
    first = months.min(initial=0)
    starts = np.arange(first, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]")
    days = starts[months - first] + np.where(real, day - 1, 0).astype(np.int64)
    return np.where(real & (days < starts[months - first + 1]), days, np.datetime64("NaT", "D"))


def week_starts(years: np.ndarray, weeks: np.ndarray, place: str) -> np.ndarray:
    """Return the first day of numbered weeks. Week 1 is the one with 4 January.

    ISO's weeks start on Monday, and health agencies' on Sunday, which gives other years a week 53.
    """
    fourths = [calendar_days(years + n, *np.outer([1, 4], np.ones(len(years)))) for n in (0, 1)]
    for weekday in "Mon", "Sun":
        first, following = (np.busday_offset(day, 0, "backward", weekday) for day in fourths)
        days = first + (7 * (np.nan_to_num(weeks) - 1)).astype("m8[D]")
        if ((first <= days) & (days < following)).all():
            return days
    cure = "Name both with --time, and their numbering with --time-format, such as '%Y %U'."
    raise InputError(f"{place} has a week that its year lacks. {cure}")


def counts_steps(cells: pd.Series) -> bool:
    """Tell whether a column has numbers that are no dates, years or counts of days."""
    numbers = pd.to_numeric(cells, errors="coerce")
    if numbers.hasnans or is_date(str(cells.iloc[0])) or re.fullmatch(MONTH, str(cells.iloc[0])):
        return False
    return not (numbers.between(*_SERIALS).all() or numbers.between(1000, 2200).all())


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


def with_clock(moments: Moments, cells: pd.Series, place: str) -> Moments:
    """Add times of day such as ``13:00+01:00``. A cell without digits adds nothing."""
    codes, spellings = pd.factorize(cells)
    seconds, zones = np.zeros(len(spellings), np.int64), []
    for number, text in enumerate(spellings):
        match = re.fullmatch(_CLOCK, text)
        if match and int(match[1]) <= 24 and int(match[2] or 0) < 60:
            hour = int(match[1])
            if match[4]:
                hour = hour % 12 + (12 if match[4] in "pP" else 0)
            seconds[number] = 3600 * hour + 60 * int(match[2] or 0) + int(match[3] or 0)
        elif re.search(r"\d", text):
            where = f"{place}, row {cells.index[np.argmax(codes == number)]}"
            raise InputError(f"{where}: '{text}' is not a time of day. Write it as 13:30.")
        zones.append(match[5] if match else "")
    return with_zones(moments._replace(local=moments.local + seconds[codes]), zones, codes, place)


def with_counts(moments: Moments, counts: np.ndarray, name: str, stated: bool) -> Moments:
    """Add a column of minutes, of hours, or of times such as 1330. Other numbers add nothing.

    If it is `stated` to be a part of the time, it may also number the periods of each day.
    """
    periods = int(pd.Series(moments.local).value_counts().median()) if stated else 0
    hours = name in HOUR_NAMES or pd.Index(moments.local).has_duplicates
    if name in MINUTE_NAMES or (hours and counts.max() <= 24):
        minutes = counts if name in MINUTE_NAMES else 60 * counts
    elif periods in PERIODS_A_DAY and counts.max() <= 1.05 * periods:
        minutes = (counts - counts.min()) * 1440 / periods
    elif hours and counts.max() <= 2400 and (counts % 100 < 60).all():
        minutes = 60 * (counts // 100) + counts % 100
    else:
        return moments
    return moments._replace(local=moments.local + (60 * minutes).round().astype(np.int64))


def with_zones(moments: Moments, names: list[str], codes: np.ndarray, place: str) -> Moments:
    """Note each row's zone, which is the one of `names` that its code gives."""
    zones = [as_zone(name) for name in names]
    if all(isinstance(zone, int) for zone in zones):
        return Moments(moments.local, np.array(zones, np.int64)[codes])
    if len(zones) == 1 and zones[0] is not None:
        return in_zone(moments, names[0], place)
    unknown = [n for n, zone in zip(names, zones, strict=True) if n and zone is None]
    if unknown:
        logger.warning("%s: '%s' is no known time zone. Name it with --zone.", place, unknown[0])
    elif any(names):  # A row without a zone, such as a gap, is in that of the row before.
        known = pd.Series([zone if isinstance(zone, int) else np.nan for zone in zones]).iloc[codes]
        if known.notna().any():
            return Moments(moments.local, known.ffill().bfill().to_numpy(np.int64))
    return moments
