"""Numbers and lists as text."""

import math
from collections.abc import Iterable
from typing import NamedTuple

NOT_APPLICABLE = "not applicable"
_MOST_NAMES = 4
#: The families of ``storms``, in a statistician's words.
SETTINGS = {
    "calm=same": "one mechanism holds throughout",
    "calm=unrelated": "ordinary values are unrelated",
    "calm=confounded": "ordinary values only share a cause",
    "calm=reversed": "ordinary values run the other way",
}


class Sentence(NamedTuple):
    """A conclusion, which may be a `warning` against the others."""

    text: str
    warning: bool = False


def percent(rate: float, digits: int = 0) -> str:
    """Write a rate in percent, without rounding it to all or to none.

    >>> percent(0.997), percent(0.997, 1), percent(1)
    ('>99', '99.7', '100')
    """
    step = 10.0**-digits
    rounded = round(100 * rate, digits)
    if rounded == 100 and rate < 1:
        return f">{100 - step:.{digits}f}"
    if rounded == 0 and rate > 0:
        return f"<{step:.{digits}f}"
    return f"{rounded:.{digits}f}"


def bounds(low: float, high: float, digits: int = 0) -> str:
    """Write an interval in percent, rounded outward."""
    steps = 10**digits
    low = math.floor(round(100 * steps * low, 6)) / steps
    high = math.ceil(round(100 * steps * high, 6)) / steps
    return f"{low:.{digits}f}–{high:.{digits}f}"


def with_interval(rate: float, low: float, high: float, digits: int = 0) -> str:
    """Write a rate in percent with its interval, or a dash if there is none."""
    return "–" if math.isnan(rate) else f"{percent(rate, digits)} ({bounds(low, high, digits)})"


def point_bounds(low: float, high: float) -> str:
    """Write the interval of a difference of rates in points, rounded outward."""
    lower, upper = math.floor(round(100 * low, 6)), math.ceil(round(100 * high, 6))
    # A bound that excludes 0 must not be printed as 0.
    first = f"{100 * low:+.1g}" if lower == 0 and low > 0 else f"{lower:+d}"
    last = f"{100 * high:+.1g}" if upper == 0 and high < 0 else f"{upper:+d}"
    return f"{first} to {last}"


def points(difference: float, low: float | None = None, high: float | None = None) -> str:
    """Write a difference of rates in points, with its interval if it has one.

    >>> points(0.123, 0.051, 0.199), points(-0.001)
    ('+12 (+5 to +20)', '+0')
    """
    text = f"{round(100 * difference):+d}"
    return text if low is None or high is None else f"{text} ({point_bounds(low, high)})"


def area(value: float, low: float, high: float) -> str:
    """Write an AUROC with its interval, rounded outward, or a dash if there is none.

    >>> area(0.8449, 0.801, 0.881)
    '0.84 (0.80–0.89)'
    """
    if math.isnan(value):
        return "–"
    ends = (int(end) / 100 for end in bounds(low, high).split("–"))
    return "{:.2f} ({:.2f}–{:.2f})".format(value, *ends)


def p_value(p: float) -> str:
    """Write a p-value."""
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def milliseconds(seconds: float) -> str:
    """Write a time in milliseconds, to two figures or more."""
    if math.isnan(seconds):
        return "–"
    return f"{1000 * seconds:,.0f}" if seconds >= 0.01 else f"{1000 * seconds:.2g}"


def listed(items: Iterable[str]) -> str:
    """Join with commas and a last "and"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def few(names: list[str]) -> str:
    """List the first few names, and count the rest."""
    rest = len(names) - _MOST_NAMES
    return listed([*names[:_MOST_NAMES], f"{rest} more"] if rest > 1 else names)


def setting(family: str) -> str:
    """Say where a result holds.

    >>> setting("calm=same"), setting("discharge")
    ('when one mechanism holds throughout', 'on discharge')
    """
    return f"when {SETTINGS[family]}" if family in SETTINGS else f"on {family}"
