"""The heuristic of the general models."""

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.heuristics.general.greedy import GeneralGreedy
from gpu_pfsp.model.incumbent import Incumbent
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.run.activity import SLICE
from gpu_pfsp.spaces.general.backend import GeneralModel
from tests.general.cases import HIGH
from tests.oracles import brute_force, random_problem


def greedy_for(problem):
    """Every schedule that it offers is checked."""

    def check(_better):
        assert problem.value(incumbent.best[1]) == incumbent.best[0]

    model = GeneralModel(problem)
    incumbent = Incumbent(-(2**63), model.data.horizon + model.data.offset + 1, changed=check)
    return GeneralGreedy(model, incumbent, 0)


@pytest.mark.parametrize("lane", [2, 8])
def test_small_problems_reach_their_optimum_and_infeasible_ones_nothing(lane):
    for seed in range(40):
        problem = random_problem(seed, high=HIGH[lane])
        greedy = greedy_for(problem)
        greedy.step(SLICE // 16)
        best = greedy.incumbent.best
        assert (best and best[0]) == brute_force(problem)[0]
        assert greedy.opened


def test_orders_longer_than_a_vector_do_not_depend_on_where_steps_stop():
    for seed in range(6):
        problem = random_problem(seed, 37, 3, 9, constraints=["release", "setups", "blocking"])
        in_pieces, at_once = greedy_for(problem), greedy_for(problem)
        at_once.step(sum(in_pieces.step(1) for _ in range(900)))
        assert at_once.chain.trial.tolist() == in_pieces.chain.trial.tolist()
        assert at_once.incumbent.best == in_pieces.incumbent.best


@pytest.mark.parametrize(
    ("model", "best"),
    [({"no_wait": True}, 2044), ({"blocking": True}, 1698), ({"objective": "flowtime"}, 20911)],
    ids=str,
)
def test_it_reaches_the_best_known_value_of_ta011(model, best):
    greedy = greedy_for(Problem(taillard(11), **model))
    while greedy.incumbent.limit > best and greedy.work < 300 * SLICE:
        greedy.step(SLICE)
    assert greedy.incumbent.limit == best


def test_it_walks_to_an_order_that_meets_tight_deadlines():
    instance, order = taillard(11), np.random.default_rng(0).permutation(20).tolist()
    rows = sorted(Problem(instance).recursion.rows(order))
    deadline = [max(row.ends[-1], 1500) - 150 * (row.ends[-1] > 1900) for row in rows]
    greedy = greedy_for(Problem(Instance(instance.ticks.times, deadline=deadline)))
    greedy.step(1)
    assert greedy.incumbent.best is None
    greedy.step(4 * SLICE)
    assert greedy.incumbent.best


def test_a_large_instance_has_a_schedule_after_one_short_step():
    times = np.random.default_rng(0).integers(1, 99, (800, 60))
    greedy = greedy_for(Problem(Instance(times), blocking=True))
    assert greedy.step(SLICE) < 1.1 * SLICE
    assert greedy.incumbent.best
    assert not greedy.opened
