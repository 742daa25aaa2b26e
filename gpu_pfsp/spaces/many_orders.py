"""The values of many orders that a user gives, for any model."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.spaces.plain.many_orders import ManyPlainOrders

if TYPE_CHECKING:
    from gpu_pfsp.spaces.general.many_orders import ManyOrders

_JOBS_AT_ONCE = 1 << 17  # They stay in the cache between the check and the recursion.


@kernel
def _first_fault(orders: np.ndarray, seen: np.ndarray) -> int:
    """The first row that is no permutation, or -1. `seen` has the last row that had each job."""
    for row in range(len(orders)):
        for position in range(len(seen)):
            job = np.uint64(orders[row, position])
            if job >= np.uint64(len(seen)) or seen[job] == row:
                return row
            seen[job] = row
    return -1


def _new_evaluator(problem: Problem) -> "ManyPlainOrders | ManyOrders":
    if problem.plain:
        return ManyPlainOrders(problem.instance.ticks.times)
    from gpu_pfsp.spaces.general.many_orders import ManyOrders  # A plain run starts without it.

    return ManyOrders(problem)


_last_evaluator = functools.lru_cache(1)(_new_evaluator)  # A heuristic calls again and again.


def values_of(problem: Problem, orders: Any) -> np.ndarray:
    """In the user's units, with infinity for an infeasible order."""
    jobs = problem.instance.jobs
    try:
        table = np.asarray(orders)
    except ValueError:  # Its rows differ in length.
        table = np.zeros(1)
    if table.shape in ((0,), (0, jobs)):
        return np.zeros(0)
    if table.shape[1:] != (jobs,) or table.dtype.kind not in "iu":
        raise InputError(f"orders must have a row for each order, of {jobs:,} whole numbers")
    # A rule may read values that have changed since the last call.
    evaluator = (_new_evaluator if problem.rule else _last_evaluator)(problem)
    found, step = np.empty(len(table)), 16 + _JOBS_AT_ONCE // jobs // 16 * 16
    for first in range(0, len(table), step):
        some = np.require(table[first : first + step], np.int64, ["C", "A", "W"])
        if (row := _first_fault(some, np.full(jobs, -1, np.int64))) >= 0:
            checked_order(table[first + row].tolist(), jobs, name=f"row {first + row} of orders")
        values, overruns = evaluator.values(some)
        found[first : first + step] = np.where(overruns, np.inf, values / problem.unit.scale)
    return found
