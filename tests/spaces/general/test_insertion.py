"""The heuristic of the general models."""

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.parameters import SLICE
from gpu_pfsp.search.heuristics.greedy import IteratedGreedy
from gpu_pfsp.spaces.choice import space_for
from tests.oracles import brute_force
from tests.shops import random_shop
from tests.spaces.general.cases import HIGH


def greedy_for(problem):
    """Every schedule that it offers is checked, whether or not it is the best."""
    space = space_for(problem)
    incumbent = Incumbent(-(2**63), space.scale.objective(space.max_cost + 1))
    accept = incumbent.offer

    def offer(value, order):
        assert problem.value(order) == value
        accept(value, order)

    incumbent.offer = offer
    return IteratedGreedy(space, incumbent, 0), incumbent


@pytest.mark.parametrize("lane", [2, 8])
def test_small_problems_reach_their_optimum_and_infeasible_ones_nothing(lane):
    for seed in range(100 if lane == 2 else 20):
        problem = random_shop(seed, 1 + seed % 5, high=HIGH[lane])
        greedy, incumbent = greedy_for(problem)
        for _ in range(8):
            greedy.step(SLICE // 64)
        assert (incumbent.best and incumbent.best[0]) == brute_force(problem)[0]
        assert greedy.opened


def test_orders_longer_than_a_vector_have_their_own_value():
    found = 0
    for seed in range(40):
        greedy, incumbent = greedy_for(random_shop(seed, 37, 3, 3))
        for _ in range(10):
            greedy.step(SLICE // 16)
        found += bool(incumbent.best)
    assert found > 20


@pytest.mark.parametrize(
    ("model", "best"),
    [({"no_wait": True}, 2044), ({"blocking": True}, 1698), ({"objective": "flowtime"}, 20911)],
    ids=str,
)
def test_it_reaches_the_best_known_value_of_ta011(model, best):
    greedy, incumbent = greedy_for(Problem(taillard(11), **model))
    for _ in range(300):
        greedy.step(SLICE * (incumbent.limit > best))
    assert incumbent.limit == best


def test_it_walks_to_an_order_that_meets_tight_deadlines():
    instance, order = taillard(11), np.random.default_rng(0).permutation(20).tolist()
    rows = sorted(Problem(instance).recursion.rows(order))
    deadline = [max(row.ends[-1], 1500) - 150 * (row.ends[-1] > 1900) for row in rows]
    greedy, incumbent = greedy_for(Problem(Instance(instance.ticks.times, deadline=deadline)))
    greedy.step(1)
    assert incumbent.best is None
    greedy.step(4 * SLICE)
    assert incumbent.best


@pytest.mark.parametrize("model", [{"no_wait": True}, {"objective": "flowtime"}], ids=str)
def test_a_large_instance_has_a_schedule_after_one_short_step(model):
    times = np.random.default_rng(0).integers(1, 99, (800, 60))
    greedy, incumbent = greedy_for(Problem(Instance(times), **model))
    assert greedy.step(SLICE) < 1.5 * SLICE
    assert incumbent.best
    assert not greedy.opened
