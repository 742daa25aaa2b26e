"""Every part of the search can be switched off, and the answer stays the same."""

import contextlib

import pytest

from gpu_pfsp import taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.search import Search
from tests.oracles import brute_force
from tests.shops import random_shop

SMALL = [
    random_shop(1, 6, 4, 9, objective="makespan", constraints=["no_wait"]),
    random_shop(2, 6, 4, 9, objective="lateness", constraints=["release", "blocking"]),
    random_shop(3, 6, 4, 9, objective="tardiness", constraints=["setups"]),
]


def searched(problem, without, **options):
    options = Options(backend="cpu", threads=1, without=frozenset(without), **options)
    with contextlib.closing(Search(problem, options)) as search:
        search.plant()
        search.run()
        return search.incumbent.best[0], search.tree.nodes


@pytest.mark.parametrize("without", [*([part] for part in Part), list(Part)], ids=[*Part, "all"])
def test_the_optimum_is_found_without(without):
    assert searched(Problem(taillard(31)), without)[0] == 2724
    for problem in SMALL:
        assert searched(problem, without)[0] == brute_force(problem)[0]


@pytest.mark.parametrize("part", [Part.DOMINANCE, Part.RELAXATIONS])
def test_a_bound_that_is_off_leaves_a_larger_tree(part):
    problem = random_shop(0, 10, 4, 30, objective="flowtime", constraints=[])
    whole, lacking = (searched(problem, off, heuristic="none") for off in ([], [part]))
    assert whole[0] == lacking[0]
    assert whole[1] < lacking[1]
