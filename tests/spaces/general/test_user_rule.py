"""A user's rule in the search."""

import functools

import numba
import pytest

import gpu_pfsp
from gpu_pfsp import Rule
from gpu_pfsp.errors import InputError
from tests.oracles import MAINTENANCE
from tests.shops import random_shop
from tests.spaces.general.cases import assert_solved, solve

TIMES = [[3, 2], [1, 4], [2, 2]]


def test_maintenance_agrees_with_brute_force():
    for seed in range(16):
        problem = random_shop(seed, 5, high=9, rule=MAINTENANCE)
        assert_solved(problem, solve(problem, heuristic=["auto", "none"][seed % 2]))


def test_a_rule_may_stretch_the_schedule_far_past_the_plain_one():
    def slow(job, machine, start, duration):
        return start + duration * 10**9

    assert gpu_pfsp.solve(TIMES, rule=Rule(slow)).objective == 9 * 10**9


def test_rules_with_one_name_are_kept_apart():
    def delayed_by(delay):
        return Rule(numba.njit(lambda job, machine, start, duration: start + duration + delay))

    assert [gpu_pfsp.solve(TIMES, rule=delayed_by(d)).objective for d in (0, 1)] == [9, 13]


def uses_python(job, machine, start, duration):
    return start + duration + len(vars(functools)) * 0


def overflows(job, machine, start, duration):
    return start + duration + ((start + 2**62) * 2 > 0)


def early_for_one_start(job, machine, start, duration):
    """Only the orders that begin with job 2 come to this start, and no sample draws it."""
    return start if (job, machine, start) == (1, 0, 20_000_003) else start + duration


@pytest.mark.parametrize(
    ("finish", "message"),
    [
        (uses_python, "Numba cannot compile finish"),
        (functools.partial(overflows), "must be a plain function"),
        (overflows, "in Python and .* when compiled"),
        (early_for_one_start, "returned an end before start"),
    ],
)
def test_a_rule_that_cannot_run_is_refused(finish, message):
    times = [[30_000_000, 9], [10_000_000, 9], [20_000_003, 1]]
    with pytest.raises(InputError, match=f"^rule: .*{message}"):
        gpu_pfsp.solve(
            times, rule=Rule(finish), all_optimal=True, objective="flowtime", cutoff=10**9
        )
