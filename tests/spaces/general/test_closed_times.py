"""The bounds that count the closed times ahead."""

import itertools

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.closed import common_periods
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.open_clock import relaxed_on_open_clock
from tests.shops import mixes, random_shop
from tests.spaces.general.cases import solve
from tests.spaces.trees import checked_tree, costs_of

MIXES = [mix for mix in mixes() if "closed" in mix]


def test_every_bound_is_true_and_some_are_higher():
    gained, without = 0, frozenset([Part.EQUAL_JOBS, Part.OPEN_CLOCK])
    for seed, mix in enumerate(MIXES[::2]):
        problem = random_shop(
            seed, 4, objective=["makespan", "lateness"][seed % 2], constraints=mix
        )
        space = space_for(problem, "auto", "forward", without)
        leaves, bounds = checked_tree(problem, space)
        assert leaves == costs_of(problem, space).keys()
        blind = space_for(problem, "auto", "forward", without | {Part.CALENDAR_BOUND})
        gained += bounds > checked_tree(problem, blind)[1]
    assert gained > 20


def test_no_order_is_worse_on_the_relaxed_clock():
    compared = 0
    for seed, mix in enumerate(MIXES):
        problem = random_shop(seed, 3, objective="makespan", constraints=mix)
        if relaxed := relaxed_on_open_clock(problem):
            for order in itertools.permutations(range(3)):
                if (value := problem.value(order)) is not None:
                    assert relaxed[1].objective(relaxed[0].value(order)) <= value
                    compared += 1
    assert compared > 300


def test_common_periods():
    assert common_periods([[(0, 5), (7, 9)], [(2, 8), (9, 12)], [(0, 20)]]) == [(2, 5), (7, 8)]


@pytest.mark.parametrize("change", ["lag", "zero", "own calendar"])
def test_one_small_change_under_shifts_leaves_a_proof(change):
    times, lags = taillard(1).ticks.times.copy(), np.zeros((20, 5), int)
    closed = [[[1440 * day + 480, 1440 * (day + 1)] for day in range(9)] for _ in range(5)]
    lags[3, 1], times[4, 2] = 60 * (change == "lag"), times[4, 2] * (change != "zero")
    closed[2] += [[100, 130]] * (change == "own calendar")
    result = solve(Problem(Instance(times, lags=lags, closed=closed)), node_limit=10**6)
    assert result.gap < 0.01
