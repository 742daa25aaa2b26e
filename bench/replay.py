"""How fast the host alone can feed a GPU: the real backend and walker, on recorded answers.

A first search runs with the CPU backend in the place of the kernels, and keeps what they would
send back. The same search then runs again, and is timed, with those answers replayed.
"""

import ctypes
import time
from contextlib import closing
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from gpu_pfsp.backends.cpu.makespan import MakespanBackend
from gpu_pfsp.backends.gpu import device
from gpu_pfsp.backends.gpu.backend import GpuBackend
from gpu_pfsp.backends.gpu.slot import Summary
from gpu_pfsp.search.device_walk import step_work
from gpu_pfsp.search.walker import Walker

# The default batch depends on the device, so the stand-in has the size of a V100.
_DEVICE = {
    "name": b"recorded answers",
    "major": 7,
    "minor": 0,
    "totalGlobalMem": 16 << 30,
    "multiProcessorCount": 80,
    "maxThreadsPerMultiProcessor": 2048,
}
_MOST_ROOM = 1 << 19


class HostRate(NamedTuple):
    batch: int
    nodes: int
    with_copies: float  # nodes per second when this thread also copies the answers in
    host_only: float  # without those copies, which a GPU's copy engine makes


class _Stream:
    def __init__(self, **_: Any) -> None:
        self.ptr = id(self)

    def synchronize(self, *_: Any) -> None:
        pass

    __enter__ = __exit__ = synchronize


class _Tape:
    """Stands in for CuPy. It records until `rewind`, and replays after that."""

    memcpyHostToDevice, memcpyDeviceToHost = 1, 2
    CUDARuntimeError = RuntimeError

    def __init__(self, kernels: MakespanBackend) -> None:
        self.cuda = SimpleNamespace(runtime=self, Stream=_Stream)
        self.copy_seconds = 0.0
        self._kernels = kernels
        self._downloads: list[np.ndarray] = []
        self._played: int | None = None
        self._children: dict[int, np.ndarray] = {}  # by stream, from its summary to its download
        self._uploaded = self._count = self._room = self._limit = 0

    def erase(self) -> None:
        self._downloads.clear()

    def rewind(self) -> None:
        self._played, self.copy_seconds = 0, 0.0

    def _nothing(self, *_: Any) -> int:
        return 1

    getDeviceCount = setDevice = malloc = free = hostRegister = hostUnregister = _nothing

    def getDeviceProperties(self, _: int) -> dict[str, Any]:
        return _DEVICE

    def RawModule(self, **_: Any) -> Any:
        kernels = {"bound_children": self._note_limit, "place_families": self._note_sizes}
        return SimpleNamespace(get_function=lambda name: kernels.get(name, self._nothing))

    def _note_limit(self, grid: Any, block: Any, arguments: tuple[Any, ...]) -> None:
        self._limit = int(arguments[4])

    def _note_sizes(self, grid: Any, block: Any, arguments: tuple[Any, ...]) -> None:
        self._count, self._room = int(arguments[1]), int(arguments[2])

    def memcpyAsync(self, target: int, source: int, size: int, kind: int, stream: int) -> None:
        if kind == self.memcpyHostToDevice:
            self._uploaded = source
            return
        if self._played is None:
            answer = self._children.pop(stream) if stream in self._children else self._run(stream)
            self._downloads.append(answer)
        else:
            answer = self._downloads[self._played]
            self._played += 1
        if answer.nbytes != size:
            raise RuntimeError("the search differs from its recording")
        began = time.thread_time()
        ctypes.memmove(target, answer.ctypes.data, size)
        self.copy_seconds += time.thread_time() - began

    def _run(self, stream: int) -> np.ndarray:
        count, size = self._count, self._kernels.layout.size
        stack = np.empty((count + self._room, size), np.uint8)
        ctypes.memmove(stack.ctypes.data, self._uploaded, count * size)
        step = self._kernels.expand(stack, count, count, self._room, self._limit)
        if step.top > step.base:
            self._children[stream] = stack[step.base : step.top].copy()
        return np.array(Summary(step.base, step.top - step.base, step.nodes, step.leaves), "u4")


def host_rate(times: np.ndarray, limit: int, nodes: int, batch: int | None = None) -> HostRate:
    """Search about this many nodes below a limit that no schedule reaches. Best of three."""
    tape, runs = _Tape(MakespanBackend(times, most_room=_MOST_ROOM)), []
    with mock.patch.object(device, "load_cupy", lambda: tape):
        backend = GpuBackend(MakespanBackend(times), batch=batch)
    with closing(backend):
        tape.erase()  # the self-check is not repeated
        stack = None
        for _ in range(4):
            walker = Walker(backend, 1 << 29)
            walker.stack = stack = walker.stack if stack is None else stack  # already paged in
            walker.push(backend.host.root())
            done, began = 0, time.thread_time()
            while walker.top and done < nodes:
                done += walker.advance(limit, lambda _: limit, step_work(backend))[0]
            runs.append((time.thread_time() - began, tape.copy_seconds))
            tape.rewind()
    seconds, copying = min(runs[1:])
    return HostRate(backend.batch, done, done / seconds, done / (seconds - copying))
