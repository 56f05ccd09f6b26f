"""Turn what users pass as a sample or a threshold into clean numbers, or say why not."""

import sys
from decimal import Decimal
from typing import Any

import numpy as np

from .errors import InputError, InvalidSampleError
from .options import require_choice
from .runtime import limits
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


def as_column(values: Any, name: str, copy: bool = True) -> Floats:
    """Make one variable a float vector, with NaN for gaps. Without `copy`, it may be its own."""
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
    if not copy:
        own = np.asarray(values)
        if own.dtype == column.dtype and np.array_equal(own.view(np.int64), column.view(np.int64)):
            return own
    return column


def _as_floats(values: Any) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind in "cmM":
        raise TypeError(f"it holds {array.dtype} values")
    if array.dtype == object and "pandas" in sys.modules:
        array = np.where(sys.modules["pandas"].isna(array), np.nan, array)
    array = array.astype(np.float64)
    array[np.isnan(array)] = np.nan  # R's NA is a signalling NaN, at which arithmetic warns.
    if hasattr(values, "filled"):
        array[np.ma.getmaskarray(values)] = np.nan
    return array


def tail_sign(tail: str) -> int:
    """Return the factor that turns the chosen tail into the upper one."""
    if isinstance(tail, tuple | list) or "," in str(tail):
        raise InputError("All columns of a network have one tail. Give upper or lower.")
    require_choice("tail", tail, ("upper", "lower"))
    return 1 if tail == "upper" else -1


def tail_signs(tail: Any) -> tuple[int, int]:
    """Return that factor for X and for Y, from one tail for both or from one for each.

    >>> tail_signs("lower"), tail_signs("lower,upper"), tail_signs(("upper", "lower"))
    ((-1, -1), (-1, 1), (1, -1))
    """
    names = tail if isinstance(tail, tuple | list) else str(tail).split(",")
    if len(names) not in (1, 2):
        raise InputError(
            f"Give one tail, or one for each variable as in lower,upper; not {tail!r}."
        )
    return tail_sign(str(names[0]).strip()), tail_sign(str(names[-1]).strip())


def as_covariates(given: Any, size: int) -> Floats:
    """Copy a vector, matrix or DataFrame into a matrix with a column for each covariate."""
    if hasattr(given, "columns"):
        columns = [as_column(values, f"The covariate '{name}'") for name, values in given.items()]
    elif np.ndim(given) == 2:
        columns = [as_column(values, "A covariate") for values in np.asanyarray(given).T]
    else:
        columns = [as_column(given, "The covariate")]
    if not columns or len(columns[0]) != size:
        raise InvalidSampleError(
            f"The covariates need a column each, and a value for each of the {size} rows."
        )
    return np.column_stack(columns)


def as_pair(x: Any, y: Any, names: tuple[str, str] = ("X", "Y")) -> tuple[Floats, Floats]:
    """Copy two variables into float vectors of the same length."""
    first, second = as_column(x, names[0]), as_column(y, names[1])
    if len(first) != len(second):
        raise InvalidSampleError(
            f"{names[0]} has {len(first)} values and {names[1]} has {len(second)}. Pass them row "
            "by row, with NaN where one is missing."
        )
    if hasattr(x, "iloc") and hasattr(y, "iloc") and not x.index.equals(y.index):
        raise InvalidSampleError(
            f"{names[0]} and {names[1]} have different indexes, so it is unclear which values "
            "belong together. "
            "Pair them by label with x.align(y), or by position with .to_numpy()."
        )
    return first, second
