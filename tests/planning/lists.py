"""Random lists of objectives with first jobs, and their optima from the definitions."""

import dataclasses
import itertools
import random

from gpu_pfsp.model.objective import OBJECTIVES
from tests.shops import CONSTRAINTS, random_shop


def random_list(seed, jobs=5, machines=None, high=None, rule=None):
    draw = random.Random(f"list {seed}")
    names = ",".join(draw.sample(list(OBJECTIVES), draw.choice([1, 2, 2, 3, 3, 4, 6])))
    among = (*CONSTRAINTS, "setups", "first_setups")
    high = high or draw.choice([1, 3, 9])
    problem = random_shop(seed, jobs, machines, high, objective=names, among=among, rule=rule)
    first = draw.sample(range(jobs), draw.choice([0, 0, 0, 1, 1, 2]))
    return dataclasses.replace(problem, first=tuple(first))


def best_of(problem):
    """The values of the best orders, or None, and those orders."""
    orders = itertools.permutations(range(problem.instance.jobs))
    values = {order: found for order in orders if (found := problem.values(order))}
    best = min(values.values(), default=None)
    return best, [order for order, found in values.items() if found == best]


def assert_best(problem, result):
    best, orders = best_of(problem)
    assert result.status == ("optimal" if best else "infeasible")
    if best:
        assert [(each.value, each.lower_bound) for each in result.objectives] == [
            (value, value) for value in best
        ]
        assert result.order in orders
    if result.orders is not None:
        assert (list(result.orders), result.orders_complete) == (orders, True)
