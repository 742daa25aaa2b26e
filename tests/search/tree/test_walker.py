import itertools

import numpy as np
import pytest

from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.plain.backend import PlainBackend
from tests import nodes as plain


def walker_at_root(times, memory=1 << 24, **options):
    backend = PlainBackend(times, **options)
    walker = Walker(backend, memory)
    walker.push(backend.root())
    return walker


def makespans(times):
    orders = itertools.permutations(range(len(times)))
    return {order: plain.completions(times.tolist(), order)[-1] for order in orders}


@pytest.mark.parametrize("memory", [0, 20_000, 1 << 24])
@pytest.mark.parametrize("batch", [1, 5, 4096])
def test_every_order_below_the_limit_is_reached_once(memory, batch):
    times = np.random.default_rng([memory, batch]).integers(0, 30, (7, 4))
    values = makespans(times)
    limit = sorted(values.values())[len(values) // 2]
    walker, found = walker_at_root(times, memory, batch=batch), []

    def report(leaves):
        orders = map(tuple, walker.layout.orders(leaves).tolist())
        found.extend(zip(orders, walker.layout.bounds(leaves).tolist(), strict=True))
        return limit

    while walker.top:
        walker.advance(limit, report, 10**9, 37)
    assert sorted(found) == sorted(item for item in values.items() if item[1] < limit)


@pytest.mark.parametrize("jobs", [40, 300])
def test_the_smallest_stack_holds_a_search_in_which_nothing_is_pruned(jobs):
    times = np.random.default_rng(jobs).integers(1, 20, (jobs, 3))
    walker, seen = walker_at_root(times, memory=0), set()
    limit = walker.backend.max_cost + 1

    def report(leaves):
        for order in map(tuple, walker.layout.orders(leaves).tolist()):
            assert order not in seen
            assert sorted(order) == list(range(jobs))
            seen.add(order)
        return limit

    for _ in range(3000):
        walker.advance(limit, report, 1)
        assert walker.top <= len(walker.stack) - jobs - 2
    assert len(seen) > 100


def test_the_first_schedule_comes_after_one_dive():
    walker = walker_at_root(np.random.default_rng(1).integers(1, 99, (60, 10)))
    reports = []
    walker.advance(
        walker.backend.max_cost + 1, lambda leaves: reports.append(leaves) or 0, 10**9, 60
    )
    assert len(reports) == 1


def test_a_split_loses_and_repeats_nothing():
    walker = walker_at_root(
        np.random.default_rng(2).integers(1, 99, (30, 5)), branching=Branching(1)
    )
    walker.advance(walker.backend.max_cost + 1, None, 10**9, 10)
    before = sorted(map(bytes, walker.open_nodes))
    given = walker.split(20)
    assert len(given) == 20
    assert sorted(map(bytes, [*given, *walker.open_nodes])) == before
