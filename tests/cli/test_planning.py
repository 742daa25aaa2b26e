"""A planner's sheets, from the first plan to the one that is handed out."""

import io
import shutil
from pathlib import Path

import openpyxl
import pytest

import gpu_pfsp
from gpu_pfsp.cli.order import some_jobs
from gpu_pfsp.cli.run import _ProgressLine
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.report.bars import Bars

SHEETS = Path(__file__).parent / "sheets"
START = "--start-date 2027-01-11T06:00"


@pytest.fixture(autouse=True)
def sheets(tmp_path):
    shutil.copytree(SHEETS, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("line", "makespan"),
    [
        (f"zero_late_tie.csv {START} --objective tardiness", 470),
        ("tie.csv --objective tardiness", 33),
        ("first_setup_free.csv", 360),
    ],
)
def test_the_plan_is_one_that_a_planner_would_make(run, line, makespan):
    plan = run(f"solve {line} --json").json
    assert (plan["status"], max(job["end"] for job in plan["jobs"])) == ("optimal", makespan)


def test_set_ups_are_shown_and_count_as_busy(run):
    assert "Set-ups   3, which take 150 min (SMT 150)" in run("solve busy.csv").out
    assert Bars(gpu_pfsp.solve(gpu_pfsp.read("busy.csv"))).load(0) == (150, 150, 300 / 310)


def test_shifts_reach_the_horizon():
    week = {"start_date": "2027-01-02 09:00", "shifts": "Mon-Fri 08:00-16:00"}
    shop = gpu_pfsp.read(SHEETS / "latest_end.csv", **week)
    for horizon, latest in ("01-13 16:00", "01-07 15:00"), ("06-30 16:00", "06-24 15:00"):
        first = gpu_pfsp.evaluate(shop, ["B", "A", "C"], horizon=f"2027-{horizon}").schedule[0]
        assert f"{shop.date_of(first.latest_end):%m-%d %H:%M}" == latest


def test_a_settings_sheet_takes_a_list(run):
    Path("list.csv").write_text(
        Path("tie.csv").read_text() + "\nSettings\nobjective,late jobs,makespan\n"
    )
    found = run("solve list.csv --json").json["objectives"]
    assert [(each["name"], each["value"]) for each in found] == [("late-jobs", 0), ("makespan", 33)]


def test_a_plan_is_changed_checked_and_handed_out(run):
    shop = f"zero_late_tie.csv {START}"
    run(f"solve {shop} --objective tardiness,setup,makespan --first A2 --output old.json")
    text = Path("zero_late_tie.csv").read_text()
    first = next(line for line in text.splitlines() if line.startswith("A1"))
    Path("zero_late_tie.csv").write_text(text.replace(first, f"{first}\nRUSH{first[2:]}"))
    again = f"{shop} --objective tardiness --replan old.json --now 2027-01-11T06:30"
    out = run(f"solve {again} --first RUSH --output new.json").out
    assert "First       A2, RUSH\nNew         RUSH\nMoved       no job\nNewly late  no job" in out
    assert run(f"verify {shop} new.json").code == 0
    assert run(f"solve {shop} --start old.json --json").json["status"] == "optimal"

    by_hand = "--order A2,A4,A5,A6,A1,A3,RUSH"
    files = "--output hand.json --output hand.xlsx --output hand.html --gantt hand.svg"
    assert run(f"evaluate {again} {by_hand} {files} --json").json["moved"]
    assert run(f"verify {shop} hand.json").code == 0
    assert "the order as given" in Path("hand.svg").read_text()
    book = openpyxl.load_workbook("hand.xlsx")
    assert book.sheetnames[3:] == ["Print", "Cut", "Chart"]
    assert len(book["Chart"]._images) == 1
    rows = list(book["Print"].values)
    job = dict(zip(rows[1], rows[3], strict=True))
    assert (job["Start"] - job["Set-up starts"]).total_seconds() == 60 * job["Set-up"]

    refused = run(f"evaluate {again} --order A1,A2,A3,A4,A5,A6,RUSH --output no.html")
    assert (refused.code, Path("no.html").exists()) == (2, False)
    assert "A2 is one of the first jobs" in refused.out


def test_evaluate_shows_the_chain_that_makes_a_job_late(run):
    Path("late.csv").write_text("Job,Saw,Weld,Release,Due\nA,2,9,1,99\nB,2,1,0,12\nC,1,1,0,99\n")
    line = "evaluate late.csv --order A,B,C"
    assert "B  late by 1. From 1, when A may start: A on Saw; then A, B on Weld" in run(line).out
    (late,) = run(f"{line} --json").json["late"]
    assert [tuple(link.values()) for link in late["chain"]] == [(1, 1), (1, 2), (2, 2)]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("3", ["3"]),
        ("3,7", ["3", "7"]),
        ("1,2", (0, 1)),
        ("3,1,2", (2, 0, 1)),
        ("7,99", ["7", "99"]),
    ],
)
def test_some_jobs_are_taken_by_name_where_names_are_numbers(text, meant):
    assert (
        some_jobs(text, "--first", gpu_pfsp.Instance([[1]] * 3, job_names=["3", "7", "12"]))
        == meant
    )


@pytest.mark.parametrize("limited", [False, True])
def test_a_search_without_a_limit_says_once_how_to_end_it(monkeypatch, limited):
    monkeypatch.setattr("sys.stderr", stream := io.StringIO())
    show = _ProgressLine(limited)
    for seconds in 100, 101, 103, 109:
        show(Progress(seconds, 1, 9, 8, (0,)))
        assert stream.getvalue().count("Ctrl-C") == (seconds > 102 and not limited)
