import errno
import io
import json
import os
from pathlib import Path

import pytest

from gpu_pfsp import read
from gpu_pfsp.model.problem import Problem
from tests.oracles import brute_force


def test_with_no_instance_it_solves_ta011_and_says_so(run):
    code, out, err = run("solve --batch 4096")
    assert code == 0
    assert out.splitlines()[:2] == ["Status    optimal", "Makespan  1582"]
    assert "built-in ta011" in err
    assert "\r" not in err  # The progress line is for terminals only.


def test_json_is_one_object_with_the_promised_keys(run):
    result = run("solve TA1 --json --backend cpu --threads 2 --batch 64").json
    assert result["instance"].pop("digest").startswith("9bad72bd046da97a")  # in every release
    expected = {
        "format": 1,
        "instance": {"name": "ta001", "jobs": 20, "machines": 5},
        "status": "optimal",
        "stop_reason": "finished",
        "objective_name": "makespan",
        "objective": 1278,
        "lower_bound": 1278,
        "gap": 0.0,
        "order_names": [f"J{job}" for job in result["order"]],
        "backend": "cpu",
        "threads": 2,
        "batch": 64,
    }
    assert {key: result[key] for key in expected} == expected
    assert sorted(result["order"]) == list(range(1, 21))
    assert list(result["schedule"][0]) == ["job", "machine", "start", "end"]
    assert {"nodes", "seconds", "search_seconds"} <= set(result)


@pytest.mark.parametrize(
    ("options", "status", "reason"),
    [
        ("ta021 --node-limit 1000", "feasible", "node_limit"),
        ("ta021 --time-limit 0.05", "feasible", "time_limit"),
        ("ta021 --gap 0.5", "feasible", "gap"),
        ("ta021 --heuristic none --node-limit 0", "unknown", "node_limit"),
        ("plant.csv --cutoff 310", "cutoff", "finished"),
    ],
)
def test_an_answer_of_any_status_exits_0_and_verifies(run, options, status, reason):
    solved = run(f"solve {options} --json --output result.json")
    assert (solved.code, solved.json["status"], solved.json["stop_reason"]) == (0, status, reason)
    assert run(f"verify {options.split()[0]} result.json").code == 0


def test_a_start_counts_jobs_from_1(run):
    result = run("solve plant.csv --start 6,5,4,3,2,1 --heuristic none --node-limit 0 --json").json
    assert result["order"] == [6, 5, 4, 3, 2, 1]


def test_the_objective_and_the_constraints_reach_the_search(run):
    best, _ = brute_force(Problem(read("plant.csv"), "tardiness", blocking=True))
    result = run("solve plant.csv --objective tardiness --blocking --json").json
    assert (result["objective"], result["blocking"], result["no_wait"]) == (best, True, False)


def test_due_dates_that_play_no_part_are_mentioned(run):
    assert "due dates count only with" in run("solve plant.csv").err


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"[[0.3, 0.2], [0.1, 0.4]]")))
    assert run("solve - --json").json["objective"] == 0.7


def test_every_output_is_written(run):
    files = "--output a.json --output b.csv --output c.xlsx --gantt d.svg --progress-plot e.png"
    printed = run(f"solve plant.csv --json {files}").json
    assert json.loads(Path("a.json").read_text()) == printed
    starts = {"b.csv": b"position", "c.xlsx": b"PK", "d.svg": b"<?xml", "e.png": b"\x89PNG"}
    assert all(Path(name).read_bytes().startswith(start) for name, start in starts.items())
    assert sorted(os.listdir()) == ["a.json", *starts, "plant.csv"]


@pytest.mark.parametrize("name", ["plant.csv", "link.csv", "same.csv"])
def test_the_input_is_never_overwritten(run, name):
    before = Path("plant.csv").read_bytes()
    os.symlink("plant.csv", "link.csv")
    os.link("plant.csv", "same.csv")
    code, _, err = run(f"solve plant.csv --output {name}")
    assert (code, Path("plant.csv").read_bytes()) == (2, before)
    assert "it is the input" in err


def test_a_full_disk_exits_1_and_costs_no_other_output(run, monkeypatch):
    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("gpu_pfsp.report.save.write_csv", no_space)
    code, out, err = run("solve plant.csv --output a.csv --output b.json")
    assert (code, sorted(os.listdir())) == (1, ["b.json", "plant.csv"])
    assert "optimal" in out
    assert err.endswith("error: cannot write a.csv: No space left on device\n")
