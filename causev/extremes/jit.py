"""The decorators for compiled kernels.

numba's cache notices a change only in a kernel's own file, so kernels that call each other
share a file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ..core.runtime.compilation import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])

cache_folder()


def kernel(function: _Function) -> _Function:
    """Compile a function with IEEE arithmetic, keeping the result on disk."""
    return cast(_Function, numba.njit(cache=True, error_model="numpy")(function))


def vector_kernel(function: _Function) -> _Function:
    """Compile a function of finite numbers whose sums may be reordered, so that they vectorise."""
    # Unless inlined, a callee has one copy in the process that compiled it and another in the
    # cache. They order their sums differently, so a first run's last digits would not repeat.
    jit = numba.njit(cache=True, error_model="numpy", fastmath=True, forceinline=True)
    return cast(_Function, jit(function))
