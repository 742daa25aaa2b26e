"""The comparison with PyJobShop is fair only if both solve the same problem."""

from argparse import Namespace

import pytest

from bench.variants import measure
from bench.variants_cases import MODELS, Case
from gpu_pfsp import Instance
from tests.oracles import random_problem

pytest.importorskip("pyjobshop")


@pytest.mark.parametrize("variant", MODELS)
def test_both_solvers_prove_the_same_optimum(variant):
    ticks = random_problem(0, 5, 4, 20, objective="makespan", constraints=["setups"]).instance.ticks
    fields = {"setups": {"setups": ticks.setups}, "tardiness": {"due": [60, 40, 90, 50, 70]}}
    case = Case("small", variant, Instance(ticks.times + 1, **fields.get(variant, {})), None)
    row = measure(case, Namespace(seconds=60, threads=1, seed=0, peer=True))
    outcomes = [(each["proved"], each["objective"]) for each in row["solvers"].values()]
    assert outcomes == [(True, row["best_known"])] * 2
