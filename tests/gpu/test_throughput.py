import json
import sys

import pytest

from bench import throughput
from gpu_pfsp.cli import benchmark, main
from gpu_pfsp.gpu import survey


@pytest.fixture(autouse=True)
def briefly(monkeypatch):
    monkeypatch.setattr(survey, "_CHECKED", [21])
    monkeypatch.setattr(benchmark, "SECONDS", 0.05)
    monkeypatch.setattr(benchmark, "CASES", {"20x20": benchmark.CASES["20x20"]})


def sweep(folder):
    throughput.main(f"--shapes 20x20 --batches 32 64 --seconds 0.05 --out {folder}".split())
    assert (folder / "throughput.png").read_bytes().startswith(b"\x89PNG")
    return json.loads((folder / "throughput.json").read_text())["rows"]


def test_without_a_gpu_its_figures_are_not_measured(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cupy", None)
    rows = sweep(tmp_path)
    assert [(row["backend"], row["rates"] is None) for row in rows] == [
        ("cpu", False),
        ("gpu", True),
    ]
    assert capsys.readouterr().out.count("not measured") == 2
    assert main(["info", "--benchmark"]) == 0
    heading, _, row = capsys.readouterr().out.splitlines()[-3:]
    assert (heading.endswith("GPU |"), row.endswith("not measured |")) == (True, True)


def test_every_gpu_gets_figures(gpu, tmp_path, capsys):
    assert [row["backend"] for row in sweep(tmp_path)][1:] == [f"gpu {n}" for n in range(gpu)]
    capsys.readouterr()
    assert main(["info", "--benchmark", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["benchmark"]
    assert [each["number"] for each in rows[0]["gpus"]] == list(range(gpu))
    assert benchmark.markdown(rows).count(" x all)") == gpu
