"""The two ways in which the package compiles a function.

Both turn Numba's reference counting off: compiled code allocates nothing, returns no array, and
works in buffers that Python owns.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from gpu_pfsp.jit.cache import DiskCache
from gpu_pfsp.jit.pipeline import InlineCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL and is cached on disk."""
    dispatcher = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    dispatcher._cache = DiskCache(function)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compile a function into its compiled callers. Python must not call it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(pipeline_class=InlineCompiler, **options)(function))
