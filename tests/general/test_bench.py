"""The comparison with PyJobShop is fair only if both solve the same problem."""

from argparse import Namespace

import pytest

from bench.variants import MODELS, measure
from gpu_pfsp import Instance
from tests.oracles import random_problem

pytest.importorskip("pyjobshop")


@pytest.mark.parametrize("variant", MODELS)
def test_both_solvers_prove_the_same_optimum(variant):
    ticks = random_problem(0, 5, 4, 20, objective="makespan", constraints=["setups"]).instance.ticks
    instance = Instance(ticks.times + 1, setups=ticks.setups if variant == "setups" else None)
    row = measure(instance, variant, None, Namespace(seconds=60, threads=1, seed=0, alone=False))
    outcomes = [(each["proved"], each["objective"]) for each in row["solvers"].values()]
    assert outcomes == [(True, row["best_known"])] * 2
