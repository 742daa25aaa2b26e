"""Columns under constraints, against plain code and enumeration."""

import functools
import itertools
import random

import numpy as np
import pytest

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.choice import space_for
from tests.shops import CONSTRAINTS, allowed, random_shop

UNTABLED = ("skips", "closed", "setups")
TABLED = [name for name in CONSTRAINTS if name not in UNTABLED and allowed([name, "no_wait"])]


def built(table, limit):
    table.compile()
    for chunk in itertools.chain.from_iterable(table.chunks(limit)):
        chunk()
    return table


def orders_below(backend, limit):
    walker, found = Walker(backend, 1 << 20), []

    def report(leaves):
        found.extend(map(tuple, walker.layout.orders(leaves).tolist()))
        return limit

    walker.push(backend.root())
    return walker.advance(limit, report, 10**12)[0], sorted(found)


def test_every_order_below_the_limit_is_reached_under_any_constraints():
    with_table = without = 0
    for seed in range(70):
        draw = random.Random(seed)
        mix = [name for name in TABLED if draw.random() < (0.6 if name == "blocking" else 0.2)]
        objective = draw.choice(["makespan", "lateness"])
        problem = random_shop(seed, 5, 4 + seed % 6, 30, objective=objective, constraints=mix)
        space, orders = space_for(problem, "auto"), itertools.permutations(range(5))
        values = ((order, problem.value(order)) for order in orders)
        costs = {order: space.scale.cost(value) for order, value in values if value is not None}
        if problem.plain or not costs or space.layout.lane != 2:
            continue
        limit = draw.choice(sorted(costs.values())[:9]) + 1
        wanted = [order for order, cost in costs.items() if cost < limit]
        backend = space.backend(in_tree=False)
        for table in space.subset_tables():
            for rule in built(table, limit).rules:
                table.rule = rule
                backend.steer(rule)
                without += orders_below(backend, limit)[0]
                table.connect(backend)
                nodes, found = orders_below(backend, limit)
                assert found == wanted
                with_table += nodes
    assert 0 < with_table < 0.9 * without


@pytest.mark.parametrize("constraint", UNTABLED)
def test_skips_calendars_and_setups_get_no_table(constraint):
    problem = random_shop(1, 6, 5, 30, objective="makespan", constraints=[constraint, "blocking"])
    assert not space_for(problem, "auto").subset_tables()


@pytest.mark.parametrize("end", [0, 1])
def test_a_blocking_column_is_the_recursion_of_departures(end):
    times = np.random.default_rng(end).integers(0, 99, (10, 5))
    space = space_for(Problem(Instance(times), blocking=True), "auto")
    rows = times[:, :: 2 * end - 1].tolist()  # from the far end

    def departures(job, free):
        left = [free[0]]
        for k, time in enumerate(rows[job]):
            left.append(max([left[-1] + time, *free[k + 1 : k + 2]]))
        return left[1:]

    @functools.cache
    def least(jobs):
        members = [job for job in range(10) if jobs >> job & 1]
        trials = [departures(job, least(jobs ^ 1 << job)) for job in members]
        return np.min(trials or [[0] * 5], axis=0).tolist()

    table = built(space.subset_tables()[end], space.max_cost + 1)
    assert table._built[table.rule].rows[:1024, 4::-1].tolist() == [
        least(jobs) for jobs in range(1024)
    ]
