"""Sweeps, the paper's tables, and results that can be repeated."""

import csv
import json
import signal
from pathlib import Path

import pytest

import gpu_pfsp
from gpu_pfsp import InputError, Instance, api, reference
from gpu_pfsp.cli.sources import expanded
from tests.oracles import random_times


@pytest.mark.parametrize(
    ("word", "names"),
    [
        ("ta009-ta011", ["ta009", "ta010", "ta011"]),
        ("TA9-10", ["ta009", "ta010"]),
        ("ta1", ["ta001"]),
        ("vrf30_10_1*", ["VFR30_10_1", "VFR30_10_10"]),
        ("VFR10_5_10-VFR10_10_1", ["VFR10_5_10", "VFR10_10_1"]),
        ("my-file.txt", ["my-file.txt"]),
    ],
)
def test_ranges_and_patterns_name_built_in_instances(word, names):
    assert expanded([word, word]) == names


@pytest.mark.parametrize("word", ["ta5-ta1", "ta1-ta121", "nothing*"])
def test_a_range_or_pattern_without_instances_is_refused(word):
    with pytest.raises(InputError):
        expanded([word])


def test_a_sweep_goes_past_a_bad_file_and_knows_only_built_in_values(run):
    Path("shops").mkdir()
    Path("shops/ta001.json").write_text("[[3, 2], [1, 4]]")
    Path("shops/=10.json").write_text('[{"times": [[1]]}, {"times": [[2]], "name": "=two"}]')
    Path("shops/=9.txt").write_text("no numbers")
    for _ in range(2):  # The second finds the first one's file in the folder.
        outcome = run("sweep shops ta001-ta002 --json --output shops/rows.csv")
    rows = [
        (x["source"], x["status"], x["objective"], x["best_known"]) for x in outcome.json["results"]
    ]
    assert rows == [
        ("shops/=9.txt", "error", None, None),
        ("shops/=10.json #1", "optimal", 1, None),
        ("shops/=10.json #2", "optimal", 2, None),
        ("shops/ta001.json", "optimal", 7, None),
        ("ta001", "optimal", 1278, 1278),
        ("ta002", "optimal", 1359, 1359),
    ]
    with open("shops/rows.csv", newline="") as stream:
        saved = list(csv.DictReader(stream))
    assert (len(saved), saved[2]["name"], saved[-1]["best_known"]) == (6, "'=two", "1359")
    assert (outcome.code, "error: shops/=9.txt" in outcome.err) == (0, True)
    assert "1486" in run("sweep ta001 --no-wait").out.splitlines()[1].split()[5:]


@pytest.mark.parametrize(
    "line", ["ta001 --threads 0", "ta001 --objective x", "plant.csv --output plant.csv"]
)
def test_a_bad_option_is_refused_before_the_sweep(run, line):
    assert run(f"sweep {line}")[:2] == (2, "")


def test_ctrl_c_keeps_the_rows_so_far(run, monkeypatch):
    solve = api.solve

    def interrupted(instance, **options):
        if instance.name == "ta003":
            signal.raise_signal(signal.SIGINT)
        return solve(instance, **options)

    monkeypatch.setattr(api, "solve", interrupted)
    outcome = run("sweep ta001-ta009 --json --output rows.json")
    assert (outcome.code, len(outcome.json["results"])) == (130, 2)
    assert json.loads(Path("rows.json").read_text()) == outcome.json


def test_explain_gives_the_papers_tables_and_tree(run):
    for seed in range(10):
        Path("shop.json").write_text(json.dumps(times := random_times(seed)))
        found = run("explain shop.json --json").json
        order = [job - 1 for job in found["order"]]
        assert (found["makespan"], tuple(order)) == reference.branch_and_bound(times)
        assert found["lower_bounds"] == [
            [reference.lower_bound(times, order[: j + 1], k, end) for k, end in enumerate(row)]
            for j, row in enumerate(reference.completion_times(times, order))
        ]
        assert len([node for node in found["tree"] if len(node["prefix"]) == 1]) == len(times)
    assert "The tree is shown for up to 7 jobs." in run("explain ta001").out
    Path("shop.json").write_text('{"times": [[1]], "release": [2]}')
    assert "this problem has release" in run("explain shop.json").err


def test_a_result_holds_what_repeats_it(tmp_path):
    shop = gpu_pfsp.taillard(31)
    options = {
        "node_limit": 3000,
        "seed": 5,
        "threads": 1,
        "cutoff": 9000.5,
        "start": [4, 2],
        "first": [7],
    }
    gpu_pfsp.solve(shop, objective="makespan,flowtime", **options).save(tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (saved["version"], saved["instance"]["digest"]) == (gpu_pfsp.__version__, shop.digest)
    assert (saved["options"]["start"], saved["options"]["first"]) == ([5, 3], [8])
    first = gpu_pfsp.load_result(tmp_path / "result.json", shop)
    again = gpu_pfsp.solve(shop, **first.options)
    assert (again.order, again.nodes, again.objectives) == (
        first.order,
        first.nodes,
        first.objectives,
    )


def test_a_digest_follows_the_numbers_and_not_the_names():
    times = [[1, 2], [3, 4]]
    others = [
        Instance([[1, 2, 3, 4]]),
        Instance([[0.1, 0.2], [0.3, 0.4]]),
        Instance(times, due=[1, 2]),
    ]
    others += [Instance(times, closed=each) for each in ([[[1, 2]], []], [[], [[1, 2]]])]
    assert len({each.digest for each in (Instance(times), *others)}) == 6
    assert Instance(times, job_names=["a", "b"], name="x").digest == Instance(times).digest


def test_instances_and_evaluations_are_tables_in_a_notebook():
    shop = Instance([[1, None], [3, 4]], job_names=["<b>", "$x$"], due=[None, 2], name="<i>")
    for html in shop._repr_html_(), gpu_pfsp.evaluate(shop, [0, 1])._repr_html_():
        assert ("<td>&lt;b&gt;</td>" in html, "<b>" in html, "<i>" in html) == (True, False, False)
    assert gpu_pfsp.taillard(111)._repr_html_().count("<tr>") < 70
