import dataclasses
import itertools
import math
import random

import pytest

import gpu_pfsp
from gpu_pfsp import Instance
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.parameters import Part
from gpu_pfsp.search.run import search
from gpu_pfsp.spaces.choice import space_for
from tests.oracles import MAINTENANCE, brute_force, random_times
from tests.shops import random_shop, with_copies
from tests.spaces.general.cases import solve
from tests.spaces.trees import checked_tree, costs_of


def copied(seed, jobs=6):
    mix = {"constraints": [], "objective": "makespan"} if seed % 4 == 0 else {}
    originals = random.Random(seed).choices(range(4), k=jobs)
    return with_copies(random_shop(seed, 4, 1 + seed % 3, 9, **mix), [0, *originals[1:]])


def test_the_tree_has_one_leaf_for_each_order_of_the_classes():
    for seed in range(40):
        problem = copied(seed, 5)
        space = space_for(problem, "auto", ["auto", "min-min"][seed % 8 == 0])
        first = {job: jobs[0] for jobs in space.equal_jobs for job in jobs}
        costs, leaves = costs_of(problem, space), checked_tree(problem, space)[0]
        kinds = {order: tuple(first.get(job, job) for job in order) for order in costs}
        assert first
        assert sorted(kinds[order] for order in leaves) == sorted(set(kinds.values()))
        assert len({(kinds[order], cost) for order, cost in costs.items()}) == len(leaves)


def test_every_optimal_order_is_listed():
    for seed in range(30):
        problem = copied(seed)
        result = solve(problem, all_optimal=True, heuristic=["auto", "none"][seed % 2])
        assert (result.objective, list(result.orders)) == brute_force(problem)


def test_a_list_that_is_cut_ends_at_once():
    problem = Problem(Instance(random_times(0, 3, 4, 99) * 10), "flowtime")
    result = solve(problem, all_optimal=True, max_solutions=50, node_limit=10**6)
    assert (result.status, len(set(result.orders)), result.orders_complete) == (
        "optimal",
        50,
        False,
    )
    assert {problem.value(order) for order in result.orders} == {result.objective}


def test_an_order_stands_for_all_arrangements_of_its_classes():
    incumbent = Incumbent(0, 9, keep=99, equal_jobs=[[0, 2, 5], [1, 4]])
    incumbent.offer(5, (5, 4, 3, 2, 1, 0))
    assert len(incumbent.ties) == math.factorial(3) * 2
    assert all(sorted(order[1::3]) == [1, 4] and order[2] == 3 for order in incumbent.ties)


@pytest.mark.parametrize(
    "fields",
    [
        {"release": [0, 1, 0]},
        {"due": [1, 2, 1]},
        {"weights": [1, 2, 1]},
        {"deadline": [None, 5, None]},
        {"lags": [[0, 0], [0, 1], [0, 0]]},
        {"precedence": [[0, 1], [2, 1]]},
        {"setups": [[[0, 1, 3], [2, 0, 2], [3, 1, 0]]] * 2},
    ],
    ids=lambda fields: next(iter(fields)),
)
def test_any_field_tells_jobs_apart(fields):
    problem = Problem(Instance([[1, 2]] * 3, **{"due": [1] * 3} | fields), "tardiness")
    assert space_for(problem, "auto").equal_jobs == [[0, 2]]
    assert space_for(dataclasses.replace(problem, rule=MAINTENANCE), "auto").equal_jobs == []


def test_set_ups_in_a_ring_have_equal_sums_and_still_differ():
    ring = [[[0, 1, 2], [2, 0, 1], [1, 2, 0]]]
    assert space_for(Problem(Instance([[1]] * 3, setups=ring)), "auto").equal_jobs == []


@pytest.mark.parametrize(("seed", "listing"), [*itertools.product(range(12), [False, True])])
def test_nodes_that_were_saved_without_the_rule_lead_to_the_answer(
    seed, listing, tmp_path, monkeypatch
):
    problem, path = copied(seed), tmp_path / "search"
    with monkeypatch.context() as patch:
        patch.setattr(
            search,
            "space_for",
            lambda *given: space_for(
                *given[:3],
                frozenset(Part) - {Part.PLAIN_SPACE, Part.PLAIN_INSERTION, Part.OPEN_CLOCK},
            ),
        )
        solve(problem, checkpoint=path, node_limit=9, heuristic="none", all_optimal=listing)
    result, (best, orders) = gpu_pfsp.resume(path, backend="cpu"), brute_force(problem)
    assert result.objective == best
    assert not listing or list(result.orders) == orders


@pytest.mark.parametrize("model", [{"objective": "flowtime"}, {"blocking": True}], ids=str)
def test_30_jobs_of_3_types_are_proved(model):
    problem = Problem(Instance(random_times(1, 3, 5, 99) * 10), **model)
    assert solve(problem, node_limit=10**6).status == "optimal"
