"""Let methods share an expensive step without making any of them look faster."""

import functools
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .types import Floats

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
    """

    @functools.lru_cache(_ENTRIES)
    def compute(*contents: bytes) -> tuple[_Value, float]:
        start = time.perf_counter()
        value = function(*(np.frombuffer(content) for content in contents))
        seconds = time.perf_counter() - start
        _saved.seconds -= seconds
        return value, seconds

    @functools.wraps(function)
    def wrapper(*vectors: Floats) -> _Value:
        if any(len(vector) > _LARGEST for vector in vectors):
            return function(*vectors)
        value, seconds = compute(*(np.asarray(vector, float).tobytes() for vector in vectors))
        _saved.seconds += seconds
        return value

    return wrapper
