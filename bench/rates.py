"""Nodes per second of one backend: its kernel alone, and the whole search."""

import time

import numpy as np

from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.nodes.protocol import Backend, HostBackend
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.search.run.activity import SLICE
from gpu_pfsp.search.run.device_walk import step_work
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend

_MEMORY = 1 << 30
_SAMPLE_STEPS = 512


def _advance(walker: Walker, host: HostBackend, limit: int, work: int) -> int:
    """A tree that runs out starts again."""
    if not walker.top:
        walker.push(host.root())
    return walker.advance(limit, lambda _: limit, work)[0]


def typical_nodes(times: np.ndarray, limit: int) -> Records:
    """Runs of nodes from the top of the stack, at evenly spaced moments of a search."""
    host = MakespanBackend(times)
    walker, runs = Walker(host, _MEMORY), []
    for _ in range(_SAMPLE_STEPS):
        _advance(walker, host, limit, SLICE // 16)
        runs.append(walker.open_nodes[-32:].copy())
    return np.concatenate(runs)


def cpu_kernel_rate(times: np.ndarray, parents: Records, limit: int, seconds: float) -> float:
    count, room = len(parents), max(2 * len(parents), len(times))
    backend = MakespanBackend(times, most_room=room)
    stack = np.empty((count + room, parents.shape[1]), np.uint8)
    runs: list[tuple[int, float]] = []
    while len(runs) < 2 or sum(spent for _, spent in runs[1:]) < seconds:
        stack[:count] = parents
        began = time.perf_counter()
        nodes = backend.expand(stack, count, count, room, limit).nodes
        runs.append((nodes, time.perf_counter() - began))
    nodes, spent = np.sum(runs[1:], axis=0)  # the first run pages the buffers in
    return nodes / spent


def gpu_kernel_rate(backend: GpuBackend, parents: Records, limit: int, seconds: float) -> float:
    """The three kernels, again and again on a batch that stays on the device."""
    slot = backend.slots[0]
    slot.stage(parents, backend.most_room)
    slot.submit(limit)
    nodes, launches, began = slot.wait().nodes, 0, time.perf_counter()
    while not launches or time.perf_counter() - began < seconds:
        for _ in range(8):
            slot.launch(limit)
        launches += 8
        slot.wait()
    spent = time.perf_counter() - began
    slot.clear()
    return launches * nodes / spent


def search_rate(backend: Backend, host: HostBackend, limit: int, seconds: float) -> float:
    """One walker. An untimed run of the same length comes first."""
    walker = Walker(backend, _MEMORY)
    walker._calm = 1 << 50  # as late in a proof, when the batch has its full size
    work = step_work(backend) if isinstance(backend, GpuBackend) else SLICE
    for _ in range(2):
        nodes, began = 0, time.perf_counter()
        while not nodes or time.perf_counter() - began < seconds:
            nodes += _advance(walker, host, limit, work)
    return nodes / (time.perf_counter() - began)
