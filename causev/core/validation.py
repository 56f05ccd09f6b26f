"""Turn what users pass as a sample or a threshold into clean numbers, or say why not."""

import sys
from decimal import Decimal
from typing import Any

import numpy as np

from . import limits
from .errors import InputError, InvalidSampleError
from .types import Floats


def as_threshold(value: Any) -> float:
    """Read a quantile level given as a number, a percentage or with a decimal comma.

    >>> [as_threshold(value) for value in (0.95, 95, "95%", "0,95")]
    [0.95, 0.95, 0.95, 0.95]
    """
    if isinstance(value, float) and 0 <= value < 1:
        return float(value)
    text = str(value).strip().replace(",", ".")
    try:
        level = Decimal(text.removesuffix("%"))
        # A bare 5 could be 5%, the top 5% or a discharge, so only high numbers are percentages.
        if text.endswith("%") or 50 <= level < 100:
            level /= 100
        if 0 <= level < 1:
            return float(level)
    except ArithmeticError:
        pass
    raise InputError(
        f"The threshold '{value}' is not a quantile level. Give a number below 1, such as 0.95, "
        "or 0 for the whole sample."
    )


def as_column(values: Any, name: str) -> Floats:
    """Copy one variable into a float vector, with NaN for missing values."""
    if hasattr(values, "__len__") and getattr(values, "ndim", 1) != 0 and len(values) > limits.ROWS:
        raise InvalidSampleError(
            f"{name} has {len(values):,} rows, and the limit is {limits.ROWS:,}. "
            "Decluster the series or take a shorter period."
        )
    try:
        column = _as_floats(values)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidSampleError(
            f"{name} must hold real numbers ({error}). Convert it, with NaN for missing values."
        ) from None
    if column.ndim == 2 and 1 in column.shape:
        column = column.ravel()
    if column.ndim != 1:
        raise InvalidSampleError(f"{name} has shape {column.shape}. Pass one column of numbers.")
    if np.isinf(column).any():
        raise InvalidSampleError(
            f"{name} holds infinite values, the first in row {np.isinf(column).argmax() + 1}. "
            "Correct them, or mark them as missing."
        )
    return column


def _as_floats(values: Any) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind in "cmM":
        raise TypeError(f"it holds {array.dtype} values")
    if array.dtype == object and "pandas" in sys.modules:
        array = np.where(sys.modules["pandas"].isna(array), np.nan, array)
    array = array.astype(np.float64)
    if hasattr(values, "filled"):
        array[np.ma.getmaskarray(values)] = np.nan
    return array


def as_pair(x: Any, y: Any) -> tuple[Floats, Floats]:
    """Copy two variables into float vectors of the same length."""
    first, second = as_column(x, "X"), as_column(y, "Y")
    if len(first) != len(second):
        raise InvalidSampleError(
            f"X has {len(first)} values and Y has {len(second)}. Pass them row by row, "
            "with NaN where one is missing."
        )
    if hasattr(x, "iloc") and hasattr(y, "iloc") and not x.index.equals(y.index):
        raise InvalidSampleError(
            "X and Y have different indexes, so it is unclear which values belong together. "
            "Pair them by label with x.align(y), or by position with .to_numpy()."
        )
    return first, second
