import contextlib
import dataclasses
import itertools
import time

import pytest

import gpu_pfsp
from gpu_pfsp.model.instance import replaced
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.probes.whole_tree import Probes
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.run.strategy import Strategy
from tests.oracles import brute_force
from tests.shops import random_shop


@pytest.mark.parametrize(
    ("limits", "rises"),
    [({"time_limit": 100}, True), ({"time_limit": 100, "node_limit": 10**9}, False), ({}, False)],
)
def test_probes_get_more_time_as_a_time_limit_nears(monkeypatch, limits, rises):
    monkeypatch.setattr(Strategy, "opened", True)
    options = Options(backend="cpu", threads=1, **limits)
    with contextlib.closing(Search(Problem(gpu_pfsp.taillard(21)), options)) as search:
        shares = search.strategy.shares(0, search.walks[0])
        [weight] = [weight for each, weight in shares if isinstance(each._activity, Probes)]
        weights, began = [], time.perf_counter()
        for seconds in (0, 70, 80):
            monkeypatch.setattr(time, "perf_counter", lambda now=began + seconds: now)
            weights.append(weight())
    assert (weights[0] == weights[1], weights[2] > weights[1]) == (True, rises)


def one_machine_with_shifts(seed, setups):
    problem = random_shop(seed, 6, 1, 9, objective="makespan", constraints=[setups])
    times = problem.instance.times + 1  # The open clock needs times above 0.
    shop = replaced(problem.instance, times=times, closed=[[[3, 20], [30, 45]]])
    return dataclasses.replace(problem, instance=shop)


def alone(problem):
    """Each activity in a search of its own, in which no other can end the proof first."""
    for place in itertools.count():
        options = Options(backend="cpu", threads=1, memory=16 << 20)
        with contextlib.closing(Search(problem, options)) as search:
            search.tree.give(search.backend.root())
            shares = search._sharings[0]._shares
            if place == len(shares):
                return
            yield shares[place][0], search.incumbent


@pytest.mark.parametrize("seed", range(6))
def test_each_activity_alone_claims_only_true_values(seed):
    shops = [one_machine_with_shifts(seed, each) for each in ("setups", "first_setups")]
    shops += [random_shop(8 * seed + i, 5, 1 + i % 3, 9) for i in range(8)]
    for problem in shops:
        best = brute_force(problem)[0]
        for activity, incumbent in alone(problem):
            activity.step(10**6)
            assert best is None or incumbent.floor <= best
            assert not incumbent.best or problem.value(incumbent.best[1]) == incumbent.best[0]
