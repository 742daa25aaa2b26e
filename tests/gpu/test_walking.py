"""The walker on a GPU backend: batches in flight, small stacks, and errors."""

from contextlib import closing

import numpy as np
import pytest

from gpu_pfsp.gpu import backend as gpu_backend
from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.gpu.device import explain
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend
from tests.emulator.machine import CUDARuntimeError

TIMES = np.random.default_rng(5).integers(1, 99, (9, 6))
LIMIT = 700


def walk(backend, host, memory=1 << 24):
    """The count of nodes, and every schedule below LIMIT."""
    walker, leaves, nodes = Walker(backend, memory), [], 0
    walker.push(host.root())
    while walker.top:
        nodes += walker.advance(
            LIMIT, lambda found: leaves.extend(map(bytes, found)) or LIMIT, 100_000
        )[0]
    return nodes, sorted(leaves)


def on_cpu(**options):
    host = MakespanBackend(TIMES, **options)
    nodes, leaves = walk(host, host)
    assert nodes > 500
    assert len(leaves) > 10
    return nodes, leaves


@pytest.mark.parametrize(
    ("branching", "batch", "memory"),
    [
        (Branching.MIN_GAP, None, 1 << 24),
        (Branching.MIN_GAP, 1, 1 << 24),
        (Branching.MIN_BRANCH, 5, 1 << 24),
        (Branching.MIN_BRANCH, None, 0),
        (Branching.MIN_MIN, 64, 12_000),
        (Branching.FORWARD, 130, 1 << 24),
    ],
)
def test_the_tree_is_the_cpus_for_every_batch_and_memory(gpu, branching, batch, memory):
    host = MakespanBackend(TIMES, branching)
    with closing(GpuBackend(host, gpu - 1, batch)) as backend:
        found = walk(backend, host, memory)
    assert found == on_cpu(branching=branching)
    assert backend.nodes == found[0]


def test_small_batches_stay_on_the_cpu(gpu, monkeypatch):
    host = MakespanBackend(TIMES)
    monkeypatch.setattr(gpu_backend, "LAUNCH_WORK", 12 * host.node_work)
    with closing(GpuBackend(host)) as backend:
        found = walk(backend, host)
    assert found == on_cpu()
    assert 0 < backend.nodes < found[0]


@pytest.mark.emulated
def test_two_batches_overlap_and_no_step_allocates_or_copies_pageable_memory(emulator):
    host = MakespanBackend(TIMES)
    with closing(GpuBackend(host, batch=8)) as backend:
        before = (emulator.calls["malloc", 0], emulator.pageable_bytes)
        walk(backend, host)
        assert (emulator.calls["malloc", 0], emulator.pageable_bytes) == before
    assert emulator.overlapping_downloads > 20


@pytest.mark.emulated
def test_memory_that_cannot_be_pinned_still_works(emulator):
    emulator.fail("hostRegister", CUDARuntimeError("cudaErrorNotSupported"))
    host = MakespanBackend(TIMES)
    with closing(GpuBackend(host, batch=16)) as backend:
        assert walk(backend, host) == on_cpu()


@pytest.mark.emulated
@pytest.mark.parametrize("call", ["launch", "memcpyAsync", "synchronize"])
@pytest.mark.parametrize("after", [0, 1, 2, *range(120, 127)])
def test_an_error_at_any_call_loses_and_repeats_nothing(emulator, call, after):
    host, failures = MakespanBackend(TIMES), []
    with closing(GpuBackend(host, batch=6, on_failure=failures.append)) as backend:
        error = CUDARuntimeError("cudaErrorLaunchFailure: unspecified launch failure")
        emulator.fail(call, error, after, sticky=call == "synchronize" or after % 2)
        assert walk(backend, host) == on_cpu()
    assert list(map(str, failures)) == [f"GPU 0 failed: {error}"]


@pytest.mark.emulated
def test_the_self_check_runs_once_for_each_device_and_program(emulator):
    def launches(times, number):
        before = emulator.calls["launch", number]
        GpuBackend(MakespanBackend(times), number, 64).close()
        return emulator.calls["launch", number] - before

    openings = [(TIMES, 0), (TIMES, 0), (TIMES, 1), (TIMES[::-1], 0)]
    assert [launches(*opening) > 0 for opening in openings] == [True, False, True, True]
    assert emulator.calls["Stream", 0] == 2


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
