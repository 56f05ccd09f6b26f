"""Let methods share an expensive step without making any of them look faster."""

import functools
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ..types import Floats

_Value = TypeVar("_Value")
# Enough for a sample and its 39 resamples in both directions; large samples are not kept.
_ENTRIES = 128
_LARGEST = 20_000


class _Saved(threading.local):
    seconds = 0.0


_saved = _Saved()


def charged_clock() -> float:
    """Read a clock that also counts the time that `shared` results took when first computed."""
    return time.perf_counter() + _saved.seconds


def shared(function: Callable[..., _Value]) -> Callable[..., _Value]:
    """Remember the recent results of a function of float vectors.

    A method that reuses a result is still charged the time it took, so timings do not depend
    on which methods run together. Callers must not change the result.

    Parameters
    ----------
    function : callable
        Its positional arguments are the vectors. Keyword arguments are passed on but not
        compared, so they must add nothing to what the vectors say.

    Returns
    -------
    callable
        The same function, with a memory.

    Examples
    --------
    >>> ordered = shared(np.sort)
    >>> ordered(np.array([2.0, 1.0])) is ordered(np.array([2.0, 1.0]))
    True
    """
    kept: OrderedDict[tuple[bytes, ...], tuple[_Value, float]] = OrderedDict()

    @functools.wraps(function)
    def wrapper(*vectors: Floats, **context: Any) -> _Value:
        if any(len(vector) > _LARGEST for vector in vectors):
            return function(*vectors, **context)
        key = tuple(np.asarray(vector, float).tobytes() for vector in vectors)
        found = kept.pop(key, None)
        if found is None:
            start = charged_clock()
            found = function(*map(np.frombuffer, key), **context), charged_clock() - start
        else:
            _saved.seconds += found[1]
        kept[key] = found
        if len(kept) > _ENTRIES:
            kept.popitem(last=False)
        return found[0]

    return wrapper
