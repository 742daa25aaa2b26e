"""Whole solves of the general models."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp import Instance
from gpu_pfsp.errors import InputError
from gpu_pfsp.model.problem import Problem
from tests.oracles import brute_force
from tests.shops import random_shop
from tests.spaces.general.cases import HIGH, assert_solved, solve


@pytest.mark.parametrize("lane", HIGH)
def test_any_mix_of_constraints_agrees_with_brute_force(lane):
    statuses = set()
    for seed in range(150 if lane == 2 else 40):
        problem = random_shop(seed, high=HIGH[lane])
        truth = brute_force(problem)
        result = solve(problem, heuristic="none", threads=1 + seed % 2)
        assert_solved(problem, result, truth)
        if lane != 4:  # One width fewer of the heuristic to compile.
            assert_solved(problem, solve(problem, seed=seed), truth)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_every_optimal_order_is_listed():
    for seed in range(120):
        problem = random_shop(seed, high=1 + seed % 4)
        result = solve(problem, all_optimal=True, heuristic=["auto", "none"][seed % 2])
        assert [tuple(order) for order in result.orders] == brute_force(problem)[1]
        assert result.orders_complete


def test_a_cutoff_is_exact_on_both_sides_of_zero():
    signs = set()
    for seed in range(30):
        problem = random_shop(seed, high=9, objective="lateness", constraints=["release"])
        best = brute_force(problem)[0]
        signs.add(best < 0)
        assert solve(problem, cutoff=best).status == "cutoff"
        assert solve(problem, cutoff=best + 1).objective == best
    assert signs == {False, True}


@pytest.mark.parametrize(
    ("model", "best"), [({"no_wait": True}, 1528), ({"objective": "flowtime"}, 15151)], ids=str
)
def test_a_taillard_instance_is_proved(model, best):
    result = gpu_pfsp.solve(gpu_pfsp.taillard(2), backend="cpu", threads=2, **model)
    assert (result.status, result.objective) == ("optimal", best)


def test_one_thread_repeats_exactly():
    problem = Problem(gpu_pfsp.taillard(12), "flowtime", blocking=True)
    first, second = (solve(problem, node_limit=5000, seed=3) for _ in range(2))
    assert (first.stop_reason, first.nodes) == ("node_limit", 5000)
    assert (first.order, first.lower_bound) == (second.order, second.lower_bound)


def test_a_stopped_search_does_not_call_a_problem_infeasible():
    problem = Problem(Instance(gpu_pfsp.taillard(21).ticks.times, deadline=[2250] * 20))
    result = solve(problem, node_limit=100)
    assert (result.status, result.order) == ("unknown", None)


def test_an_easy_large_instance_needs_hardly_a_node():
    times = np.random.default_rng(0).integers(1, 9, (300, 3))
    result = solve(Problem(Instance(times, release=np.arange(300) * 20)))
    assert result.status == "optimal"
    assert result.nodes <= 300


@pytest.mark.parametrize(
    "option", [{"bound": "paper"}, {"branching": "backward"}, {"branching": "min-branch"}], ids=str
)
def test_options_that_a_model_lacks_are_refused_by_name(option):
    with pytest.raises(InputError, match="^{} {} ".format(*next(iter(option.items())))):
        gpu_pfsp.solve([[1, 2], [2, 1]], objective="flowtime", **option)


def test_times_that_would_overflow_the_bounds_are_refused():
    with pytest.raises(InputError, match=r"^times: .* 63 bits"):
        gpu_pfsp.solve([[2**60, 1], [1, 2**60]], no_wait=True)


def test_the_largest_times_that_are_accepted_are_solved():
    for seed in range(12):
        problem = random_shop(seed, 3, 2, 2**55, objective="makespan")
        assert_solved(problem, solve(problem))


def test_plain_makespan_does_not_import_the_general_code():
    code = (
        "import sys, gpu_pfsp, gpu_pfsp.gpu.twins;"
        "gpu_pfsp.solve([[1, 2], [2, 1]], heuristic='none', backend='cpu');"
        "print([name for name in sys.modules if 'gpu_pfsp' in name and 'spaces.general' in name])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


def test_a_lag_on_every_job_under_every_other_constraint():
    """Then no tail is 0, which would hide a bound that counts a lag twice."""
    for seed in range(40):
        problem = random_shop(seed, 4, 2, 9)
        fields = problem.instance.to_dict() | {"lags": [[9 + job, 0] for job in range(4)]}
        fields.pop("max_waits", None)
        problem = dataclasses.replace(problem, instance=gpu_pfsp.Instance.from_dict(fields))
        assert solve(problem, heuristic="none").objective == brute_force(problem)[0]
