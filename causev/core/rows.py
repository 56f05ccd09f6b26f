"""The rows that a method sees. The framework chooses them, so that no method has to."""

import copy
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, InvalidSampleError
from .options import require_choice, require_integer
from .ordering import canonical_order
from .plugin import option_defaults, reserved
from .types import Floats

ROWS = ("all", "tail", "joint", "calm", "random", "events")
#: These choose rows by their values, which can bias a test that holds on all rows.
BY_VALUE = ("tail", "joint", "calm")
#: The fewest rows that a choice may leave.
FEWEST = 10

Mask = NDArray[np.bool_]


class _Sample(Protocol):
    """What a choice of rows needs of a `TailSample`."""

    x: Floats
    y: Floats
    threshold: float
    seed: int
    timeline: Any

    @property
    def cutoffs(self) -> tuple[float, float]: ...
    def require_exceedances(self) -> None: ...
    def require_joint_exceedances(self, minimum: int, /) -> None: ...
    def __len__(self) -> int: ...


def rows_of(method: Any) -> str:
    """Return the rows that the framework chooses for a method. A network method has all."""
    return getattr(method, "rows", "all")


def rows_seen(method: Any) -> str:
    """Say which rows a method sees. One that applies the threshold itself sees the tail."""
    rows = rows_of(method)
    return "tail" if rows == "all" and method.applies_threshold else rows


def with_rows(method: Any, rows: str) -> Any:
    """Return a copy of a method that sees other rows."""
    twin = copy.copy(method)
    vars(twin)["rows"] = rows
    return twin


def require_rows(method: Any, needs_time: bool) -> None:
    """Raise `InputError` if a method cannot take its choice of rows."""
    rows = rows_of(method)
    if not isinstance(rows, str) or "rows" in option_defaults(method.__class__):
        raise reserved("rows", type(method).__name__)
    require_choice("rows", rows, ROWS)
    if rows == "events" and needs_time:
        raise InputError(
            "It needs an unbroken series, and rows=events leaves one row for each event. Leave "
            "rows out, or choose a method that ignores time."
        )
    if rows not in ("all", "events") and method.applies_threshold:
        others = "rows=all" if needs_time else "rows=all or rows=events"
        raise InputError(
            f"It finds the tail itself, so it cannot take rows={rows}. Use {others}, and vary "
            "the threshold."
        )
    if rows != "all" and needs_time and method.steps_before is not None:
        require_integer("steps_before", method.steps_before, 0)


def chosen_rows(sample: _Sample, rows: str) -> Mask:
    """Mark the complete rows of a sample that belong to a choice."""
    require_threshold(sample, rows)
    x_above, y_above = sample.x > sample.cutoffs[0], sample.y > sample.cutoffs[1]
    if rows == "joint":
        sample.require_joint_exceedances(FEWEST)
        return x_above & y_above
    sample.require_exceedances()
    return _relative_to_tail(sample, x_above | y_above, rows)


def chosen_by_cause(sample: _Sample, cause: Floats, rows: str) -> Mask:
    """Mark the rows for one direction, whose tail is where `cause` is largest.

    Selecting by the cause leaves the mechanism as it is. Selecting by the effect does not.
    """
    require_threshold(sample, rows)
    count = min(round(2 * (1 - sample.threshold) * len(sample)), len(sample))
    tail = np.zeros(len(sample), bool)
    if count:
        tail = cause >= np.partition(cause, -count)[-count]
    return _relative_to_tail(sample, tail, rows)


def _relative_to_tail(sample: _Sample, tail: Mask, rows: str) -> Mask:
    if rows == "tail":
        return tail
    if rows == "calm":
        return ~tail
    # Neither the order of the rows nor that of the columns may change which are drawn.
    order = np.arange(len(sample)) if sample.timeline else canonical_order(sample.x, sample.y)[1]
    shuffled = np.random.default_rng([sample.seed, 2]).permutation(order)
    drawn = np.zeros(len(sample), bool)
    drawn[shuffled[: np.count_nonzero(tail)]] = True
    return drawn


def require_threshold(sample: _Sample, rows: str) -> None:
    """Raise `InvalidSampleError` at threshold 0, which leaves no tail to choose by."""
    if sample.threshold == 0:
        raise InvalidSampleError(
            f"Threshold 0 means the whole sample, so there is no tail for rows={rows}. "
            "Give a threshold such as 0.9, or use rows=all."
        )


def require_enough(x: Floats, y: Floats, rows: str, fewest: int = FEWEST) -> None:
    """Raise `InvalidSampleError` unless a choice has left enough rows, on which both vary."""
    cure = "Raise the threshold" if rows == "calm" else "Lower the threshold"
    if len(x) < fewest and rows == "all":
        raise InvalidSampleError(
            f"The sample has {len(x)} rows, and this method needs {fewest}. Bring more rows."
        )
    if len(x) < fewest:
        raise InvalidSampleError(
            f"With rows={rows} this method would see {len(x)} rows, and it needs {fewest}. "
            f"{cure} or bring more rows."
        )
    if x.min() == x.max() or y.min() == y.max():
        where = "the joint exceedances" if rows == "joint" else f"the rows of rows={rows}"
        raise InvalidSampleError(
            f"A variable is constant on {where}. {cure}, or use values that are not rounded or "
            "capped."
        )


def with_steps_before(steps: Mask, count: int) -> Mask:
    """Mark some steps of a series, and the `count` steps before each."""
    reached = np.append(0, steps.cumsum())
    ends = np.minimum(np.arange(len(steps)) + count + 1, len(steps))
    return reached[ends] > reached[:-1]
