"""Options that are said once, in a TOML file or on a Settings sheet."""

import json
from datetime import datetime

import pytest

import gpu_pfsp
from gpu_pfsp import InputError
from gpu_pfsp.cli import main
from tests.formats.forms import lines, workbook

ROWS = [
    ["Nr", "State", "Lot", "Saw", "Drill", "Ship", "Bay"],
    ["A", "open", 2, 45, 70, "01/05/2027", 3],
    ["B", "done", 1, 9, 9, "01/04/2027", 4],
    ["C", "open", 3, 20, 5, "01/04/2027", 9],
]
TOML = """
machines = ["Drill", "Saw"]
column = { due = "Ship", quantity = "Lot" }
where = "State=open"
times = "per-piece"
unit = "min"
start-date = 2027-01-04 23:00:00
date_order = "mdy"
objective = "tardiness"
blocking = true
time-limit = 30
"""
SHEET = [
    ["Setting", "Value"],
    ["Machines", "Drill", "Saw"],
    ["Column", "due=Ship"],
    ["Column", "quantity=Lot"],
    ["Where", "State=open"],
    ["Times", "per piece"],
    ["Unit", "min"],
    ["Start date", datetime(2027, 1, 4, 23)],
    ["Date order", "mdy"],
    ["Objective", "Tardiness"],
    ["Blocking", "yes"],
    ["Time limit", "30 s"],
]


@pytest.fixture(params=["toml", "sheet", "block"])
def source(request, tmp_path):
    """The words that name a file and its settings."""
    path = tmp_path / "export"
    if request.param == "sheet":
        path.write_bytes(workbook(Orders=ROWS, Settings=SHEET))
    else:
        block = [[], ["Settings"], *SHEET] * (request.param == "block")
        path.write_text(lines(ROWS + block, ","))
    (tmp_path / "plant.toml").write_text(TOML, "utf-8-sig")
    return [str(path), *["--settings", str(tmp_path / "plant.toml")] * (request.param == "toml")]


def test_settings_stand_for_options_and_the_command_line_wins(source, capsys):
    def run(command, *words):
        assert main([command, *source, *words, "--json"]) == 0
        out, err = capsys.readouterr()
        assert "warning" not in err
        assert "Settings: machines, column, where" in err or words
        return json.loads(out)

    assert run("show")["times"] == [[140, 90], [15, 60]]
    solved = run("solve")
    assert (solved["objective_name"], solved["blocking"], solved["objective"]) == (
        "tardiness",
        True,
        15,
    )
    assert run("evaluate", "--order", "A,C")["objective"] == 230
    assert run("solve", "--objective", "makespan")["objective_name"] == "makespan"
    shown = run("show", "--where", "state=done", "--times", "per-order", "--column", "weight=Bay")
    assert (shown["times"], shown["due"], shown["weights"]) == ([[9, 9]], [60], [4])
    assert run("show", "--column", "note=Saw")["machine_names"] == ["Drill"]


def test_python_is_told_of_the_settings_that_an_instance_cannot_hold(source):
    with pytest.warns(UserWarning, match="objective='tardiness', blocking=True, time_limit=30.0"):
        assert gpu_pfsp.read(source[0], settings=next(iter(source[2:]), None)).jobs == 2


@pytest.mark.parametrize("name", ["output", "gantt", "cluster", "checkpoint"])
def test_a_file_chooses_no_destination_and_no_cluster(opened, tmp_path, name):
    table = [["Job", "Cut"], ["A", 5]]
    reading = opened(workbook(Orders=table, Settings=[[name, "elsewhere"]]))
    assert (reading.solving, f"left out {name!r}" in reading.warnings[0]) == ({}, True)
    (tmp_path / "s.toml").write_text(f'{name} = "elsewhere"')
    with pytest.raises(InputError, match=f"'{name}' is no setting"):
        opened(lines(table, ","), settings=tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (None, ["no such file"]),
        ("unit = min", ["not valid TOML", "line 1"]),
        (
            'unit = "ages"\nblocking = 7\ntime-limit = "1:30"',
            ["--unit must", "yes or no", "seconds"],
        ),
        ("where = [[1]]\ncolumn = 3", ["--where takes", "--column takes"]),
    ],
)
def test_every_fault_of_a_settings_file_is_named(tmp_path, text, expected):
    if text:
        (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=r"^--settings .*s\.toml") as caught:
        gpu_pfsp.read("ta001", settings=tmp_path / "s.toml")
    assert [part for part in expected if part not in str(caught.value)] == []


def test_a_settings_sheet_picks_the_orders(opened):
    weeks = {
        name: [["Job", "Cut"], ["A", time], ["B", 1]] for name, time in (("May", 5), ("June", 6))
    }
    data = workbook(**weeks, Settings=[["Pick", "June"], ["Unit", "h"], ["Unit", "s"]])
    reading = opened(data)
    assert (reading.instance.times[0, 0], reading.instance.time_unit) == (6, "h")
    assert "it is set above" in reading.warnings[0]
    assert opened(data, pick="May").instance.times[0, 0] == 5
