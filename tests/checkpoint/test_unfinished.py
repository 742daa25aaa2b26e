"""Searches that release 0.1.0 saved on its way. Never write these files again.

All but one ran without heuristics, as they do when resumed, so only the saved nodes can lead to
the answer. Each answer is the one that the release proves, from the root and from the file.
"""

import shutil
from pathlib import Path

import pytest

import gpu_pfsp
from gpu_pfsp.nodes.record import STOP
from tests.long_runs import contents
from tests.oracles import MAINTENANCE

FOLDER = Path(__file__).parent / "format-1" / "unfinished"
OPTIMA = {
    "plain": 1072,
    "plain-paper-bound": 729,
    "plain-all-optimal": 902,
    "releases-deadlines": 1161,
    "windows": 819,
    "setups": 902,
    "blocking": 875,
    "no-wait": 1007,
    "no-wait-releases": 3271,
    "lateness": 689,
    "flowtime": 6154,
    "tardiness": 5040,
    "mixed": 405,
    "folded": 1097,
    "rule": 60,
    "heuristics": 1190,
    "all-optimal": 133,
}
OPTIMAL_ORDERS = {"plain-all-optimal": 38, "all-optimal": 3}
FOUND_ALREADY = {"heuristics", "all-optimal"}


def test_every_file_has_an_answer_and_one_has_folded_nodes():
    assert {path.stem for path in FOLDER.iterdir()} == OPTIMA.keys()
    assert contents(FOLDER / "folded.checkpoint")[1]["header"][:, STOP].any()


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("pause", [None, 50], ids=["at once", "saved again"])
def test_it_goes_on_to_the_answer_of_the_release(name, pause, tmp_path):
    path = Path(shutil.copy(FOLDER / f"{name}.checkpoint", tmp_path))
    rule = MAINTENANCE if name == "rule" else None
    summary, rows = contents(path, rule)
    assert len(rows) > 0
    assert (summary.snapshot.objective == OPTIMA[name]) == (name in FOUND_ALREADY)
    if pause:
        gpu_pfsp.resume(path, rule=rule, backend="cpu", threads=1, node_limit=pause)
    result = gpu_pfsp.resume(path, rule=rule, backend="cpu")
    assert (result.status, result.objective) == ("optimal", OPTIMA[name])
    assert len(set(result.orders or ())) == OPTIMAL_ORDERS.get(name, 0)
    assert all(summary.problem.value(order) == OPTIMA[name] for order in result.orders or ())
