import json
import sys

import pytest

import gpu_pfsp
from bench import rates, throughput
from bench.replay import host_rate
from gpu_pfsp.gpu import backend
from gpu_pfsp.model.taillard import taillard


def run(folder, monkeypatch):
    monkeypatch.setattr(rates, "_SAMPLE_STEPS", 4)
    monkeypatch.setattr(rates, "step_work", lambda _: 10_000)
    throughput.main(f"--shapes 20x20 --batches 32 64 --seconds 0.001 --out {folder}".split())
    assert (folder / "throughput.png").read_bytes().startswith(b"\x89PNG")
    return json.loads((folder / "throughput.json").read_text())["rows"]


def test_without_a_gpu_its_rows_are_not_measured(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cupy", None)
    rows = run(tmp_path, monkeypatch)
    assert [(row["backend"], row["search"] is None) for row in rows] == [
        ("cpu", False),
        ("gpu", True),
    ] * 2
    assert capsys.readouterr().out.count("not measured") == 4


def test_every_gpu_gets_rows(gpu, tmp_path, monkeypatch):
    rows = run(tmp_path, monkeypatch)
    assert len(rows) == 2 * (1 + gpu)
    assert all(row["kernel"] > 0 and row["search"] > 0 for row in rows)


@pytest.mark.parametrize("launch_work", [0, backend.LAUNCH_WORK])
def test_the_replay_walks_the_whole_tree(monkeypatch, launch_work):
    monkeypatch.setattr(backend, "LAUNCH_WORK", launch_work)
    instance = taillard(11)
    proof = gpu_pfsp.solve(instance, cutoff=1582, heuristic="none", backend="cpu", threads=1)
    replayed = host_rate(instance.ticks.times, 1582, 10**9, batch=4096)
    assert replayed.nodes == proof.nodes
    assert replayed.on_device > 0.95 * proof.nodes
