"""Brute force, and seeded generators of small problems, for the tests of every fast path."""

import itertools
import random

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import OBJECTIVES, Problem
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.report.result import Result

CONSTRAINTS = ("release", "deadline", "windows", "setups", "blocking", "no_wait")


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


def random_problem(
    seed, jobs=None, machines=None, high=None, *, objective=None, constraints=None, rule=None
):
    """A problem with the named `constraints`, or a random mix of them.

    Upper limits lie near the ends of one hidden order, so that they bind, and some problems are
    infeasible. With a `rule`, what cannot combine with one is left out.
    """
    times = random_times(seed, jobs, machines, high)
    draw = random.Random(f"constraints {seed}")
    n, m, step = len(times), len(times[0]), max(1, *map(max, times))
    objective = objective or draw.choice(OBJECTIVES)
    if constraints is None:
        constraints = [name for name in CONSTRAINTS if draw.random() < 0.4]
    assert set(constraints) <= set(CONSTRAINTS)
    flags = {
        "no_wait": "no_wait" in constraints and rule is None,
        "blocking": "blocking" in constraints,
        "rule": rule,
    }

    def sometimes(value, chance):
        return value if draw.random() < chance else None

    fields = {}
    if "release" in constraints:
        fields["release"] = [draw.randint(0, step * n // 2) for _ in range(n)]
    if "setups" in constraints:
        fields["setups"] = [
            [[draw.randint(0, step) for _ in range(n)] for _ in range(n)] for _ in range(m)
        ]
    hidden = Problem(Instance(times, **fields), **flags).recursion.rows(draw.sample(range(n), n))
    ends = [row.ends for row in sorted(hidden)]

    def near(end):
        return max(0, end + draw.randint(-step // 2, 3 * step))

    def window(end):
        close = near(end)
        opens = draw.randint(0, min(close, end + step)) if rule is None else None
        return [sometimes(opens, 0.3), sometimes(close, 0.2)]

    if "deadline" in constraints:
        fields["deadline"] = [sometimes(near(row[-1]), 0.6) for row in ends]
    if "windows" in constraints:
        fields["windows"] = [[window(end) for end in row] for row in ends]
    if objective in ("tardiness", "lateness"):
        last = max(map(max, ends)) + step
        fields["due"] = [sometimes(draw.randint(0, last), 0.9 if job else 1) for job in range(n)]
    if objective != "makespan" and draw.random() < 0.6:
        fields["weights"] = [draw.randint(0, 5) for _ in range(n)]
    return Problem(Instance(times, **fields), objective, **flags)


def _pause_for_maintenance(job, machine, start, duration):
    """The first machine works 12 time units in every 15, and resumes where it stopped."""
    if machine != 0 or duration == 0:
        return start + duration
    worked = start // 15 * 12 + min(start % 15, 12) + duration
    return worked + (worked - 1) // 12 * 3


MAINTENANCE = Rule(_pause_for_maintenance)
