"""Each finding's schedule, recomputed here without the package's recursion."""

import json

import pytest

import gpu_pfsp
from bench import findings

FINDINGS = json.loads(findings.FILE.read_text())


def ends_of(times, order, blocking):
    left, ends = [0] * len(times[0]), []
    for job in order:
        clock = left[0]
        for k, time in enumerate(times[job - 1]):
            clock = max(clock, left[k]) + time
            left[k] = clock = max([clock, *left[k + 1 : k + 2]]) if blocking else clock
        ends.append(clock)
    return ends


def test_every_finding_has_its_value_and_improves_on_its_list():
    for each in FINDINGS:
        times = gpu_pfsp.read(each["instance"]).times.tolist()
        assert sorted(each["order"]) == list(range(1, len(times) + 1))
        ends = ends_of(times, each["order"], each["blocking"])
        total = {"makespan": max, "flowtime": sum}[each["objective_name"]]
        assert each["lower_bound"] <= each["objective"] == total(ends), each["instance"]
        listed = findings.listed(each["instance"], each["objective_name"], each["blocking"])
        assert each == each | listed
        assert findings.improves(each)


def test_at_least_ten_open_instances_are_closed():
    listed = [each for each in FINDINGS if each["listed_lower_bound"]]
    opened = [each for each in listed if each["listed_lower_bound"] < each["listed_objective"]]
    assert sum(each["lower_bound"] == each["objective"] for each in opened) >= 10


@pytest.mark.parametrize("pieces", [1, 2])
def test_a_search_in_pieces_keeps_one_finding(tmp_path, monkeypatch, capsys, pieces):
    monkeypatch.setattr(findings, "FILE", tmp_path / "findings.json")
    for _ in range(pieces):
        findings.main(["ta014", "--blocking", "--checkpoints", str(tmp_path)])
    (found,) = json.loads(findings.FILE.read_text())
    assert found["objective"] == found["lower_bound"] == found["listed_objective"]
