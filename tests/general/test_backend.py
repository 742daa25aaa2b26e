"""The vector step and its bounds, against the plain recursion."""

import itertools

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.general.arcs import arc_prices, gaps_on
from gpu_pfsp.spaces.general.backend import GeneralBackend, GeneralModel
from gpu_pfsp.spaces.general.data import data_of
from gpu_pfsp.spaces.general.step import FRONT
from tests.general.cases import HIGH, children_of, random_records, records_of
from tests.oracles import MAINTENANCE, random_problem


def assert_whole_tree_is_true(problem):
    """Every state is the recursion's, no bound passes a completion, and leaves cost their value."""
    backend, jobs = GeneralBackend(GeneralModel(problem)), problem.instance.jobs
    layout, least = backend.layout, {}
    for order in itertools.permutations(range(jobs)):
        if (value := problem.value(order)) is not None:
            assert 0 <= value - backend.offset <= backend.horizon
            for length in range(jobs + 1):
                least[order[:length]] = min(least.get(order[:length], value), value)
    assert backend.model.least_cost + backend.offset <= least.get((), np.inf)

    level = backend.root()
    for length in range(1, jobs + 1):
        level = children_of(backend, level, backend.horizon + 1)
        prefixes = [tuple(order[:length]) for order in layout.orders(level).tolist()]
        bounds = dict(zip(prefixes, layout.bounds(level).tolist(), strict=True))
        for prefix, value in least.items():
            assert len(prefix) != length or bounds[prefix] + backend.offset <= value
        if not prefixes:
            return layout.lane
        for prefix, state in zip(prefixes[:8], layout.states(level).tolist(), strict=False):
            assert state[FRONT:] == list(problem.recursion.rows(prefix))[-1].leaves
        assert (layout.states(records_of(backend, prefixes)) == layout.states(level)).all()
    assert all(bound + backend.offset == least[order] for order, bound in bounds.items())
    return layout.lane


@pytest.mark.parametrize("lane", HIGH)
def test_states_and_bounds_are_true_under_any_mix_of_constraints(lane):
    problems = (random_problem(seed, 1 + seed % 5, high=HIGH[lane]) for seed in range(200))
    assert max(map(assert_whole_tree_is_true, problems)) == lane


def test_states_and_bounds_are_true_under_a_rule():
    for seed in range(8):
        assert_whole_tree_is_true(random_problem(seed, 4, high=9, rule=MAINTENANCE))


def test_nothing_wraps_around_where_a_lane_is_nearly_full():
    lanes = {
        assert_whole_tree_is_true(random_problem(seed, 4, high=300 + 40 * seed))
        for seed in range(200)
    }
    assert lanes == {2, 4}


@pytest.mark.parametrize("jobs", [9, 40, 300])
def test_a_batch_leaves_what_its_nodes_leave_one_by_one(jobs):
    rng = np.random.default_rng(jobs)
    problem = random_problem(jobs, jobs, 3, 9, objective="flowtime", constraints=["setups"])
    limit, room = problem.value(rng.permutation(jobs)), 5 * jobs
    backend = GeneralBackend(GeneralModel(problem), most_room=room)
    parents = random_records(rng, backend, 60, limit)
    families = [children_of(backend, parent[None], limit) for parent in parents]
    base = next(first for first in range(61) if sum(map(len, families[first:])) <= room)
    stack = np.pad(parents, [(0, room), (0, 0)])
    step = backend.expand(stack, len(parents), len(parents), room, limit)

    served = parents[base:]
    fresh = (backend.layout.bounds(served) < limit) & (backend.layout.headers(served)[:, 3] == 0)
    assert (step.base, step.nodes) == (base, fresh.sum())
    assert np.array_equal(stack[: step.top], np.concatenate([parents[:base], *families[base:]]))
    assert step.leaves == (backend.layout.depths(stack[base : step.top]) == jobs).sum()


def test_a_folded_record_has_the_children_of_its_range():
    backend = GeneralBackend(GeneralModel(random_problem(0, 7, constraints=["blocking"])))
    parent, limit = records_of(backend, [[3]]), backend.horizon + 1
    whole = children_of(backend, parent, limit)
    backend.layout.headers(parent)[0, 2:] = 2, 6
    assert np.array_equal(children_of(backend, parent, limit), whole[2:5])


def test_a_deadline_cuts_before_it_is_missed():
    """Jobs 1 and 2 each meet their deadline after job 0, but not both."""
    instance = Instance([[3], [4], [4]], deadline=[None, 10, 10])
    backend = GeneralBackend(GeneralModel(Problem(instance)))
    children = children_of(backend, backend.root(), backend.horizon + 1)
    assert backend.layout.orders(children)[:, 0].tolist() == [1, 2]


@pytest.mark.parametrize("objective", ["flowtime", "lateness"])
def test_one_machine_is_bounded_exactly(objective):
    for seed in range(10):
        problem = random_problem(seed, 5, 1, 9, objective=objective, constraints=[])
        best = min(map(problem.value, itertools.permutations(range(5))))
        model = GeneralModel(problem)
        assert model.least_cost + model.data.offset == best


def test_arc_prices_never_pass_a_gap():
    for seed in range(60):
        data = data_of(random_problem(seed, 2 + seed % 9, high=99))
        for machine in range(data.times.shape[1]):
            out, into = arc_prices(data, machine)
            slack = gaps_on(data, machine) - out[:, None] - into
            np.fill_diagonal(slack, 0)
            assert min(slack.min(), out.min(), (out + into).min()) >= 0


def test_the_assignment_bound_is_close_under_no_wait():
    assert 0.95 * 1486 < GeneralModel(Problem(taillard(1), no_wait=True)).least_cost <= 1486
