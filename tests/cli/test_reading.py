"""The reading options on every command, and the template."""

import json

import pytest

import gpu_pfsp
from gpu_pfsp.cli import main

SHEET = (
    "Order,Muu,Qty,Saw,Drill,Ship\nA,1,2,45,70,01/05/2027\nSpare,0,1,9,9,\nB,0,3,20,-,01/04/2027\n"
)
OPTIONS = [
    *("--machines", "Drill,Saw", "--column", "due=Ship", "--column", "family=Muu"),
    *("--skip-row", "Spare", "--times", "per-piece", "--unit", "min", "--date-order", "mdy"),
    *("--start-date", "2027-01-04 12:00", "--shifts", "Mon-Fri 06:00-14:00", "--json"),
]


def test_every_command_takes_the_reading_options(tmp_path, capsys):
    sheet, result = str(tmp_path / "week.csv"), str(tmp_path / "result.json")
    (tmp_path / "week.csv").write_text(SHEET, "utf-8")

    def run(*words):
        assert main([*words, *OPTIONS]) == 0
        out, err = capsys.readouterr()
        assert "\n  Machines: Drill, Saw\n" in err
        assert "warning" not in err
        return json.loads(out)

    shown = run("show", sheet)
    assert (shown["times"], shown["due"]) == ([[140, 90], [None, 60]], [2160, 720])
    assert run("evaluate", sheet, "--order", "A,B")["objective"] == 1250
    assert run("solve", sheet, "--output", result)["objective"] == 1190
    assert run("verify", sheet, result)["valid"]


@pytest.mark.filterwarnings("error")
def test_the_template_needs_no_option_and_replaces_no_file(tmp_path, capsys):
    path = tmp_path / "week.xlsx"
    assert main(["template", str(path)]) == 0
    fields = gpu_pfsp.read(path).to_dict()
    assert {"release", "due", "weights", "setups", "lags", "closed", "precedence"} < fields.keys()
    assert (fields["start_date"], fields["times"][1]) == ("2027-01-04T06:00:00", [80, None, 96, 24])
    assert main(["solve", str(path), "--objective", "tardiness"]) == 0
    assert "optimal" in capsys.readouterr().out
    written = path.read_bytes()
    assert main(["template", str(path)]) == main(["template", str(tmp_path / "week.csv")]) == 2
    assert path.read_bytes() == written
