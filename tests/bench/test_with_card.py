import json

import numpy as np
import pytest

from bench import with_card
from bench.timeline import Timeline
from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options


def test_a_row_has_the_keys_of_the_interface(monkeypatch, capsys):
    times = np.random.default_rng(2).integers(1, 99, (17, 20))
    case = with_card.Case("makespan", lambda: Problem(Instance(times)))
    monkeypatch.setattr(with_card, "CASES", {"small": case})
    with_card.main(["--json", "--threads", "2", "--joins", "0", "0.3"])
    rows = json.loads(capsys.readouterr().out)
    keys = {"case", "card_rate", "joins_at", "seconds_without", "seconds_with"}
    assert [keys <= row.keys() for row in rows] == [True, True]
    assert rows[0]["card_nodes"] > 0


def test_a_modelled_card_walks_the_cpus_tree_at_the_rate_that_it_is_given():
    problem = Problem(taillard(30))
    options = Options(backend="cpu", threads=2, cutoff=2178, heuristic="none", bound="machine")
    alone = Timeline(1e9).run(problem, options)
    helped = Timeline(1e9).run(problem, options, 0, lambda _: 1e7)
    assert (helped.floor, helped.cpu_nodes + helped.card_nodes) == (2178, alone.cpu_nodes)
    assert helped.card_nodes / helped.card_seconds == pytest.approx(0.75e7, abs=0.25e7)
