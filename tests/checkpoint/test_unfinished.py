"""Searches that the releases saved on their way. Never write these files again.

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

FORMAT_1 = Path(__file__).parent / "format-1"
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
    # Release 22656f0 saved these while a subset table, dominance or closed times were in use.
    "columns": 1193,
    "pruned-columns": 1182,
    "triangles": 1146,
    "rings": 1230,
    "blocking-columns": 1106,
    "releases-pruned-columns": 1142,
    "flowtime-dominance": 5577,
    "shared-calendar": 1641,
    "own-calendars": 1067,
    "calendar-tardiness": 254,
}
FILES = {path.stem: path for path in FORMAT_1.glob("*/*.checkpoint")}
OPTIMAL_ORDERS = {"plain-all-optimal": 38, "all-optimal": 3}
FOUND_ALREADY = {"heuristics", "all-optimal"}


def test_every_file_has_an_answer_and_one_has_folded_nodes():
    assert FILES.keys() == OPTIMA.keys()
    assert contents(FILES["folded"])[1]["header"][:, STOP].any()


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("pause", [None, 50], ids=["at once", "saved again"])
def test_it_goes_on_to_the_answer_of_the_release(name, pause, tmp_path):
    path = Path(shutil.copy(FILES[name], tmp_path))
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
