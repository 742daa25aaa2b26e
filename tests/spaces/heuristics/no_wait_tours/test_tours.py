"""The tour search offers only true values, finds optima, and stands aside where it must."""

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.in_costs import IncumbentInCosts
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.spaces.heuristics.no_wait_tours.search import tour_search_for
from gpu_pfsp.spaces.network.network import network_of
from tests.oracles import brute_force
from tests.shops import CONSTRAINTS, allowed, random_shop

SLICE = 16_000_000
SUMS = ["makespan", "flowtime"]


def tours_of(problem, incumbent, seed):
    network = network_of(problem)
    return tour_search_for(network, IncumbentInCosts(incumbent, Scale(network.offset)), seed)


class Checked(Incumbent):
    def __init__(self, problem):
        super().__init__(0, 2**63 - 1)
        self.problem = problem

    def offer(self, value, order):
        assert sorted(order) == list(range(self.problem.instance.jobs))
        assert self.problem.value(order) == value
        super().offer(value, order)

    def raise_floor(self, floor):
        if self.problem.instance.jobs < 6:
            assert floor <= brute_force(self.problem)[0]
        super().raise_floor(floor)


def searched(problem, steps, work=SLICE // 16):
    incumbent = Checked(problem)
    if (search := tours_of(problem, incumbent, 0)) is None:
        return None
    assert search.step(0) == 0
    for _ in range(steps):
        assert search.step(work) >= work
    return incumbent.best


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "extra", [name for name in CONSTRAINTS if allowed(["no_wait", "blocking", name])]
)
def test_it_finds_the_optimum_or_stands_aside(objective, extra):
    for seed in range(9):
        mix = ["no_wait", extra, *["setups", "blocking"][: seed % 3]]
        problem = random_shop(seed, 2 + seed % 4, objective=objective, constraints=mix)
        if best := searched(problem, 4):
            assert best[0] == brute_force(problem)[0]
        else:
            assert objective not in SUMS or extra not in ("no_wait", "blocking", "setups")


@pytest.mark.parametrize("objective", SUMS)
def test_values_stay_true_on_long_orders_with_lags_and_huge_times(objective):
    draw = np.random.default_rng(0)
    times, lags = draw.integers(0, 2**36, (2, 60, 3))
    lags[:, -1] = 7
    fields = {"lags": lags, "release": [5] * 60, "weights": draw.integers(0, 9, 60)}
    assert searched(Problem(Instance(times, **fields), objective, no_wait=True), 20)


def test_it_stands_aside_for_waiting_jobs_and_for_sums_near_63_bits():
    assert searched(Problem(taillard(1)), 1) is None
    assert searched(Problem(Instance([[2**56, 1]] * 3), no_wait=True), 1) is None


def test_it_reaches_a_known_optimum_and_repeats():
    problem = Problem(taillard(41), no_wait=True)
    best = searched(problem, 10, SLICE)
    assert best[0] == 4274
    assert best == searched(problem, 10, SLICE)


def test_it_goes_on_from_a_better_schedule():
    problem = Problem(taillard(71), "flowtime", no_wait=True)
    good, offered = searched(problem, 5, SLICE), []
    incumbent = Checked(problem)
    incumbent.offer(*good)
    incumbent.offer = lambda value, _order: offered.append(value)
    search = tours_of(problem, incumbent, 1)
    while len(offered) < 2:
        search.step(1)
    assert offered[0] > good[0] >= offered[1]


def test_steps_stay_short_at_the_largest_size():
    problem = Problem(Instance(np.ones((1000, 2), int)), no_wait=True)
    incumbent = Checked(problem)
    search = tours_of(problem, incumbent, 0)
    assert max(search.step(SLICE) for _ in range(25)) < 2 * SLICE
    assert incumbent.best[0] == 1001
