"""Read a column of text as calendar days, never swapping day and month silently."""

import logging
import re
from datetime import date

import numpy as np
import pandas as pd

from ..core.errors import InputError
from .cells import DAY, TIME, is_number

logger = logging.getLogger(__name__)

ORDERS = ("ymd", "dmy", "mdy")
COMPACT = r"(?:1[6-9]|2[01])[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9]"
SPELLINGS = re.compile(f"(?:{DAY}|{COMPACT}){TIME}")
# How English, German and French month names start.
_MONTHS = (
    "jan|jän", "feb|fév|fev", "mar|mär|mrz", "apr|avr", "may|mai", "jun|juin", "jul|juil",
    "aug|ao", "sep", "oct|okt", "nov", "dec|dez|déc",
)  # fmt: skip


def is_date(cells: pd.Series) -> pd.Series:
    """Tell which cells are spelt as dates."""
    return cells.str.fullmatch(SPELLINGS.pattern).astype(bool)


def parse_dates(cells: pd.Series, order: str | None, place: str) -> pd.Series:
    """Return each cell's day as written, whatever time or time zone follows it."""
    parts, named = _parts(cells)
    readings = {name: _read(parts, named, name) for name in ORDERS}
    # A date that starts with its year, or names its month, reads the same in a file of any order.
    plain = readings["ymd"].where(parts[0].str.len() == 4)
    for name in "dmy", "mdy":
        plain = plain.fillna(readings[name].where((named >= 0) & (parts[2].str.len() == 4)))
    readings = {
        name: plain.fillna(days) for name, days in readings.items() if order in (None, name)
    }
    best = max(readings.values(), key=pd.Series.count)
    if best.isna().any():
        row = best.index[best.isna()][0]
        fault = "is not a date in the order of the others. Correct it, or"
        if is_number(cells[row]) and best.isna().all():
            fault = "is too small or too large for a spreadsheet's count of days. Correct it, or"
        raise InputError(
            f"{place}, row {row}: '{cells[row]}' {fault} write the dates as 2010-06-30."
        )
    for days in readings.values():
        if days.notna().all() and (days != best).any():
            row = days.index[days != best][0]
            raise InputError(
                f"{place}, row {row}: '{cells[row]}' may be {best[row]:%d %B %Y} or "
                f"{days[row]:%d %B %Y}. Say which with --date-order dmy, mdy or ymd."
            )
    if ((parts[0].str.len() <= 2) & (parts[2].str.len() <= 2)).any():
        span = best.min().year, best.max().year
        logger.warning("%s has two-digit years, read as %d to %d.", place, *span)
    return best


def _parts(cells: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
    """Split into three numbers, and give the place of the one that was a month's name, or −1."""
    text = cells.where(is_date(cells), "").str.lower()
    text = text.str.replace(r"^([0-9]{4})([0-9]{2})([0-9]{2})", r"\1-\2-\3", regex=True)
    text = text.str.replace(r"^([0-9]{4}-[0-9]{2})$", r"\1-01", regex=True)
    token = r"([0-9]+|[^\W\d]+)"
    parts = text.astype(object).str.extract(rf"^{token}\W*{token}\W*([0-9]+)").fillna("")
    named = pd.Series(-1, index=cells.index)
    for place in 0, 1:
        for word in filter(str.isalpha, parts[place].unique()):
            months = (
                n for n, starts in enumerate(_MONTHS, 1) if word.startswith((*starts.split("|"),))
            )
            named[parts[place] == word] = place
            parts.loc[parts[place] == word, place] = str(next(months, 0))
    return parts, named


def _read(parts: pd.DataFrame, named: pd.Series, order: str) -> pd.Series:
    text = {letter: parts[order.index(letter)] for letter in "ymd"}
    year, month, day = (pd.to_numeric(text[letter], errors="coerce") for letter in "ymd")
    digits = text["y"].str.len()
    this_year = date.today().year
    year = year.where(digits == 4, this_year - (this_year - year) % 100)
    possible = (
        digits.isin([2, 4]) & named.isin([-1, order.index("m")]) & (day <= 31) & (month <= 12)
    )
    return assemble(year.where(possible), month, day)


def assemble(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    """Build days from their parts, with NaT for any that the calendar lacks."""
    parts = (part.to_numpy(float, na_value=np.nan) for part in (year, month, day))
    return pd.Series(calendar_days(*parts).astype("M8[us]"), year.index)


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Do what `assemble` does, on arrays."""
    real = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    if year.dtype.kind == "f":
        real &= (year + month + day) % 1 == 0
    months = np.where(real, 12 * (year - 1970) + month - 1, 0).astype(np.int64)
    # Converting each distinct month once is much quicker than converting every row.
    first = months.min(initial=0)
    starts = np.arange(first, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]")
    days = starts[months - first] + np.where(real, day - 1, 0).astype(np.int64)
    return np.where(real & (days < starts[months - first + 1]), days, np.datetime64("NaT", "D"))
