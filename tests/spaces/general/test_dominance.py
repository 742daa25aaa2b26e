"""Dominance cuts nodes and never an optimum. The search without a table is the reference."""

import functools

import numpy as np
import pytest

from gpu_pfsp import Instance
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import STOP
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.general.backend import GeneralBackend
from gpu_pfsp.spaces.general.tree import GeneralTree
from gpu_pfsp.spaces.network.network import network_of
from tests.oracles import MAINTENANCE
from tests.shops import random_shop
from tests.spaces.general.cases import children_of, records_of, solve


class Walk:
    """Walkers that take turns, trade nodes, and share one table."""

    def __init__(self, problem, table_bytes, stack_bytes=1 << 22, batch=4096, walkers=1):
        network = network_of(problem)
        tree = GeneralTree(network, Branching.MIN_GAP if network.has_mirror else Branching.FORWARD)
        tree.remember(table_bytes, False)
        self.walkers = [Walker(GeneralBackend(tree, batch), stack_bytes) for _ in range(walkers)]
        self.backend, self.problem = self.walkers[0].backend, problem
        self.limit, self.nodes = self.backend.max_cost + 1, 0
        self.walkers[0].push(self.backend.root())

    def report(self, leaves):
        layout = self.backend.layout
        for cost, order in zip(layout.bounds(leaves).tolist(), layout.orders(leaves), strict=True):
            if cost < self.limit:
                assert self.problem.value(order) == self.backend.scale.objective(cost)
                self.limit = cost
        return self.limit

    def floors(self, quota=2**62):
        """Search to the end. After each turn, gives the least bound of what is open."""
        while busy := [walker for walker in self.walkers if walker.top]:
            for walker in self.walkers:
                if not walker.top and busy[0].top > 1:
                    walker.push(busy[0].split(walker.capacity))
                self.nodes += walker.advance(self.limit, self.report, 10**12, quota)[0]
                yield min(each.least_bound(self.limit) for each in self.walkers)

    def optimum(self):
        return list(self.floors())[-1]


def problem_with_ties(seed, jobs=9):
    return random_shop(seed, jobs, 1 + seed % 4, [1, 2, 4, 20][seed // 4 % 4])


@functools.cache
def without_table(seed):
    walk = Walk(problem_with_ties(seed), 0)
    return walk.optimum(), walk.nodes


@pytest.mark.parametrize(
    "setting",
    [
        {"table_bytes": 1 << 20},
        {"table_bytes": 3000},
        {"table_bytes": 1 << 20, "batch": 1},
        {"table_bytes": 1 << 20, "stack_bytes": 0, "walkers": 3},
        {"table_bytes": 1 << 20, "stack_bytes": 4000, "walkers": 3},
        {"table_bytes": 1 << 20, "batch": 7, "walkers": 2},
    ],
    ids=str,
)
def test_an_optimum_stays_open_until_it_is_found(setting):
    with_table = without = 0
    for seed in range(40):
        walk, (best, nodes) = Walk(problem_with_ties(seed), **setting), without_table(seed)
        assert max(walk.floors(quota=40)) == walk.limit == best
        with_table, without = with_table + walk.nodes, without + nodes
    assert with_table < without


def test_wide_lanes_and_rules_keep_the_optimum():
    problems = [random_shop(seed, 8, 3, 10 ** (5 + seed % 2 * 7)) for seed in range(12)]
    problems += [random_shop(seed, 7, 2, 9, rule=MAINTENANCE) for seed in range(4)]
    for problem in problems:
        assert Walk(problem, 1 << 20).optimum() == Walk(problem, 0).optimum()


def test_open_nodes_go_on_in_slices_with_new_tables():
    """As from a checkpoint or in a cluster, where a slice may also run twice."""
    for seed in range(20):
        problem = problem_with_ties(seed)
        first = Walk(problem, 1 << 20, 4000 if seed % 2 else 1 << 20)
        next(first.floors(quota=60))
        best, layout, records = first.limit, first.backend.layout, first.walkers[0].open_nodes
        for part in (records[::2], records[1::2], records[::2]):
            walk = Walk(problem, 1 << 20)
            walk.limit, walk.walkers[0].top = best, 0
            fields = (layout.headers(part), layout.bounds(part), layout.orders(part))
            walk.walkers[0].push(walk.backend.restore(*fields))
            best = [best, *walk.floors()][-1]
        assert best == without_table(seed)[0]


def test_expanding_outside_a_walker_leaves_the_table_empty():
    walk = Walk(random_shop(0, 7, 3, 9, objective="flowtime", constraints=["blocking"]), 1 << 20)
    level = walk.backend.root()
    for size in (7, 42, 210):
        level = children_of(walk.backend, level, walk.limit)
        assert len(level) == size
    assert not walk.backend.tree.dominance.buckets.any()


def test_what_may_be_folded_or_has_been_is_never_cut():
    """On one machine with flow time, jobs 0 then 1 are strictly better than 1 then 0."""
    walk = Walk(Problem(Instance([[1], [5], [7], [9], [9]]), "flowtime"), 1 << 20)
    backend, (expand, engine) = walk.backend, walk.backend.compiled

    def step(prefixes, stop=0):
        stack = np.pad(records_of(backend, prefixes), [(0, 20), (0, 0)])
        backend.layout.headers(stack)[:, STOP] = stop
        top = expand(engine, stack, len(prefixes), len(prefixes), 20, walk.limit, 99)[1]
        return [tuple(order[:2]) for order in backend.layout.orders(stack[:top]).tolist()]

    assert (0, 1) in step([[0]])
    assert (1, 0) in step([[1]])
    assert (1, 0) not in step([[1], [2]])
    assert step([[1, 0]]) == []
    assert step([[1, 0]], stop=5) == [(1, 0)] * 3
    assert (0, 1) in step([[0], [3]], stop=5)


def test_equal_jobs_cost_one_node_for_each_set():
    instance = Instance([[5, 1, 5]] * 11 + [[1, 9, 1]])
    problem = Problem(instance, "flowtime", blocking=True)
    result = solve(problem, heuristic="none")
    assert result.status == "optimal"
    assert result.nodes < 4 * 2**12


def test_threads_that_share_a_table_agree_with_one_thread():
    for seed in range(6):
        times = np.random.default_rng(seed).integers(1, 3 + 9 * seed, (13, 4))
        problem = Problem(Instance(times), ["flowtime", "makespan"][seed % 2], blocking=True)
        alone, shared = (solve(problem, heuristic="none", threads=count) for count in (1, 4))
        assert (shared.status, shared.objective) == ("optimal", alone.objective)
