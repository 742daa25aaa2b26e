import json
import shutil
from pathlib import Path

import pytest

from gpu_pfsp import InputError, Instance, api, read
from gpu_pfsp.cli.order import job_order
from gpu_pfsp.report import save
from tests.report.examples import dated


def typed(text, *names):
    return job_order(text, "--order", Instance([[1]] * len(names), job_names=names))


def test_an_order_may_be_typed_as_names(run):
    found = run("evaluate plant.csv --order door,Ladder,Frame,Rail,Gate,Bracket --json").json
    assert found["order"] == [2, 5, 1, 4, 3, 6]
    assert typed("40715 40711", "40711", "40715") == typed("2 1", "40711", "40715") == (1, 0)
    assert typed('Big door, "Rail, long", a', "a", "Rail, long", "Big door") == (2, 1, 0)
    assert typed("a,A", "A", "a") == (1, 0)


def test_numbers_stay_places_where_they_are_also_names(capsys):
    assert typed("1,2", "2", "1") == (0, 1)
    assert "not as their names" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        ("a,c", "ab", "no job named 'c'"),
        ("a,a", "ab", "'a' appears twice"),
        ("71", ["71", "72"], "'72' is missing"),
        ("a,a", "aa", "2 jobs are named 'a', so give the order by number"),
        ("1,3", "ab", "there is no job 3"),
        ("", "ab", "whole numbers"),
    ],
)
def test_a_bad_order_names_the_job(text, names, message):
    with pytest.raises(InputError, match=message):
        typed(text, *names)


def test_show_evaluate_and_verify_keep_the_new_data(run):
    result = dated(lags=[[1, 0]] * 3, precedence=[[1, 0]])
    Path("week.json").write_text(json.dumps(result._problem.instance.to_dict() | {"name": "week"}))
    result.save("plan.json")
    assert Instance.from_dict(run("show week.json --json").json) == read("week.json")
    assert run("show week.json --json").json == json.loads(Path("week.json").read_text())
    assert run("verify week.json plan.json").code == 0
    assert "Wed 06 Jan 09:00" in run("evaluate week.json --order 008,009,007").out
    assert "007 must come after 008" in run("evaluate week.json --order 1,2,3").out


@pytest.mark.parametrize("command", ["solve ta011", "resume ta011.checkpoint"])
def test_a_workbook_with_too_many_rows_is_refused_before_the_search(run, monkeypatch, command):
    shutil.copy(Path(__file__).parents[1] / "checkpoint/format-1/ta011.checkpoint", ".")
    monkeypatch.setattr(save, "_WORKSHEET_ROWS", 200)
    monkeypatch.delattr(api, command.split()[0])
    code, _, err = run(f"{command} --output plan.xlsx")
    assert (code, "200 operations, and a worksheet holds 199" in err) == (2, True)
