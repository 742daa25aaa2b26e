import numpy as np
import pytest

from gpu_pfsp import reference
from gpu_pfsp.errors import InputError
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.model.rule import Rule
from tests.oracles import MAINTENANCE, brute_force, random_times
from tests.shops import random_shop

TIMES = [[3, 2], [1, 4], [2, 2]]


@pytest.mark.parametrize("seed", range(20))
def test_the_general_step_equals_equation_7_without_constraints(seed):
    times = random_times(seed)
    order = range(len(times))
    rows = Problem(Instance(times)).recursion.rows(order)
    assert [row.ends for row in rows] == reference.completion_times(times, order)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [("makespan", 12), ("flowtime", 2 * 5 + 10 + 3 * 10), ("tardiness", 3 * 2), ("lateness", 2)],
)
def test_objectives_of_a_worked_example(objective, expected):
    instance = Instance(TIMES, release=[1, 0, 2], due=[7, None, 10], weights=[2, 1, 3])
    assert Problem(instance, objective).value((0, 1, 2)) == expected  # ends 6, 10, 12


def test_lateness_may_be_negative_and_skips_jobs_without_a_due_date():
    assert Problem(Instance(TIMES, due=[50, None, None]), "lateness").value((0, 1, 2)) == -45


def test_a_weighted_sum_has_the_product_of_the_units():
    problem = Problem(Instance([[0.5], [0.25]], weights=[0.1, 2]), "flowtime")
    assert problem.unit.value(problem.value((0, 1))) == 1.55


def test_a_blocked_job_holds_its_machine_until_the_next_window_and_set_up_allow():
    free = [None, None]
    instance = Instance(
        [[1, 2], [1, 1]],
        windows=[[free, [9, None]], [free, free]],
        setups=[[[0, 1], [0, 0]], [[0, 3], [0, 0]]],
    )
    first, second = Problem(instance, blocking=True).recursion.rows((0, 1))
    assert (first.starts, first.leaves) == ([0, 7], [7, 9])
    assert (second.starts, second.leaves) == ([8, 12], [12, 13])
    first, second = Problem(instance, no_wait=True).recursion.rows((0, 1))
    assert (first.starts, second.starts) == ([6, 7], [11, 12])


def test_a_rule_ends_an_operation_that_started_when_it_could():
    (row,) = Problem(Instance([[5, 1]], release=[10]), rule=MAINTENANCE).recursion.rows([0])
    assert (row.starts, row.ends) == ([10, 18], [18, 19])


def test_no_order_passes_the_horizon():
    for seed in range(200):
        problem = random_shop(seed)
        rows = problem.recursion.rows(range(problem.instance.jobs))
        assert max(row.ends[-1] for row in rows) <= problem.latest_end


def test_random_problems_are_a_mix_of_feasible_and_infeasible():
    optima = [brute_force(random_shop(seed, jobs=4))[0] for seed in range(100)]
    assert 3 <= optima.count(None) <= 30


def test_plain_means_that_nothing_can_bind():
    assert Problem(Instance(TIMES, due=[1, 2, 3], release=[0, 0, 0])).plain
    assert not Problem(Instance(TIMES, release=[0, 1, 0])).plain
    assert not Problem(Instance(TIMES, deadline=[None, 99, None])).plain
    assert not Problem(Instance([[1]], windows=[[[2, None]]])).plain
    assert not Problem(Instance([[1]], windows=[[[None, 2]]])).plain
    assert not Problem(Instance([[1], [1]], setups=[[[0, 1], [0, 0]]])).plain
    for options in {"objective": "flowtime"}, {"no_wait": True}, {"blocking": True}:
        assert not Problem(Instance(TIMES), **options).plain
    assert not Problem(Instance(TIMES), rule=MAINTENANCE).plain


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({}, {"objective": "speed"}, "objective must be one of"),
        ({}, {"objective": "tardiness"}, "needs due dates"),
        ({"due": [None] * 3}, {"objective": "lateness"}, "needs due dates"),
        ({}, {"no_wait": "no"}, "no_wait must be true or false"),
        ({"weights": [2**60] * 3}, {"objective": "flowtime"}, "63 bits"),
        ({}, {"rule": max}, "must be a gpu_pfsp.Rule"),
        ({}, {"rule": MAINTENANCE, "no_wait": True}, "no_wait"),
        ({"release": [0.5, 0, 0]}, {"rule": MAINTENANCE}, "whole-number"),
        ({"windows": [[[4, None]] * 2] * 3}, {"rule": MAINTENANCE}, "windows"),
        ({}, {"rule": Rule(lambda j, k, s, p: s + p - 1)}, "earlier than start"),
        ({}, {"rule": Rule(lambda j, k, s, p: s + p + 5 * (s == 7))}, "later start"),
        ({}, {"rule": Rule(lambda j, k, s, p: s + p * 1.5)}, "not an integer"),
        ({}, {"rule": Rule(lambda j, k, s, p: 2**63 + s)}, "63 bits"),
        ({}, {"rule": Rule(lambda start: start)}, "raised TypeError"),
    ],
)
def test_what_has_no_sound_meaning_is_refused_by_name(fields, options, message):
    with pytest.raises(InputError, match=message):
        Problem(Instance(TIMES, **fields), **options)


def test_an_order_may_be_an_array_and_count_from_1():
    assert checked_order(np.array([3, 1, 2]), 3, first=1) == (2, 0, 1)


@pytest.mark.parametrize(
    ("order", "message"),
    [([0, 1], "2 is missing"), ([0, 1, 1], "twice"), ([1, 2, 3], "no job 3"), ("012", "whole")],
)
def test_a_bad_order_names_the_job(order, message):
    with pytest.raises(InputError, match=message):
        checked_order(order, 3)
