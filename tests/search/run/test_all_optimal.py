"""The list of every optimal order, against enumeration."""

import pytest

import gpu_pfsp
from tests.long_runs import command
from tests.oracles import MAINTENANCE, brute_force
from tests.shops import CONSTRAINTS, random_shop


def listed(problem, seed, **options):
    return gpu_pfsp.solve(
        problem.instance,
        **{"objective": problem.objective.name, **problem.flags},
        all_optimal=True,
        backend="cpu",
        heuristic=("auto", "none")[seed % 2],
        threads=1 + seed % 3,
        **options,
    )


def plain(seed):
    return random_shop(seed, objective="makespan", constraints=())


def assert_enumerated(problem, seed, **options):
    result, (best, orders) = listed(problem, seed, **options), brute_force(problem)
    assert (result.objective, list(result.orders), result.orders_complete) == (best, orders, True)


@pytest.mark.parametrize(
    "method",
    [{}, {"bound": "paper"}, {"branching": "min-min"}, {"branching": "min-branch", "batch": 1}],
    ids=str,
)
def test_plain_makespan(method):
    for seed in range(30):
        assert_enumerated(plain(seed), seed, **method)


@pytest.mark.parametrize("constraints", [*([name] for name in CONSTRAINTS), (), None], ids=str)
def test_every_objective_under_constraints(constraints):
    for seed in range(24):
        assert_enumerated(random_shop(seed, constraints=constraints), seed)


def test_under_a_rule():
    for seed in range(3):
        assert_enumerated(random_shop(seed, 5, rule=MAINTENANCE), seed)


def test_a_list_is_cut_exactly_when_an_order_is_left_out():
    for seed in range(30):
        problem = plain(seed) if seed % 4 < 2 else random_shop(seed)
        best, orders = brute_force(problem)
        for most in {1, len(orders) - 1, len(orders), len(orders) + 1} - {-1, 0}:
            result = listed(problem, seed, max_solutions=most)
            assert (result.objective, result.orders_complete) == (best, most >= len(orders))
            assert len(set(result.orders) & set(orders)) == min(most, len(orders))
            assert len(result.orders) == min(most, len(orders))
            assert best is None or result.order in result.orders


def test_a_search_that_stops_early_does_not_call_its_list_complete():
    result = gpu_pfsp.solve(gpu_pfsp.taillard(21), all_optimal=True, node_limit=100, backend="cpu")
    assert (result.status, result.orders_complete) == ("feasible", False)


def test_the_command_says_that_the_list_was_cut(capsys):
    line = "solve ta1 --backend cpu --all-optimal --max-solutions 3"
    code, answer, _ = command(line, capsys)
    assert (code, answer["objective"], answer["orders_complete"]) == (0, 1278, False)
    assert len({tuple(order) for order in answer["orders"]}) == 3
