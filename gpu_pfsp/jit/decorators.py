"""The two ways in which the package compiles a function.

Both turn Numba's reference counting off: compiled code allocates nothing, returns no array, and
works in buffers that Python owns.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from gpu_pfsp.jit.cache import DiskCache
from gpu_pfsp.jit.numba_private import compiler_options, keep_code_in

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL and is cached on disk."""
    options = compiler_options(inlined=False)
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    keep_code_in(DiskCache(function), dispatcher)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compile a function into its compiled callers. Python must not call it."""
    options = compiler_options(inlined=True)
    return cast(Function, numba.njit(error_model="numpy", **options)(function))
