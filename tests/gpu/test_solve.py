"""Whole solves with GPUs, and how each fault ends."""

import json
import sys
import threading

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.cli import main
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu import device
from gpu_pfsp.gpu.device import Device
from gpu_pfsp.gpu.info import describe
from gpu_pfsp.known.taillard import BEST_KNOWN
from gpu_pfsp.parameters import SLICE
from gpu_pfsp.search.device import walk as device_walk
from gpu_pfsp.search.run import devices
from tests.emulator.fixtures import LAUNCH_FAILURE, fail_in_search
from tests.emulator.machine import CUDARuntimeError

TIMES = np.random.default_rng(1).integers(1, 99, (12, 10))
HARD = gpu_pfsp.taillard(23)
SEARCH = {"heuristic": "none", "threads": 1, "bound": "machine"}


@pytest.fixture(scope="module")
def optimum():
    return gpu_pfsp.solve(TIMES, backend="cpu", **SEARCH).objective


@pytest.mark.parametrize("branching", ["auto", "min-min", "forward"])
def test_a_proof_has_the_nodes_of_the_cpus_proof(gpu, optimum, request, branching):
    options = {"cutoff": optimum, "branching": branching, **SEARCH}
    expected = gpu_pfsp.solve(TIMES, backend="cpu", **options)
    nodes, said = request.getfixturevalue("gpus_first")
    result = gpu_pfsp.solve(TIMES, backend="gpu", devices=[gpu - 1], batch=100, **options)
    assert (result.status, result.nodes) == ("cutoff", expected.nodes)
    assert (result.backend, result.batch, said) == ("gpu", 100, [])
    assert nodes[gpu - 1] > 0.8 * result.nodes


def test_two_devices_share_one_tree(gpu, optimum, request):
    if gpu < 2:
        pytest.skip("needs two devices")
    options = {"cutoff": optimum, "branching": "forward", **SEARCH}
    expected = gpu_pfsp.solve(TIMES, backend="cpu", **options)
    nodes, _ = request.getfixturevalue("gpus_first")
    result = gpu_pfsp.solve(TIMES, backend="gpu", devices=[0, 1], batch=50, **options)
    assert result.nodes == expected.nodes
    assert min(nodes[0], nodes[1]) > 1


@pytest.mark.parametrize(
    ("jobs", "machines", "bound"),
    [(1, 1, "machine"), (7, 4, "paper"), (70, 3, "machine")],
)
def test_a_search_from_scratch_finds_the_optimum(gpu, request, jobs, machines, bound):
    times = np.random.default_rng(jobs).integers(1, 9, (jobs, machines))
    expected = gpu_pfsp.solve(times, backend="cpu", **SEARCH | {"bound": bound})
    request.getfixturevalue("gpus_first")
    result = gpu_pfsp.solve(times, backend="gpu", devices=[0], **SEARCH | {"bound": bound})
    assert (result.status, result.objective) == ("optimal", expected.objective)


@pytest.mark.gpu
@pytest.mark.parametrize("gpu", ["physical"], indirect=True)
@pytest.mark.parametrize("number", [11, 30, 50, 90, 110, 111])
def test_a_benchmark_proof_at_the_default_batch_has_the_nodes_of_the_cpus(gpu, request, number):
    instance, options = gpu_pfsp.taillard(number), {"cutoff": BEST_KNOWN[number], **SEARCH}
    expected = gpu_pfsp.solve(instance, backend="cpu", **options)
    nodes, _ = request.getfixturevalue("gpus_first")
    result = gpu_pfsp.solve(instance, backend="gpu", **options)
    assert (result.status, result.nodes) == ("cutoff", expected.nodes)
    assert sum(nodes.values()) > 0


def test_a_node_limit_is_passed_by_at_most_one_step(gpu, gpus_first):
    result = gpu_pfsp.solve(
        HARD, backend="gpu", devices=[0], cutoff=2326, node_limit=5000, **SEARCH
    )
    assert result.stop_reason == "node_limit"
    assert 5000 <= result.nodes <= 5000 + 32 * 16 * Device(0).multiprocessors


def test_every_optimal_order_is_listed(gpu, request):
    times, options = (
        np.random.default_rng(5).integers(1, 9, (9, 6)),
        {"all_optimal": True, **SEARCH},
    )
    expected = gpu_pfsp.solve(times, backend="cpu", **options)
    nodes, _ = request.getfixturevalue("gpus_first")
    result = gpu_pfsp.solve(times, backend="gpu", **options)
    assert sorted(result.orders) == sorted(expected.orders)
    assert (len(result.orders) > 3, nodes.total() > 100) == (True, True)


def test_the_cpu_keeps_a_tree_that_is_too_small_for_a_launch(gpu, gpus_first, monkeypatch):
    monkeypatch.setattr(device_walk, "HEAD_START", SLICE)
    assert gpu_pfsp.solve(TIMES[:7], backend="gpu", **SEARCH).status == "optimal"
    assert not gpus_first[0]


def test_cpu_threads_and_gpus_work_together(gpu, optimum):
    result = gpu_pfsp.solve(TIMES, backend="gpu", threads=2)
    assert (result.status, result.objective, result.backend) == ("optimal", optimum, "gpu")


def test_auto_takes_a_working_gpu(gpu, optimum, gpus_first):
    result = gpu_pfsp.solve(TIMES, **SEARCH)
    assert (result.objective, result.backend, gpus_first[1]) == (optimum, "gpu", [])


def wrong_kernels(machine):
    machine.edit_source = lambda source: source.replace(
        "larger(bound, start + basis.beyond[k])", "bound"
    )


def out_of_memory(machine):
    machine.memory = 1 << 16


FAULTS = {
    "install an NVIDIA driver": lambda machine: machine.fail(
        "getDeviceCount", CUDARuntimeError("cudaErrorInsufficientDriver: CUDA driver version")
    ),
    "none is visible": lambda machine: machine.architectures.clear(),
    "pip install": lambda machine: machine.fail(
        "compile", RuntimeError('Failure finding "libnvrtc.so.13"\nNo such file')
    ),
    "out of memory; free some": out_of_memory,
    "self-check failed": wrong_kernels,
}


@pytest.mark.emulated
@pytest.mark.parametrize("message", FAULTS)
def test_after_a_fault_auto_says_why_and_proves_on_the_cpu(emulator, optimum, gpus_first, message):
    del emulator.architectures[1:]
    FAULTS[message](emulator)
    result = gpu_pfsp.solve(TIMES, **SEARCH)
    assert (result.status, result.objective, result.backend) == ("optimal", optimum, "cpu")
    [line] = gpus_first[1]
    assert message in line
    assert "\n" not in line


@pytest.mark.emulated
@pytest.mark.usefixtures("gpus_first")
@pytest.mark.parametrize("message", FAULTS)
def test_after_a_fault_gpu_ends_with_the_reason(emulator, message):
    del emulator.architectures[1:]
    FAULTS[message](emulator)
    with pytest.raises(ResourceError, match=message):
        gpu_pfsp.solve(TIMES, backend="gpu", **SEARCH)


@pytest.mark.emulated
@pytest.mark.parametrize("gpus", [[0], [0, 1]])
@pytest.mark.parametrize("call", ["launch", "memcpyAsync", "synchronize"])
def test_a_fault_at_any_call_loses_no_node_and_counts_none_twice(
    emulator, optimum, request, monkeypatch, gpus, call
):
    """Downloads are frequent here, so that faults fall in deals, launches and downloads."""
    options = {"cutoff": optimum, "branching": "forward", **SEARCH}
    expected = gpu_pfsp.solve(TIMES, backend="cpu", **options).nodes
    _, said = request.getfixturevalue("gpus_first")
    monkeypatch.setattr(device_walk, "SHARING_TIME", 0.9)
    for after in (0, 1, 2, 5, 12, 19)[len(gpus) - 1 :: len(gpus)]:
        said.clear(), devices.warn_once.cache_clear(), emulator.repair()
        with monkeypatch.context() as patch:
            fail_in_search(patch, emulator, call, after, gpus[-1])
            result = gpu_pfsp.solve(TIMES, devices=gpus, batch=20, **options)
        assert (result.nodes, result.backend) == (expected, "gpu" if gpus[-1] else "cpu")
        assert [line.split(". ")[0] for line in said] == [
            f"GPU {gpus[-1]} failed: {LAUNCH_FAILURE}"
        ]


@pytest.mark.emulated
@pytest.mark.usefixtures("emulator")
def test_a_device_that_is_not_there_is_named():
    with pytest.raises(ResourceError, match="GPU 2: no such device; the last one is 1"):
        gpu_pfsp.solve(TIMES, backend="gpu", devices=[0, 2])


@pytest.mark.emulated
@pytest.mark.usefixtures("emulator")
def test_a_memory_cap_too_small_for_a_gpu_is_named():
    with pytest.raises(ResourceError, match="GPU 0: the memory cap leaves no room"):
        gpu_pfsp.solve(TIMES, backend="gpu", memory="150K", **SEARCH)


@pytest.mark.emulated
def test_the_command_exits_with_1_and_one_line(emulator, capsys):
    FAULTS["install an NVIDIA driver"](emulator)
    assert main(["solve", "ta001", "--backend", "gpu", "--heuristic", "none"]) == 1
    assert "error: no GPU: cudaErrorInsufficientDriver" in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.emulated
def test_many_short_searches_come_to_use_a_gpu(emulator, monkeypatch):
    monkeypatch.setattr(devices, "AUTO_DELAY", 0.5)
    monkeypatch.setattr(devices.Devices, "searched", 0)
    emulator.fail("setDevice", CUDARuntimeError("the start is all that counts"))
    for _ in range(100):
        gpu_pfsp.solve(HARD, time_limit=0.1, devices=[0], **SEARCH)
        if emulator.calls:
            break
    assert emulator.calls["getDeviceCount", 0]


@pytest.mark.emulated
def test_an_easy_instance_touches_no_gpu(emulator, monkeypatch):
    monkeypatch.setattr(devices, "AUTO_DELAY", 3600)
    assert gpu_pfsp.solve(TIMES).backend == "cpu"
    assert not emulator.calls


@pytest.mark.emulated
def test_the_search_does_not_wait_for_a_gpu_that_is_still_opening(emulator, optimum, gpus_first):
    finished = threading.Event()

    def slow_compiler(source):
        gpus_first[1].append("the CPU may start")
        assert finished.wait(60)
        return source

    emulator.edit_source = slow_compiler
    result = gpu_pfsp.solve(TIMES, **SEARCH)
    opening = [thread for thread in threading.enumerate() if thread.name.startswith("gpu-")]
    finished.set()
    assert (result.objective, result.backend) == (optimum, "cpu")
    assert opening


def test_without_cupy_auto_is_silent_and_gpu_says_what_to_install(monkeypatch, notices):
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(devices, "AUTO_DELAY", 0)
    assert gpu_pfsp.solve(HARD, time_limit=0.05, **SEARCH).backend == "cpu"
    assert not notices
    monkeypatch.setattr(devices, "AUTO_DELAY", 3600)  # whoever names a device is told at once
    assert gpu_pfsp.solve(TIMES, devices=[0], **SEARCH).backend == "cpu"
    assert "CuPy is not installed" in notices[0]
    with pytest.raises(ResourceError, match=r"CuPy is not installed; pip install"):
        gpu_pfsp.solve(TIMES, backend="gpu")
    assert "CuPy is not installed" in describe()["gpu_note"]


def test_a_missing_driver_is_found_without_importing_cupy(monkeypatch):
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    monkeypatch.setattr(device, "cupy_installed", lambda: True)
    monkeypatch.setattr(device, "_DRIVER", "no-such-library")
    with pytest.raises(ResourceError, match="install an NVIDIA driver"):
        device.device_count()
    assert "cupy" not in sys.modules


@pytest.mark.emulated
def test_info_gives_each_devices_self_check(emulator):
    emulator.fail("malloc", CUDARuntimeError("out of memory"), device=1)
    first, second = json.loads(json.dumps(describe()))["gpus"]
    assert (first["compute_capability"], first["self_check"]) == ("8.6", "passed")
    assert "GPU 1: out of memory" in second["self_check"]
