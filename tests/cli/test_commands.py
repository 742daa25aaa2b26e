import json
import re
from pathlib import Path

import typer

import gpu_pfsp
from gpu_pfsp.cli import app

ROOT = Path(__file__).parents[2]
FORMAT_1 = Path(__file__).parent / "format-1"


def test_show_writes_json_that_reads_back_as_the_same_instance(run):
    Path("plant.json").write_text(run("show plant.csv --json").out)
    assert gpu_pfsp.read("plant.json") == gpu_pfsp.read("plant.csv")


def test_show_names_every_constraint(run):
    out = run(f"show {FORMAT_1 / 'instance.json'}").out
    assert "times, release, due, deadline, weights, windows, setups" in out
    assert "[4, 30]" in out


def test_evaluate_gives_each_operation_its_interval(run):
    found = run("evaluate plant.csv --order 2,5,1,4,3,6 --horizon 320 --json").json
    assert (found["objective"], found["horizon"], found["feasible"]) == (310, 320, True)
    times = {"start": 0, "end": 20, "earliest_end": 20, "latest_end": 30, "slack": 10}
    assert found["schedule"][0] == {"job": 2, "machine": 1, **times}
    assert found["critical_path"][0] == {"job": 2, "machine": 1}


def test_an_infeasible_order_is_an_answer(run):
    code, out, _ = run("evaluate plant.csv --order 2,5,1,4,3,6 --horizon 300")
    assert code == 0
    assert "Bracket cannot end on Paint before 310, and the horizon is 300" in out


def test_a_result_of_format_1_opens_in_every_release(run):
    """The two files stand for what users have saved. Never regenerate them."""
    code, out, _ = run(f"verify {FORMAT_1 / 'instance.json'} {FORMAT_1 / 'result.json'}")
    assert code == 0
    assert "holds" in out
    assert "not the proof" in out
    instance = gpu_pfsp.read(FORMAT_1 / "instance.json")
    assert gpu_pfsp.load_result(FORMAT_1 / "result.json", instance).status == "optimal"


def test_a_dated_result_of_format_1_opens_in_every_release(run):
    """Never regenerate these two either."""
    week, plan = FORMAT_1 / "week.json", FORMAT_1 / "week-result.json"
    assert run(f"show {week} --json").json == json.loads(week.read_text())
    found, saved = gpu_pfsp.load_result(plan, gpu_pfsp.read(week)), json.loads(plan.read_text())
    saved["instance"]["digest"] = gpu_pfsp.read(week).digest
    assert {key: found.to_dict()[key] for key in saved} == saved


def test_verify_exits_1_when_the_instance_has_changed(run):
    changed = (FORMAT_1 / "instance.json").read_text().replace("2.5", "3.5")
    Path("changed.json").write_text(changed)
    outcome = run(f"verify changed.json {FORMAT_1 / 'result.json'} --json")
    assert (outcome.code, outcome.json["valid"]) == (1, False)
    assert "the order gives" in outcome.json["faults"][0]


def test_verify_gives_durations_as_durations(run):
    Path("hours.json").write_text('[["1:30", "0:45"]]')
    assert run("solve hours.json --output result.json").code == 0
    assert "with makespan 2:15" in run("verify hours.json result.json").out


def test_info_lists_gpus_or_says_why_there_is_none(run):
    facts = run("info --json").json
    assert facts["versions"]["gpu-pfsp"] == gpu_pfsp.__version__
    assert facts["gpus"] or facts["gpu_note"]
    assert f"{facts['vector_bits']} bits" in run("info").out
    assert run("--version").out == f"gpu-pfsp {gpu_pfsp.__version__}\n"


def test_the_manual_has_every_command_and_option_and_no_other(run):
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    options = {"--help", "--version"}
    for name in typer.main.get_command(app).commands:
        assert f"gpu-pfsp {name}" in page
        text = run(f"{name} --help").out
        assert "--json" in text
        options |= set(re.findall(r"(?m)^  (--[a-z-]+)", text))
    assert set(re.findall(r"--[a-z][a-z-]+", page)) == options
