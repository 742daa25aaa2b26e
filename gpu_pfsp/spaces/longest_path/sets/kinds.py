"""The three kinds of table, each a `BoundTable` as spaces/protocol.py has it."""

import functools
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from gpu_pfsp.compiled.calls import address_of
from gpu_pfsp.compiled.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.nodes.branching import MIN_ROOM
from gpu_pfsp.nodes.protocol import Branching, HostBackend
from gpu_pfsp.nodes.record import Layout, Records, round_up
from gpu_pfsp.spaces.longest_path.makespan import LookUp, MakespanBackend
from gpu_pfsp.spaces.longest_path.sets import columns, triangles
from gpu_pfsp.spaces.longest_path.sets.johnson import johnson_steps
from gpu_pfsp.spaces.longest_path.sets.lookup import (
    look_up_columns,
    look_up_ring,
    look_up_triangles,
    sift_by_columns,
)
from gpu_pfsp.spaces.longest_path.sets.reader import Reader
from gpu_pfsp.spaces.longest_path.sets.ring import ring_bytes, ring_reader
from gpu_pfsp.spaces.longest_path.sets.rows import row_bytes, unit_shift

Part = Callable[[], int]

_MOST_JOBS = 40  # with more, few sets recur
_FEWEST_MACHINES, _MOST_MACHINES = 4, 64
_FEWEST_RING_ROWS, _MOST_RING_ROWS = 1 << 10, 1 << 18


def _by_size(bits: int) -> Iterator[np.ndarray]:
    """The numbers with this many bits, by how many of those are set."""
    sizes = functools.reduce(lambda low, _: np.append(low, low + 1), range(bits), np.zeros(1, "u1"))
    return (np.flatnonzero(sizes == size) for size in range(bits + 1))


class _Table:
    _kernel: Callable[..., int]
    rules: tuple[int, ...] = MIN_ROOM, Branching.MIN_GAP
    rule: int = MIN_ROOM

    def __init__(self, times: np.ndarray, layout: Layout) -> None:
        self._times, self._layout, self._kind = times, layout, layout.lane_type
        self._jobs, self._machines = times.shape
        self._entry_work = row_bytes(self._machines) * layout.lane // 2  # a cycle for each entry
        self._address, self._sift, self._scratch = 0, 0, threading.local()
        self._rows = np.zeros((0, 0), np.uint8)

    def compile(self) -> None:
        source, beyond = np.zeros(1, np.int64), np.zeros((1, 1, 1), self._kind)
        self._address = address_of(type(self)._kernel, 0, source, 0, beyond)

    def serves(self, nodes: Records) -> bool:
        return True

    def release(self) -> None:
        self._rows, self._scratch = np.zeros((0, 0), np.uint8), threading.local()

    def _builder(self, make: Callable[..., Any]) -> Any:
        """This thread's."""
        if not hasattr(self._scratch, "builder"):
            self._scratch.builder = make(self._times, self._kind)
        return self._scratch.builder

    def _steer(self, backend: HostBackend, reader: Reader, work: int) -> None:
        look_up = LookUp(self._address, self._sift, reader.address, reader, work)
        cast(MakespanBackend, backend).steer(self.rule, look_up)


class Columns(_Table):
    """For a tree that grows at one end alone."""

    _kernel = look_up_columns

    def __init__(self, times: np.ndarray, layout: Layout, end: int) -> None:
        super().__init__(times[:, ::-1] if end else times, layout)
        self.rule = Branching.BACKWARD if end else Branching.FORWARD
        self.rules = (self.rule,)
        self._end, self._low = end, min(self._jobs, columns.PART_JOBS)
        self._shape = 1 << self._jobs, columns.column_lanes(self._machines, self._kind)
        self._set_work = (self._jobs + 4) * (self._shape[1] * layout.lane + 16) // 12
        self.cost = self._shape[0] * self._set_work

    def memory(self, spare: int, threads: int) -> int:
        scratch = (self._shape[1] * VECTOR_BYTES << self._low) * 5 // 4
        return math.prod(self._shape) * self._layout.lane + threads * scratch + self._shape[0] // 16

    def compile(self) -> None:
        super().compile()
        builder, table = (
            columns.column_builder(self._times, self._kind),
            np.zeros((1, 1), self._kind),
        )
        self._sift = address_of(sift_by_columns, 0, (0, 0), 0, 0, np.zeros(1, self._kind))
        address_of(columns.build_columns, builder, table, np.zeros(1, np.int64))

    def serves(self, nodes: Records) -> bool:
        return not self._layout.headers(nodes)[:, 1 - self._end].any()

    def parts(self) -> Iterator[list[Part]]:
        width, (sets, lanes) = VECTOR_BYTES // self._layout.lane, self._shape
        self._rows = aligned((sets + width, lanes), self._kind)  # whole vectors pass the last row
        for level in _by_size(self._jobs - self._low):
            groups = np.resize(level << self._low, round_up(len(level), width)).reshape(-1, width)
            yield [functools.partial(self._build, group) for group in groups]

    def _build(self, group: np.ndarray) -> int:
        columns.build_columns(self._builder(columns.column_builder), self._rows, group)
        return self._set_work * len(group) << self._low

    def connect(self, backend: HostBackend, busy: bool) -> None:
        reader = Reader(self._layout, self._machines, self._rows, end=self._end)
        self._steer(backend, reader, self._layout.size // 4)


class Triangles(_Table):
    """Every T(S,k,l), for a tree that grows at both ends."""

    _kernel = look_up_triangles

    def __init__(self, times: np.ndarray, layout: Layout) -> None:
        super().__init__(times, layout)
        self._shape = 1 << self._jobs, row_bytes(self._machines)
        self._low = min(self._jobs, triangles.PART_JOBS)
        self._set_work = (self._jobs + 4) * (self._entry_work + 30) // 4
        self.cost = self._shape[0] * self._set_work

    def memory(self, spare: int, threads: int) -> int:
        return math.prod(self._shape) + threads * (self._shape[1] + 256) * 4 * VECTOR_BYTES

    def compile(self) -> None:
        super().compile()
        builder = triangles.triangle_builder(self._times, self._kind)
        address_of(triangles.build_triangles, builder, np.zeros((1, 1), np.uint8), 0)

    def parts(self) -> Iterator[list[Part]]:
        self._rows = aligned(self._shape, np.uint8)
        for level in _by_size(self._jobs - self._low):
            yield [functools.partial(self._build, part << self._low) for part in level.tolist()]

    def _build(self, part: int) -> int:
        triangles.build_triangles(self._builder(triangles.triangle_builder), self._rows, part)
        return self._set_work << self._low

    def connect(self, backend: HostBackend, busy: bool) -> None:
        reader = Reader(self._layout, self._machines, self._rows, shift=unit_shift(self._times))
        self._steer(backend, reader, self._entry_work // 2)


class Rings(_Table):
    """Johnson's weaker triangles, which each backend makes for the sets that it meets."""

    cost = 0
    _kernel = look_up_ring
    _ring_rows = _FEWEST_RING_ROWS

    def memory(self, spare: int, threads: int) -> int:
        """A thread's walker and the probes are busy. Estimates get small rings."""
        fixed = (threads + 2) * ring_bytes(self._machines, 2 * _FEWEST_RING_ROWS)
        fixed += 24 * self._jobs * row_bytes(self._machines)
        self._ring_rows = _MOST_RING_ROWS
        while True:
            size = fixed + (threads + 1) * ring_bytes(self._machines, self._ring_rows)
            if size <= spare // 4 or self._ring_rows == _FEWEST_RING_ROWS:
                return size
            self._ring_rows //= 2

    def parts(self) -> Iterator[list[Part]]:
        self._rows = johnson_steps(self._times, self._layout.lane)
        yield from ()

    def connect(self, backend: HostBackend, busy: bool) -> None:
        rows = self._ring_rows if busy else _FEWEST_RING_ROWS
        reader = ring_reader(self._times, self._layout, self._rows, rows)
        self._steer(backend, reader, self._entry_work * 3 // 4)


def tables_for(
    times: np.ndarray, layout: Layout, rule: Branching
) -> list[Columns | Triangles | Rings]:
    """In the order in which to try them."""
    if len(times) > _MOST_JOBS or not _FEWEST_MACHINES <= times.shape[1] <= _MOST_MACHINES:
        return []
    ends = {Branching.MIN_GAP: (0, 1), Branching.FORWARD: (0,), Branching.BACKWARD: (1,)}
    one_ended = [Columns(times, layout, end) for end in ends.get(rule, ())]
    return [*one_ended, Triangles(times, layout), Rings(times, layout)]
