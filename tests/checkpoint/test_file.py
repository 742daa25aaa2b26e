"""The file: what format 1 holds, and what is refused.

The files in format-1 were written by release 0.1.0. Never write them again.
"""

import dataclasses
import json
import random
import shutil
from pathlib import Path

import pytest

import gpu_pfsp
from gpu_pfsp import InputError
from gpu_pfsp.checkpoint.file import write
from gpu_pfsp.checkpoint.summary import Summary
from gpu_pfsp.nodes.record import STOP
from tests.long_runs import OPTIMA, command, contents
from tests.oracles import brute_force

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(FORMAT_1 / "ta011.checkpoint", tmp_path))


def test_a_checkpoint_of_format_1_goes_on_to_the_optimum(path, capsys):
    summary, rows = contents(path)
    assert summary.problem.instance == gpu_pfsp.taillard(11)
    assert summary.snapshot.objective > OPTIMA[11]
    assert rows["header"][:, STOP].any(), "folded nodes are part of the format"
    code, answer, _ = command(f"resume {path} --backend cpu", capsys)
    assert (code, answer["status"], answer["objective"]) == (0, "optimal", OPTIMA[11])
    assert answer["nodes"] > summary.snapshot.nodes


def test_a_checkpoint_of_format_1_keeps_its_constraints_and_its_list(tmp_path):
    path = Path(shutil.copy(FORMAT_1 / "lateness.checkpoint", tmp_path))
    summary, rows = contents(path)
    problem = summary.problem
    assert (problem.objective.name, problem.blocking, len(rows) > 0) == ("lateness", True, True)
    result = gpu_pfsp.resume(path, backend="cpu")
    assert (result.objective, list(result.orders)) == (-3.5, brute_force(problem)[1])


def test_a_result_of_format_1_is_opened():
    result = gpu_pfsp.load_result(FORMAT_1 / "ta011.json", gpu_pfsp.taillard(11))
    assert (result.status, result.objective) == ("optimal", OPTIMA[11])
    saved = json.loads((FORMAT_1 / "ta011.json").read_text())
    saved["instance"]["digest"] = gpu_pfsp.taillard(11).digest
    assert {key: result.to_dict()[key] for key in saved} == saved


def test_any_cut_or_changed_byte_is_refused_and_left_alone(path):
    whole, draw = path.read_bytes(), random.Random(0)
    for at in [*range(40), *draw.sample(range(len(whole)), 60), len(whole) - 1]:
        changed = whole[:at] + bytes([whole[at] ^ 1 << draw.randrange(8)]) + whole[at + 1 :]
        for content in whole[:at], changed, whole + whole[: at + 1]:
            path.write_bytes(content)
            with pytest.raises(InputError, match=r"damaged|not a checkpoint|upgrade"):
                gpu_pfsp.resume(path)
            assert path.read_bytes() == content


def test_a_newer_format_is_refused_by_number(path, capsys):
    path.write_bytes(path.read_bytes().replace(b"checkpoint\n\1", b"checkpoint\n\3"))
    code, _, err = command(f"resume {path}", capsys)
    assert code == 2
    assert "has format 3, and this release reads up to 2: upgrade" in err


def refused(path, summary, rows):
    with path.open("wb") as stream:
        write(stream, summary, [rows])
    with pytest.raises(InputError, match="damaged") as refusal:
        gpu_pfsp.resume(path)
    return str(refusal.value)


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ((20, 0, 0, 0), range(20)),
        ((65535, 2, 0, 0), range(20)),
        ((1, 0, 0, 0), [20] * 20),
        ((1, 1, 0, 0), [3] * 20),
        ((0, 0, 5, 5), range(20)),
        ((0, 0, 0, 21), range(20)),
    ],
)
def test_an_impossible_node_never_reaches_the_kernels(path, header, order):
    summary, rows = contents(path)
    rows[-1] = header, 0, list(order)
    assert "a node that no search could have made" in refused(path, summary, rows)


def test_a_false_incumbent_is_refused(path):
    summary, rows = contents(path)
    snapshot = dataclasses.replace(summary.snapshot, objective=1000)
    summary = dataclasses.replace(summary, snapshot=snapshot)
    assert "does not have the objective" in refused(path, summary, rows)


def test_a_summary_with_a_wrong_entry_is_refused(path, monkeypatch):
    summary, rows = contents(path)
    entries = summary.entries()
    for key in entries.keys() - {"written_by"}:
        monkeypatch.setattr(Summary, "entries", lambda _, key=key: entries | {key: "text"})
        assert "malformed" in refused(path, summary, rows)
