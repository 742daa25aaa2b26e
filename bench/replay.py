"""How fast the host alone can feed a GPU: the real backend and walker, on recorded answers.

A first search runs with the CPU backend in the place of the kernels, and keeps what they would
send back. The same search then runs again with those answers replayed. Times are the processor
time of this thread. No GPU is used, and no figure here is a GPU's.
"""

import copy
import ctypes
import time
from collections.abc import Sequence
from contextlib import closing
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from bench.best_known import BEST_KNOWN
from bench.common import parser_for, print_table, write_json
from gpu_pfsp.gpu import device
from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.gpu.slot import BLOCK_THREADS, Summary
from gpu_pfsp.model.taillard import taillard
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.search.run.activity import SLICE
from gpu_pfsp.search.run.device_walk import step_work
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend

# The default batch depends on the device, so the stand-in has the size of a V100.
_DEVICE = {
    "name": b"recorded answers",
    "major": 7,
    "minor": 0,
    "totalGlobalMem": 16 << 30,
    "multiProcessorCount": 80,
    "maxThreadsPerMultiProcessor": 2048,
}
_INSTANCE = 28
_MOST_ROOM = 1 << 19
_MEMORY = 1 << 28


class HostRate(NamedTuple):
    """Rates are in nodes per second."""

    batch: int
    nodes: int
    on_device: int  # the nodes whose answers were replayed; smaller batches stay on the CPU
    host_only: float  # without the copies that a GPU's copy engine makes
    with_copies: float  # when this thread makes those too
    cpu: float  # the CPU backend, on as many nodes of the same tree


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
        self._downloads: list[bytes] = []
        self._played: int | None = None
        self._memory: list[np.ndarray] = []
        self._room = self._limit = 0

    def erase(self) -> None:
        self._downloads.clear()

    def rewind(self) -> None:
        self._played, self.copy_seconds = 0, 0.0

    def _nothing(self, *_: Any) -> int:
        return 1

    getDeviceCount = setDevice = free = hostRegister = hostUnregister = _nothing

    def malloc(self, size: int) -> int:
        self._memory.append(np.empty(size, np.uint8))
        return self._memory[-1].ctypes.data

    def getDeviceProperties(self, _: int) -> dict[str, Any]:
        return _DEVICE

    def RawModule(self, **_: Any) -> Any:
        kernels = dict(zip(BLOCK_THREADS, (self._bound, self._place, self._write), strict=True))
        return SimpleNamespace(get_function=kernels.get)

    def _bound(self, grid: Any, block: Any, arguments: tuple[Any, ...]) -> None:
        self._limit = int(arguments[4])

    def _place(self, grid: Any, block: Any, arguments: tuple[Any, ...]) -> None:
        self._room = int(arguments[2])

    def _write(self, grid: Any, block: Any, arguments: tuple[Any, ...]) -> None:
        if self._played is not None:
            return
        _, parents, count, *_, summary, children = map(int, arguments)
        size = self._kernels.layout.size
        stack = np.empty((count + self._room, size), np.uint8)
        ctypes.memmove(stack.ctypes.data, parents, count * size)
        base, top, nodes, leaves, _ = self._kernels.expand(
            stack, count, count, self._room, self._limit
        )
        ctypes.memmove(children, stack[base:].ctypes.data, (top - base) * size)
        answer = np.array(Summary(base, top - base, nodes, leaves), np.uint32)
        ctypes.memmove(summary, answer.ctypes.data, answer.nbytes)

    def memcpyAsync(self, target: int, source: int, size: int, kind: int, stream: int) -> None:
        if self._played is None:
            ctypes.memmove(target, source, size)
            if kind == self.memcpyDeviceToHost:
                self._downloads.append(ctypes.string_at(source, size))
        elif kind == self.memcpyDeviceToHost:
            answer, self._played = self._downloads[self._played], self._played + 1
            if len(answer) != size:
                raise RuntimeError("the search differs from its recording")
            began = time.thread_time()
            ctypes.memmove(target, answer, size)
            self.copy_seconds += time.thread_time() - began


def _search(walker: Walker, root: Records, limit: int, nodes: int, work: int) -> tuple[int, float]:
    """The nodes and the seconds of a search from the root, with a copy of a new walker."""
    walker = copy.copy(walker)
    walker.push(root)
    done, began = 0, time.thread_time()
    while walker.top and done < nodes:
        done += walker.advance(limit, lambda _: limit, work)[0]
    return done, time.thread_time() - began


def host_rate(times: np.ndarray, limit: int, nodes: int, batch: int | None = None) -> HostRate:
    """Search about this many nodes below a limit that no schedule reaches. Best of three."""
    host, tape = MakespanBackend(times), _Tape(MakespanBackend(times, most_room=_MOST_ROOM))
    with mock.patch.object(device, "load_cupy", return_value=tape):
        backend = GpuBackend(host, batch=batch)
    tape.erase()  # the self-check is not repeated
    on_tape, on_cpu, replays, cpu_rates = Walker(backend, _MEMORY), Walker(host, _MEMORY), [], []
    with closing(backend):
        for _ in range(4):
            backend.nodes = 0
            done, seconds = _search(on_tape, host.root(), limit, nodes, step_work(backend))
            replays.append((seconds - tape.copy_seconds, seconds))
            tape.rewind()
            cpu_nodes, seconds = _search(on_cpu, host.root(), limit, done, SLICE)
            cpu_rates.append(cpu_nodes / seconds)
    alone, copying = (done / min(seconds) for seconds in zip(*replays[1:], strict=True))
    return HostRate(backend.batch, done, backend.nodes, alone, copying, max(cpu_rates))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--nodes", type=int, default=10**8, help="each takes 160 bytes to record")
    parser.add_argument("--batch", type=int, help="default: that of a V100")
    options = parser.parse_args(arguments)
    times = taillard(_INSTANCE).ticks.times
    rate = host_rate(times, BEST_KNOWN[_INSTANCE], options.nodes, options.batch)
    print(f"ta{_INSTANCE:03}, batch {rate.batch:,}: {rate.on_device:,} of {rate.nodes:,} replayed")
    rates = {
        "host path, recorded answers": rate.host_only,
        "the same, making the device's copies too": rate.with_copies,
        "CPU backend": rate.cpu,
    }
    print_table(
        ("One thread", "M nodes/s", "Times the CPU backend"),
        ((name, f"{value / 1e6:.1f}", f"{value / rate.cpu:.1f}") for name, value in rates.items()),
    )
    write_json(options.out, "replay", rate._asdict())


if __name__ == "__main__":
    main()
