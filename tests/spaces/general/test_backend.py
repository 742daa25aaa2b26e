"""The vector step and its bounds, against the plain recursion."""

import itertools

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.general.shop import DEPARTURES, ENDS_AT
from gpu_pfsp.spaces.network.neighbours import delays_on, neighbour_prices
from gpu_pfsp.spaces.network.network import network_of
from tests.oracles import MAINTENANCE
from tests.shops import mixes, random_shop
from tests.spaces.general.cases import (
    HIGH,
    backend_for,
    branchings_of,
    children_of,
    random_records,
    records_of,
)


def assert_whole_tree_is_true(problem):
    """States are the recursion's, no bound passes a completion, and leaves cost their value."""
    jobs = problem.instance.jobs
    values = {order: problem.value(order) for order in itertools.permutations(range(jobs))}
    values = {order: value for order, value in values.items() if value is not None}
    for branching in branchings_of(problem):
        backend = backend_for(problem, branching)
        layout, objective, level = backend.layout, backend.scale.objective, backend.root()
        assert all(
            objective(backend.tree.first_floor) <= v <= objective(backend.max_cost)
            for v in values.values()
        )
        for _ in range(jobs):
            level = children_of(backend, level, backend.max_cost + 1)
            fields = layout.headers(level), layout.bounds(level), layout.orders(level)
            assert np.array_equal(backend.restore(*fields), level)
            rows = zip(*(field.tolist() for field in fields), strict=True)
            bounds = {(tuple(o[: h[0]]), tuple(o[jobs - h[1] :])): objective(b) for h, b, o in rows}
            for order, value in values.items():
                cuts = [(order[: len(a)], order[jobs - len(b) :]) for a, b in bounds]
                (node,) = {cut for cut in cuts if cut in bounds}
                assert bounds[node] <= value
            for (prefix, _), state in zip(bounds, layout.states(level)[:4].tolist(), strict=False):
                if prefix and problem.instance.ticks.skips is None:
                    leaves = list(problem.recursion.rows(prefix))[-1].leaves
                    assert state[ENDS_AT + DEPARTURES :][: len(leaves)] == leaves
        assert {a + b: bound for (a, b), bound in bounds.items()} == values
    return layout.lane


def test_every_mix_of_constraints_has_a_true_tree_from_the_front_the_back_and_both():
    for seed, mix in enumerate(mixes()):
        objective = ["makespan", "lateness", None][seed % 3]
        assert_whole_tree_is_true(
            random_shop(seed, 3 + (seed % 23 == 0), high=9, objective=objective, constraints=mix)
        )


@pytest.mark.parametrize("lane", HIGH)
def test_states_and_bounds_are_true_in_every_lane(lane):
    problems = (random_shop(seed, 1 + seed % 5, high=HIGH[lane]) for seed in range(60))
    assert max(map(assert_whole_tree_is_true, problems)) == lane


def test_states_and_bounds_are_true_under_a_rule():
    for seed in range(12):
        assert_whole_tree_is_true(random_shop(seed, 4, high=9, rule=MAINTENANCE))


def test_nothing_wraps_around_where_a_lane_is_nearly_full():
    problems = (random_shop(seed, 3, high=300 + 60 * seed) for seed in range(125))
    assert set(map(assert_whole_tree_is_true, problems)) == {2, 4}


@pytest.mark.parametrize("jobs", [9, 40, 300])
def test_a_batch_leaves_what_its_nodes_leave_one_by_one(jobs):
    rng = np.random.default_rng(jobs)
    problem = random_shop(jobs, jobs, 3, 9, objective="flowtime", constraints=["setups"])
    limit, room = problem.value(rng.permutation(jobs)), 5 * jobs
    backend = backend_for(problem, most_room=room)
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
    backend = backend_for(random_shop(0, 7, constraints=["blocking"]))
    parent, limit = records_of(backend, [[3]]), backend.max_cost + 1
    whole = children_of(backend, parent, limit)
    backend.layout.headers(parent)[0, 2:] = 2, 6
    assert np.array_equal(children_of(backend, parent, limit), whole[2:5])


def test_a_deadline_cuts_before_it_is_missed():
    """Jobs 1 and 2 each meet their deadline after job 0, but not both."""
    instance = Instance([[3], [4], [4]], deadline=[None, 10, 10])
    backend = backend_for(Problem(instance))
    children = children_of(backend, backend.root(), backend.max_cost + 1)
    assert backend.layout.orders(children)[:, 0].tolist() == [1, 2]


@pytest.mark.parametrize("objective", ["flowtime", "lateness"])
def test_one_machine_is_bounded_exactly(objective):
    for seed in range(10):
        problem = random_shop(seed, 5, 1, 9, objective=objective, constraints=[])
        best = min(map(problem.value, itertools.permutations(range(5))))
        tree = backend_for(problem).tree
        assert tree.scale.objective(tree.first_floor) == best


def test_arc_prices_never_pass_a_gap():
    for seed in range(60):
        network = network_of(random_shop(seed, 2 + seed % 9, high=99))
        for arcs, machine in itertools.product(
            network.directions(), range(network.problem.instance.machines)
        ):
            out, into = neighbour_prices(arcs, machine, network.latest_end)
            slack = delays_on(arcs, machine) - out[:, None] - into
            np.fill_diagonal(slack, 0)
            assert min(slack.min(), out.min(), (out + into).min()) >= 0


def test_the_assignment_bound_is_close_under_no_wait():
    assert 0.95 * 1486 < backend_for(Problem(taillard(1), no_wait=True)).tree.first_floor <= 1486
