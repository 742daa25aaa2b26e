import itertools

import pytest

from gpu_pfsp import reference
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem
from tests.oracles import brute_force, random_times

TIMES = [[3, 2], [1, 4], [2, 2]]


def test_completion_times_of_a_worked_example():
    assert reference.completion_times(TIMES, (1, 2, 0)) == [[1, 5], [3, 7], [6, 9]]


def test_permutations_finish_every_tail_before_the_prefix_changes():
    assert list(reference.permutations((0, 1, 2, 3))) == list(itertools.permutations(range(4)))


def test_a_skip_cuts_the_whole_block_unseen():
    seen = []

    def skip(prefix):
        seen.append(prefix)
        return prefix in {(0,), (1, 2)}

    assert list(reference.permutations((0, 1, 2), skip)) == [(1, 0, 2), (2, 0, 1), (2, 1, 0)]
    assert not {(0, 1), (0, 2), (1, 2, 0)} & set(seen)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_true_and_never_falls_along_a_row(seed):
    times = random_times(seed, jobs=4)
    for order in itertools.permutations(range(4)):
        for j, row in enumerate(reference.completion_times(times, order)):
            bounds = [
                reference.lower_bound(times, order[: j + 1], *cell) for cell in enumerate(row)
            ]
            assert bounds == sorted(bounds)
            assert bounds[-1] <= reference.makespan(times, order)


@pytest.mark.parametrize("seed", range(40))
def test_branch_and_bound_finds_the_first_optimal_order(seed):
    times = random_times(seed)
    best, orders = brute_force(Problem(Instance(times)))
    assert reference.branch_and_bound(times) == (best, orders[0])


@pytest.mark.parametrize("seed", range(20))
def test_theorem_2_the_lower_ends_are_the_completion_times(seed):
    times = random_times(seed)
    order = range(len(times))[::-1]
    intervals = reference.forward_intervals(times, order, 10_000)
    lows = [[low for low, _ in row] for row in intervals]
    assert lows == reference.completion_times(times, order)


def test_equation_4_intersects_at_the_first_operation_only():
    intervals = reference.forward_intervals(TIMES[:2], (0, 1), 20, first=(5, 8))
    assert intervals == [[(5, 8), (7, 10)], [(6, 9), (11, 14)]]
