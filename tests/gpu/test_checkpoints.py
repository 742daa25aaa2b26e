"""Saved nodes and a cluster's tasks, on GPUs."""

import shutil

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.checkpoint.writer import CheckpointWriter
from gpu_pfsp.cluster.task import Task, search_nodes
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.search.options import Options
from tests.emulator.fixtures import fail_in_search
from tests.long_runs import contents

TIMES = np.random.default_rng(1).integers(1, 99, (12, 10))
ON_GPU = {"backend": "gpu", "devices": [0], "batch": 20, "threads": 1}


@pytest.fixture
def begun(tmp_path):
    """A proof of which the CPU has done a quarter: its file, its options and all its nodes."""
    options = {"cutoff": gpu_pfsp.solve(TIMES, backend="cpu").objective, "heuristic": "none"}
    options |= {"bound": "machine", "branching": "forward"}
    nodes, path = gpu_pfsp.solve(TIMES, backend="cpu", **options).nodes, tmp_path / "proof"
    gpu_pfsp.solve(TIMES, **options, backend="cpu", checkpoint=path, node_limit=nodes // 4)
    return path, options, nodes


def test_a_search_moves_from_the_cpu_to_a_gpu_and_back(gpu, begun, gpus_first):
    (path, _, nodes), (on_gpus, notices) = begun, gpus_first
    result = gpu_pfsp.resume(path, **ON_GPU, node_limit=nodes // 4, checkpoint_every=0.01)
    assert (result.stop_reason, on_gpus[0] >= nodes // 5) == ("node_limit", True)
    notices.append("let the CPU walk again")
    assert gpu_pfsp.resume(path, backend="cpu").nodes == nodes


@pytest.mark.emulated
@pytest.mark.parametrize("after", [3, 20, 45])
def test_a_fault_ends_a_gpu_search_with_a_true_checkpoint(
    emulator, begun, gpus_first, monkeypatch, after
):
    path, _, nodes = begun
    fail_in_search(monkeypatch, emulator, "synchronize", after)
    with pytest.raises(ResourceError, match="GPU 0 failed: cudaErrorLaunchFailure"):
        gpu_pfsp.resume(path, **ON_GPU, checkpoint_every=0.01)
    gpus_first[1].append("let the CPU walk again")
    assert gpu_pfsp.resume(path, backend="cpu").nodes == nodes


def test_every_checkpoint_on_the_way_holds_the_rest_of_the_proof(
    gpu, begun, gpus_first, monkeypatch, tmp_path
):
    (path, _, nodes), save, copies = begun, CheckpointWriter.save, []

    def copying(writer):
        save(writer)
        copies.append(shutil.copy(path, tmp_path / f"copy{len(copies)}"))

    with monkeypatch.context() as patch:
        patch.setattr(CheckpointWriter, "save", copying)
        options = ON_GPU | {"devices": list(range(gpu)), "checkpoint_every": 0.001}
        assert gpu_pfsp.resume(path, **options).nodes == nodes
    gpus_first[1].append("let the CPU walk again")
    assert {gpu_pfsp.resume(copy, backend="cpu").nodes for copy in copies[:8]} == {nodes}


def test_a_task_runs_on_its_workers_gpu(gpu, begun, gpus_first):
    path, options, nodes = begun
    summary, rows = contents(path)
    answer = search_nodes(Task(summary.problem, Options(**options, **ON_GPU), rows))
    assert (answer.means[0], len(answer.nodes)) == ("gpu", 0)
    assert summary.snapshot.nodes + answer.snapshot.nodes == nodes
