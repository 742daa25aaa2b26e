import contextlib
import time

import pytest

import gpu_pfsp
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.probes.whole_tree import Probes
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.run.strategy import Strategy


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
