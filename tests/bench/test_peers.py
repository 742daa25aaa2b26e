"""The comparison with PyJobShop is fair only if both solve the same problem."""

from argparse import Namespace

import pytest

from bench.variants import measure
from bench.variants_cases import MODELS, Case
from bench.week import CASES, pyjobshop_model, pyjobshop_start, week
from gpu_pfsp import Instance
from gpu_pfsp.model.instance import replaced
from gpu_pfsp.model.problem import Problem
from tests.oracles import brute_force
from tests.shops import random_shop

pytest.importorskip("pyjobshop")


@pytest.mark.parametrize("variant", MODELS)
def test_both_solvers_prove_the_same_optimum(variant):
    ticks = random_shop(0, 5, 4, 20, objective="makespan", constraints=["setups"]).instance.ticks
    fields = {"setups": {"setups": ticks.setups}, "tardiness": {"due": [60, 40, 90, 50, 70]}}
    case = Case("small", variant, Instance(ticks.times + 1, **fields.get(variant, {})), None)
    row = measure(case, Namespace(seconds=60, threads=1, seed=0, peer=True))
    outcomes = [(each["proved"], each["objective"]) for each in row["solvers"].values()]
    assert outcomes == [(True, row["best_known"])] * 2


@pytest.mark.parametrize("case", CASES)
def test_pyjobshop_has_our_week_or_an_easier_one(case):
    instance = week(0, 4, **CASES[case])
    closed = None if case == "changeovers" else [[[200, 700]]] * 6  # an early night
    instance = replaced(instance, due=[300, 400, 500, 600], closed=closed)
    best, _ = brute_force(Problem(instance, "tardiness"))
    model = pyjobshop_model(instance)
    start = pyjobshop_start(instance, model, [2, 0, 3, 1])
    assert start.objective == Problem(instance, "tardiness").value([2, 0, 3, 1])
    peer = model.solve("ortools", 60, display=False, num_workers=1, initial_solution=start)
    assert peer.status.value == "Optimal"
    assert 0 < peer.objective <= best if case == "whole" else peer.objective == best
