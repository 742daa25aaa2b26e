"""Whole trees on the device's stacks: rebalancing, full stacks, downloads and the budget."""

import numpy as np
import pytest

from gpu_pfsp.gpu import budget
from gpu_pfsp.gpu.device import Device, explain
from gpu_pfsp.gpu.program import family_bytes
from gpu_pfsp.gpu.stacks import DeviceStacks, plan_size
from gpu_pfsp.gpu.twins import program_for
from gpu_pfsp.nodes.children import children_of
from gpu_pfsp.spaces.plain.backend import PlainBackend
from tests.gpu.trees import gathered, opened, tree_on_cpu, tree_on_device

TIMES = np.random.default_rng(5).integers(1, 99, (9, 6))
LIMIT = 700


@pytest.fixture
def host():
    return PlainBackend(TIMES)


def least_memory(host):
    mapped = program_for(host).mapped
    rows = mapped.threads // 32 * (host.layout.jobs + mapped.step_nodes + 1)
    return 2 * rows * (2 * family_bytes(host.layout) + host.layout.size + 4)


@pytest.mark.parametrize("steps", [1, 7, 500])
def test_the_tree_is_the_cpus_for_every_budget(gpu, mapping, host, steps):
    nodes, schedules = expected = tree_on_cpu(host, LIMIT)
    assert (nodes > 500, len(schedules) > 10) == (True, True)
    with opened(host, gpu - 1) as stacks:
        assert tree_on_device(stacks, host, LIMIT, steps) == expected


@pytest.mark.emulated
def test_full_stacks_lose_nothing(emulator, mapping, host):
    emulator.total_memory = least_memory(host)
    limit = LIMIT + (40 if mapping == "lanes" else 0)
    with opened(host) as stacks:
        held = []
        found = tree_on_device(
            stacks, host, limit, 2, lambda: held.append(len(gathered(stacks, limit)))
        )
    assert found == tree_on_cpu(host, limit)
    assert stacks.size.warps * stacks.size.capacity // 3 < max(held)


def test_one_node_spreads_to_every_warp(emulator, mapping):
    host = PlainBackend(np.random.default_rng(1).integers(1, 99, (12, 10)))
    with opened(host) as stacks:
        stacks.deal(host.root())
        stacks.launch(host.max_cost + 1, 8)
        warps = range(stacks.size.warps)
        assert all(
            len(gathered(stacks, host.max_cost + 1, warps[warp : warp + 1])) for warp in warps
        )


def test_the_cpu_can_finish_what_is_downloaded_at_any_moment(gpu, mapping, host):
    for steps in (1, 3, 6):
        with opened(host) as stacks:
            stacks.deal(host.root())
            launch, half = stacks.launch(LIMIT, steps), range(stacks.size.warps // 2)
            level = np.concatenate(
                [gathered(stacks, LIMIT, half, take=True), gathered(stacks, LIMIT)]
            )
            assert not len(gathered(stacks, LIMIT, half))
        assert launch.bound == host.layout.bounds(level).min()
        nodes = launch.nodes
        while len(level := children_of(host, level, LIMIT)):
            level = level[host.layout.depths(level) < host.layout.jobs]
            nodes += len(level)
        assert nodes == tree_on_cpu(host, LIMIT)[0]


def test_a_lower_limit_prunes_the_stacks_at_the_next_launch(gpu, mapping, host):
    with opened(host) as stacks:
        stacks.deal(host.root())
        least = stacks.launch(LIMIT, 3).bound
        launch = stacks.launch(least, 100)
    assert (least < LIMIT, launch.nodes, launch.bound) == (True, 0, least)


@pytest.mark.emulated
def test_a_launch_allocates_nothing_and_moves_only_counters(emulator, host):
    with opened(host) as stacks:
        stacks.deal(host.root())
        allocations, moved = emulator.calls["malloc", 0], emulator.bus_bytes
        assert stacks.launch(LIMIT, 4).nodes > 4
        assert emulator.calls["malloc", 0] == allocations
        assert emulator.bus_bytes - moved < 600


@pytest.mark.parametrize("rows", [200, 5000, 10**6, 10**9])
@pytest.mark.parametrize("batch", [None, 1, 1000, 1 << 24])
def test_the_stacks_fit_their_memory_and_hold_a_batch(mapping, host, rows, batch):
    size = plan_size(program_for(host), 9, 2048, rows, batch)
    assert size.warps * size.capacity <= rows
    assert 0 < size.batch <= min(batch or rows, size.warps * (size.capacity - 9))


@pytest.mark.emulated
@pytest.mark.parametrize("shape", [(22, 20), (500, 20)])
def test_a_small_cap_on_the_host_costs_the_device_no_warps(emulator, monkeypatch, shape):
    emulator.multiprocessors, emulator.total_memory = 256, 8 << 30
    monkeypatch.setattr(Device, "allocate", lambda _, size: np.uint64(0))
    monkeypatch.setattr(Device, "upload", lambda *_: None)
    host = PlainBackend(np.random.default_rng(0).integers(1, 99, shape))
    stacks = DeviceStacks(Device(0), program_for(host), host.layout, rows=10_000)
    assert (stacks.size.warps, stacks.size.batch) == (2048, 10_000)


@pytest.mark.parametrize("step_seconds", [1e-7, 3e-5, 0.004, 1.0])
def test_the_budget_comes_to_the_time_of_a_launch_and_idle_launches_do_not_raise_it(step_seconds):
    fitted, times = budget.Budget(), []
    for launch in range(200):
        busy = not 5 < launch < 100
        times.append(1e-4 + fitted.steps * step_seconds * busy)
        fitted.fit(fitted.steps, times[-1], busy, age=1)
    assert max(times) < max(1.1 * budget.LAUNCH_SECONDS, 1.1 * step_seconds)
    assert times[-1] > 0.75 * budget.LAUNCH_SECONDS


def test_the_first_launches_are_short():
    fitted = budget.Budget()
    for _ in range(20):
        fitted.fit(fitted.steps, fitted.steps * 1e-5, True, age=0.01)
    assert fitted.steps == pytest.approx(200, abs=2)


@pytest.mark.emulated
def test_the_self_check_runs_once_for_each_device_and_program(emulator):
    def launches(times, number):
        before = emulator.calls["launch", number]
        with opened(PlainBackend(times), number):
            return emulator.calls["launch", number] - before

    openings = [(TIMES, 0), (TIMES, 0), (TIMES, 1), (TIMES[::-1], 0)]
    assert [launches(*opening) > 0 for opening in openings] == [True, False, True, True]
    assert emulator.calls["Stream", 0] == 1


@pytest.mark.parametrize(
    ("name", "message", "advice"),
    [
        ("CUDADriverError", "CUDA_ERROR_LAUNCH_FAILED: unspecified launch failure", ""),
        ("CUDARuntimeError", "cudaErrorIllegalAddress: an illegal memory access", ""),
        ("CUDADriverError", "CUDA_ERROR_OUT_OF_MEMORY: out of memory", "free some memory"),
        ("CompileException", "nvrtc: error: invalid value for --gpu-architecture", "V100"),
        ("RuntimeError", "Failed to find CUDA headers", "pip install"),
    ],
)
def test_advice_fits_the_error(name, message, advice):
    cause, _, given = explain(type(name, (RuntimeError,), {})(message)).partition("; ")
    assert (cause, bool(given)) == (message, bool(advice))
    assert advice in given
