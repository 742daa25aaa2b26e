"""Brute force, and seeded generators of small problems, for the tests of every fast path."""

import itertools
import random

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.report.result import Result


def brute_force(problem):
    """The optimum in ticks (None if infeasible) and every optimal order, sorted."""
    orders = itertools.permutations(range(problem.instance.jobs))
    values = {order: problem.value(order) for order in orders}
    best = min((value for value in values.values() if value is not None), default=None)
    return best, [order for order, value in values.items() if best is not None and value == best]


def built_result(problem, order, **claims):
    """A result made without a search. Unless `claims` say otherwise, it calls `order` optimal."""
    defaults = {
        "status": "infeasible" if order is None else "optimal",
        "stop_reason": "finished",
        "lower_bound": None if order is None else problem.value(order),
        "backend": "cpu",
        "threads": 1,
        "batch": 4096,
        "nodes": 12,
        "seconds": 0.75,
        "search_seconds": 0.5,
    }
    return Result.build(problem, order=order, **defaults | claims)


def random_times(seed, jobs=None, machines=None, high=None):
    """Times from 0 to `high`. Sizes left open vary, down to one job, one machine and all ties."""
    draw = random.Random(seed)
    jobs = jobs or draw.choice([1, 2, 3, 4, 5, 5, 6, 6])
    machines = machines or draw.choice([1, 2, 3, 3, 4, 5])
    high = draw.choice([1, 3, 9, 9, 99]) if high is None else high
    return [[draw.randint(0, high) for _ in range(machines)] for _ in range(jobs)]


def random_instance(seed, jobs=None, machines=None, high=None):
    """An instance with times alone."""
    return Instance(random_times(seed, jobs, machines, high))


def _pause_for_maintenance(job, machine, start, duration):
    """The first machine works 12 time units in every 15, and resumes where it stopped."""
    if machine != 0 or duration == 0:
        return start + duration
    worked = start // 15 * 12 + min(start % 15, 12) + duration
    return worked + (worked - 1) // 12 * 3


MAINTENANCE = Rule(_pause_for_maintenance)
