"""The scripts that measure the search's parts and fit its guides."""

import json

import numpy as np
import pytest

from bench import ablate, fit_guides
from bench.ablate_cases import GROUPS, Group
from gpu_pfsp import taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.heuristics.beam_guides.fitted import FITTED


def test_every_part_is_measured_somewhere():
    assert {part for group in GROUPS.values() for part in group.parts} == set(Part)


def test_the_ablation_compares_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(GROUPS, "open", Group(lambda: [Problem(taillard(31))], (Part.PROBES,), 60))
    ablate.main(["--groups", "open", "--out", str(tmp_path)])
    runs = json.loads((tmp_path / "ablate.json").read_text())["groups"]["open"]
    assert {name: own[0]["best"] for name, own in runs.items()} == dict.fromkeys(
        ["whole", "nothing", "probes"], 2724
    )
    assert "1 for 1 of 1" in capsys.readouterr().out


@pytest.mark.parametrize("name", FITTED._fields)
def test_each_guide_is_fitted_on_problems_that_use_it(name):
    training = fit_guides.Training(name, ["job" if name == "sized" else "uniform"], 2)
    space = space_for(fit_guides.problem_for(training, 0), "auto")
    before = space.guide_weights(np.random.default_rng(0), None)
    guide = getattr(FITTED, name)
    space.guides = FITTED._replace(**{name: guide._replace(share=2 * guide.share)})
    assert (space.guide_weights(np.random.default_rng(0), None).terms != before.terms).any()


def test_the_fit_mends_a_spoilt_guide(monkeypatch):
    pytest.importorskip("cma")
    monkeypatch.setattr(fit_guides, "_SIZES", [(30, 10)])
    spoilt = FITTED.plain._replace(work_slope=-2, early_idle=-0.5, share=0)
    monkeypatch.setattr(fit_guides, "FITTED", FITTED._replace(plain=spoilt))
    training = fit_guides.Training("plain", ["uniform"], 2)
    guide = fit_guides.fit(training, generations=12, each=4, threads=1, step=0.5)
    assert fit_guides.scores(training, [guide], range(100, 110), 1)[0] < 0.98
