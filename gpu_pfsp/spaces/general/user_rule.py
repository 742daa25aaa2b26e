"""A user's rule as machine code. The kernels call it by address, so they are not compiled again."""

import hashlib
import inspect
from collections.abc import Hashable
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.problem import Problem

_CHECKED_JOBS = 32
_compiled_rules: dict[Hashable, Any] = {}  # LLVM never frees code, so dropping one saves nothing


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _frozen(value: Any, names: set[str], modules: tuple[ModuleType, ...] = ()) -> Any:
    """A value as Numba builds it into machine code. `names` may be looked up in a module."""
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, tuple):
        return type(value), *(_frozen(each, names, modules) for each in value)
    if isinstance(value, ModuleType) and value not in modules:
        used = sorted(names & vars(value).keys())
        return value, *((n, _frozen(vars(value)[n], names, (*modules, value))) for n in used)
    return type(value), value if isinstance(value, Hashable) else repr(value)


def _compiled(finish: FunctionType) -> Any:
    """It is compiled again only if a global or enclosed value that it reads has changed."""
    names = _names_in(finish.__code__)
    read = [(name, finish.__globals__[name]) for name in sorted(names & finish.__globals__.keys())]
    enclosed = [cell.cell_contents for cell in finish.__closure__ or ()]
    key = finish.__code__, _frozen((*read, *enclosed, finish.__defaults__), names)
    if key not in _compiled_rules:
        compiler = numba.cfunc("int64(int64, int64, int64, int64)", boundscheck=True)
        _compiled_rules[key] = compiler(finish)
    return _compiled_rules[key]


def compiled_rule(problem: Problem) -> Any:
    """A C function that has an `address`, or None without a rule."""
    if problem.rule is None:
        return None
    finish = getattr(problem.rule.finish, "py_func", problem.rule.finish)
    if not inspect.isfunction(finish):
        raise InputError("rule: finish must be a plain function, so that Numba can compile it")
    try:
        function = _compiled(finish)
    except Exception as error:
        raise InputError(f"rule: Numba cannot compile finish: {error}") from error

    times, skips = problem.instance.ticks.times, problem.instance.ticks.skips
    for row in problem.recursion.rows(range(min(len(times), _CHECKED_JOBS))):
        for machine, (start, end) in enumerate(zip(row.starts, row.ends, strict=True)):
            if skips is not None and skips[row.job, machine]:
                continue
            arguments = (row.job, machine, start, int(times[row.job, machine]))
            if (found := function.ctypes(*arguments)) != end:
                raise InputError(
                    f"rule: finish{arguments} returns {end} in Python and {found} when compiled: "
                    "it must compute with 64-bit integers and keep no state"
                )
    return function
