"""A user's rule as machine code. The kernels call it by address, so they are not compiled again."""

import inspect
from typing import Any

import numba

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.problem import Problem

_CHECKED_JOBS = 32


def compiled_rule(problem: Problem) -> Any:
    """A C function that has an `address`, or None without a rule. Keep it while it is in use."""
    if problem.rule is None:
        return None
    finish = getattr(problem.rule.finish, "py_func", problem.rule.finish)
    if not inspect.isfunction(finish):
        raise InputError("rule: finish must be a plain function, so that Numba can compile it")
    try:
        function = numba.cfunc("int64(int64, int64, int64, int64)", boundscheck=True)(finish)
    except Exception as error:
        raise InputError(f"rule: Numba cannot compile finish: {error}") from error

    times = problem.instance.ticks.times
    for row in problem.recursion.rows(range(min(len(times), _CHECKED_JOBS))):
        for machine, (start, end) in enumerate(zip(row.starts, row.ends, strict=True)):
            arguments = (row.job, machine, start, int(times[row.job, machine]))
            if (found := function.ctypes(*arguments)) != end:
                raise InputError(
                    f"rule: finish{arguments} returns {end} in Python and {found} when compiled: "
                    "it must compute with 64-bit integers and keep no state"
                )
    return function
