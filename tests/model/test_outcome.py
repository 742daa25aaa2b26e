import json

import pytest

from gpu_pfsp import Instance, Progress
from gpu_pfsp.model.problem import Problem
from tests.oracles import built_result

PROBLEM = Problem(Instance([[0.3, 0.2], [0.1, 0.4]], name="two", job_names=["a", "b"]))


def test_a_result_is_in_the_users_units_and_its_json_counts_from_1():
    result = built_result(PROBLEM, (0, 1), status="feasible", lower_bound=6, history=[(0.5, 9, 6)])
    assert (result.objective, result.lower_bound, result.gap) == (0.9, 0.6, 1 / 3)
    assert (result.order, result.schedule[-1].job) == ((0, 1), 1)
    entries = json.loads(json.dumps(result.to_dict()))
    assert entries["instance"].pop("digest") == PROBLEM.instance.digest
    assert entries["instance"] == {"name": "two", "jobs": 2, "machines": 2}
    assert (entries["format"], entries["order"], entries["order_names"]) == (1, [1, 2], ["a", "b"])
    assert entries["schedule"][-1] == {"job": 2, "machine": 2, "start": 0.5, "end": 0.9}
    assert entries["history"] == [{"seconds": 0.5, "objective": 0.9, "lower_bound": 0.6}]


def test_without_an_order_there_is_no_objective():
    entries = built_result(PROBLEM, None, status="unknown", lower_bound=6).to_dict()
    assert [entries[key] for key in ("objective", "order", "order_names", "gap")] == [None] * 4
    assert entries["schedule"] == []


@pytest.mark.parametrize(
    ("order", "claims"),
    [
        ((0, 1), {"status": "optimal", "lower_bound": 7}),
        ((0, 1), {"status": "optimal", "lower_bound": None}),
        ((1, 0), {"status": "feasible", "lower_bound": 8}),
        ((1, 0), {"status": "infeasible"}),
        ((1, 0), {"orders": [(1, 0), (0, 1)]}),
        ((1, 1), {}),
        (None, {"status": "optimal"}),
    ],
)
def test_a_claim_that_plain_code_contradicts_is_never_reported(order, claims):
    with pytest.raises(AssertionError):
        built_result(PROBLEM, order, **claims)


def test_an_infeasible_order_is_never_reported():
    with pytest.raises(AssertionError, match="not feasible"):
        built_result(Problem(Instance([[2]], deadline=[1])), (0,))


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [(10, 8, 0.2), (0, 0, 0), (0, -4, 1), (-5, -10, 0.5), (None, 3, None)],
)
def test_the_gap_is_defined_at_and_below_zero(objective, bound, gap):
    assert Progress(1.0, 1, objective, bound).gap == gap
