"""What every kind of method declares, and how its own code is called."""

import math
import numbers
import warnings
import weakref
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from typing import Any, ClassVar

import numpy as np

from .errors import InvalidSampleError, ScoreError
from .options import require_choice
from .plugin import Plugin
from .rows import require_rows, rows_of
from .runtime.compilation import compiling
from .sample import TailSample

KINDS = ("extreme", "mean-level", "control", "unstated")
#: What a method may need besides the values, and how to get it there.
INPUTS = {
    "time": "the time of each row. Use a file with dates, or pass time= or dated pandas objects",
    "given": "a measured common cause. Name it with --given, or pass given=",
}

#: Makes a call of a method's own code: ``watch(function, *arguments)``. Workers time it so.
Watch = Callable[..., Any]


def unwatched(function: Callable[..., Any], *arguments: Any) -> Any:
    """Make a call as it is."""
    return function(*arguments)


class Method(Plugin):
    """Base of pairwise and network methods.

    Attributes
    ----------
    kind : str
        ``"extreme"``, ``"mean-level"`` or ``"control"``, as reports mark it. Methods for
        extremes skip samples at threshold 0.
    unit_free : bool
        Whether the method claims to give the same answer in any units.
    needs : sequence of str
        ``"time"`` and ``"given"``, if it cannot do without the dates or the covariates.
    may_use : sequence of str
        Those of the two that it takes where there are any.
    compiles : bool
        Whether `prepare` may compile numba code, which the user is then told about.
    counterpart : str
        For a method for extremes, the name of the mean-level method that is most like it.
        Reports set the two against each other.
    takes_threshold_zero : bool
        Whether a method for extremes has a tail of its own to use at threshold 0.
    """

    kind: ClassVar[str] = "unstated"
    unit_free: ClassVar[bool] = False
    needs: Sequence[str] = ()
    may_use: Sequence[str] = ()
    compiles: ClassVar[bool] = False
    counterpart: ClassVar[str] = ""
    takes_threshold_zero: ClassVar[bool] = False
    #: Whether causev's authors designed it, which every report must say.
    ours: ClassVar[bool] = False

    @property
    def applies_threshold(self) -> bool:
        """Whether the method finds the tail itself. By default, those for extremes do."""
        return self.kind == "extreme"

    def prepare(self) -> None:
        """Import libraries or compile. This runs once a process, outside timings and time-outs."""

    def _validate_all(self) -> None:
        validate_method(self)


def as_inputs(declared: Any) -> tuple[str, ...]:
    """Read a declaration such as `needs`."""
    names = tuple(declared) if isinstance(declared, tuple | list | set | frozenset) else (declared,)
    for name in names:
        require_choice("needs", name, list(INPUTS))
    return names


def needs_of(method: Method) -> tuple[str, ...]:
    """Return the inputs without which a method does not apply. Finding events takes the time."""
    needs = as_inputs(method.needs)
    return (*needs, "time") if rows_of(method) == "events" else needs


def inputs_of(method: Method, available: Collection[str]) -> frozenset[str]:
    """Return those of the `available` inputs that a method gets, which must hold all it needs."""
    for name in needs_of(method):
        if name not in available:
            raise InvalidSampleError(f"Not applicable: {method.label} needs {INPUTS[name]}.")
    wanted = set(as_inputs(method.needs) + as_inputs(method.may_use))
    if rows_of(method) == "events":
        wanted.discard("time")
    return frozenset(wanted.intersection(available))


def validate_method(method: Method) -> None:
    """Raise `InputError` if one of a method's options, `rows` included, has a bad value."""
    method.validate()
    require_rows(method, "time" in as_inputs(method.needs))


def seen_by(method: Any, sample: TailSample) -> TailSample:
    """Return the part of a sample that a method's own code gets."""
    if method.selects_by_cause:
        return sample
    return sample.select(rows_of(method), method.steps_before)


# Kept apart from the objects, so that a copy sent to another process is prepared there too.
_prepared: weakref.WeakValueDictionary[int, Method] = weakref.WeakValueDictionary()


def ensure_prepared(method: Method) -> None:
    """Call `prepare` on a method once in this process."""
    if id(method) not in _prepared:
        with (
            warnings.catch_warnings(action="ignore"),
            compiling() if method.compiles else nullcontext(),
        ):
            method.prepare()
        _prepared[id(method)] = method


def quietly(method: Method, threshold: float, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a method's own code with libraries' warnings silenced."""
    if threshold == 0 and method.kind == "extreme" and not method.takes_threshold_zero:
        raise InvalidSampleError(
            "Threshold 0 means the whole sample, and this method is for extremes. "
            "Give a threshold such as 0.9."
        )
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        return function(*arguments)


def has_own_test(method: Any) -> bool:
    """Tell whether a method has written `own_test`."""
    return hasattr(method, "own_test") and not hasattr(type(method).own_test, "is_default")


def checked_p_value(method: Any, sample: TailSample) -> float | None:
    """Call `own_test`, and insist on a probability or None."""
    if not has_own_test(method):
        return None
    p_value = quietly(method, sample.threshold, method.own_test, seen_by(method, sample))
    if p_value is not None and not (isinstance(p_value, numbers.Real) and 0 <= float(p_value) <= 1):
        raise ScoreError(f"own_test() of {method.label} returned {p_value!r:.60}, not a p-value.")
    return None if p_value is None else max(float(p_value), method.least_p_value())


def checked_score(method: Any, sample: TailSample) -> float:
    """Call `score`, and insist on a finite number."""
    score = quietly(method, sample.threshold, method.score, seen_by(method, sample))
    if isinstance(score, np.ndarray) and score.size == 1:
        score = score.item()
    if isinstance(score, bool) or not isinstance(score, numbers.Real) or not math.isfinite(score):
        shown = float(score) if isinstance(score, float) else score
        raise ScoreError(
            f"{method.label} returned {shown!r:.60}, not a finite number. It must return "
            "a signed number, or raise InvalidSampleError to skip the sample."
        )
    return float(score) + 0.0  # Adding 0 turns -0.0 into 0.0.
