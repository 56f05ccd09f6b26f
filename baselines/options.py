"""Checks of options that several methods have."""

import numbers
import re
from typing import Any

import numpy as np

from causev import InputError, require_integer


def require_share(name: str, value: Any) -> None:
    """Raise `InputError` unless `value` lies strictly between 0 and 1."""
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise InputError(f"'{name}' must be a number between 0 and 1, not {value!r}.")


def require_flag(name: str, value: Any) -> None:
    """Raise `InputError` unless `value` is true or false."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"'{name}' must be true or false, not {value!r}.")


def span_days(name: str, value: Any) -> float:
    """Read a span of time such as ``"36h"``, ``"5d"`` or ``"90min"``."""
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*(min|h|d)\s*", str(value), re.IGNORECASE)
    if not match or not float(match[1]):
        raise InputError(
            f"'{name}' must be a whole number of steps, or a span of time such as 36h or 5d, not "
            f"{value!r}."
        )
    return float(match[1]) / {"min": 1_440, "h": 24, "d": 1}[match[2].lower()]


def require_lag(name: str, value: Any, most: int) -> None:
    """Raise `InputError` unless `value` is None, a span of time, or up to `most` steps."""
    if isinstance(value, str):
        span_days(name, value)
    elif value is not None:
        require_integer(name, value, 1, most)
