"""Checks of options that several methods have."""

import numbers
from typing import Any

import numpy as np

from causev import InputError


def require_share(name: str, value: Any) -> None:
    """Raise `InputError` unless `value` lies strictly between 0 and 1."""
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise InputError(f"'{name}' must be a number between 0 and 1, not {value!r}.")


def require_flag(name: str, value: Any) -> None:
    """Raise `InputError` unless `value` is true or false."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"'{name}' must be true or false, not {value!r}.")
