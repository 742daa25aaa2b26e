"""The kinds of table, each a `BoundTable` as spaces/protocol.py has it."""

import functools
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.nodes.backend import CpuBackend, LookUp
from gpu_pfsp.nodes.branching import MIN_ROOM
from gpu_pfsp.nodes.protocol import Branching, HostBackend
from gpu_pfsp.nodes.record import Layout, Records, round_up
from gpu_pfsp.spaces.bounds.subsets import columns, triangles
from gpu_pfsp.spaces.bounds.subsets.johnson import johnson_steps
from gpu_pfsp.spaces.bounds.subsets.look_up import (
    look_up_columns,
    look_up_ring,
    look_up_triangles,
    sift_by_columns,
)
from gpu_pfsp.spaces.bounds.subsets.reader import Reader
from gpu_pfsp.spaces.bounds.subsets.ring import ring_bytes, ring_reader
from gpu_pfsp.spaces.bounds.subsets.table_rows import row_bytes, unit_shift
from gpu_pfsp.spaces.general.column_filter import sift_in_lanes
from gpu_pfsp.spaces.network.arcs import Course

Part = Callable[[], int]

_ONE_ENDED: tuple[int, int] = Branching.FORWARD, Branching.BACKWARD
_MOST_JOBS = 40  # with more, few sets recur
_FEWEST_MACHINES, _MOST_MACHINES = 4, 64
_FEWEST_RING_ROWS, _MOST_RING_ROWS = 1 << 10, 1 << 18


def _by_size(bits: int) -> Iterator[np.ndarray]:
    """The numbers with this many bits, by how many of those are set."""
    sizes = functools.reduce(lambda low, _: np.append(low, low + 1), range(bits), np.zeros(1, "u1"))
    return (np.flatnonzero(sizes == size) for size in range(bits + 1))


def _for_each_thread(make: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """A function that gives each thread its own result of this call."""
    own = threading.local()

    def mine() -> Any:
        if not hasattr(own, "made"):
            own.made = make(*arguments)
        return own.made

    return mine


class _Table:
    _kernel: Callable[..., int]
    rules: tuple[int, ...] = MIN_ROOM, Branching.MIN_GAP
    rule: int = MIN_ROOM

    def __init__(self, times: np.ndarray, layout: Layout) -> None:
        self._times, self._layout, self._kind = times, layout, layout.lane_type
        self._jobs, self._machines = times.shape
        self._entry_work = row_bytes(self._machines) * layout.lane // 2  # a cycle for each entry
        self._address = self._sift = 0
        self._rows = np.zeros((0, 0), np.uint8)

    def compile(self) -> None:
        source, beyond = np.zeros(1, np.int64), np.zeros((1, 1, 1), self._kind)
        self._address = address_of(type(self)._kernel, 0, source, 0, beyond)

    def serves(self, nodes: Records) -> bool:
        return True

    def release(self) -> None:
        self._rows = np.zeros((0, 0), np.uint8)

    def _steer(self, backend: HostBackend, reader: Reader, work: int) -> None:
        look_up = LookUp(self._address, self._sift, reader.address, reader, work)
        cast(CpuBackend, backend).steer(self.rule, look_up)


class Columns(_Table):
    """For a tree that grows at one end alone."""

    _kernel = look_up_columns
    _passes = 1.0  # the work of building it, over that of one plain column

    def __init__(
        self, times: np.ndarray, layout: Layout, *ends: int, course: Course | None = None
    ) -> None:
        """`course` is that of a model with constraints."""
        super().__init__(times, layout)
        self._plain, self._blocking = course is None, bool(course and course.blocking)
        self.rules = tuple(_ONE_ENDED[end] for end in ends)
        self.rule, self._ends, self._low = self.rules[0], ends, min(self._jobs, columns.PART_JOBS)
        self._shape = 1 << self._jobs, columns.column_lanes(self._machines, self._kind)
        self._set_work = (self._jobs + 4) * (self._shape[1] * layout.lane + 16) // 12
        self.cost = int(self._shape[0] * self._set_work * self._passes)

    def memory(self, spare: int, threads: int) -> int:
        scratch = (self._shape[1] * VECTOR_BYTES << self._low) * 9 // 4
        return math.prod(self._shape) * self._layout.lane + threads * scratch + self._shape[0] // 16

    def compile(self) -> None:
        builder = columns.column_builder(self._times, self._kind, self._blocking)
        table, parts = np.zeros((1, 1), self._kind), np.zeros(1, np.int64)
        if self._plain:
            super().compile()
            self._sift = address_of(sift_by_columns, 0, parts, 0, 0, table[None], table[0])
        else:
            self._sift = address_of(sift_in_lanes, 0, parts, 0, 0, (0, 0), table[0])
        address_of(columns.build_columns, builder, table, parts, table, 0)

    def serves(self, nodes: Records) -> bool:
        return any(not self._layout.headers(nodes)[:, 1 - end].any() for end in self._ends)

    def parts(self, limit: int) -> Iterator[list[Part]]:
        self._rows = self._new_rows()
        yield from self._pass(self._ends[0], self._rows, self._rows, 0)

    def _new_rows(self, *copies: int) -> np.ndarray:
        """Whole vectors pass the last row."""
        sets, lanes = self._shape
        return aligned((*copies, sets + VECTOR_BYTES // self._layout.lane, lanes), self._kind)

    def _pass(
        self, end: int, rows: np.ndarray, mirror: np.ndarray, limit: int
    ) -> Iterator[list[Part]]:
        width, times = VECTOR_BYTES // self._layout.lane, self._times[:, :: 1 - 2 * end]
        builder = _for_each_thread(columns.column_builder, times, self._kind, self._blocking)

        def build(group: np.ndarray) -> int:
            columns.build_columns(builder(), rows, group, mirror, limit)
            return self._set_work * len(group) << self._low

        for level in _by_size(self._jobs - self._low):
            groups = np.resize(level << self._low, round_up(len(level), width)).reshape(-1, width)
            yield [functools.partial(build, group) for group in groups]

    def connect(self, backend: HostBackend, busy: bool) -> None:
        reader = Reader(self._layout, self._machines, self._rows, end=self._ends[0])
        self._steer(backend, reader, self._layout.size // 2)


class PrunedColumns(Columns):
    """The columns of both ends, each pruned by the other. More rounds would gain little."""

    _passes = 4.0

    def memory(self, spare: int, threads: int) -> int:
        return 2 * super().memory(spare, threads)

    def parts(self, limit: int) -> Iterator[list[Part]]:
        self._rows = rows = self._new_rows(2)
        for end, bar in ((0, 0), (1, limit), (0, limit)):
            yield from self._pass(end, rows[end], rows[1 - end], bar)

    def connect(self, backend: HostBackend, busy: bool) -> None:
        end = _ONE_ENDED.index(self.rule)
        reader = Reader(self._layout, self._machines, self._rows[end], end=end, pruned=True)
        self._steer(backend, reader, self._layout.size // 2)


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

    def parts(self, limit: int) -> Iterator[list[Part]]:
        self._rows = rows = aligned(self._shape, np.uint8)
        builder = _for_each_thread(triangles.triangle_builder, self._times, self._kind)

        def build(part: int) -> int:
            triangles.build_triangles(builder(), rows, part)
            return self._set_work << self._low

        for level in _by_size(self._jobs - self._low):
            yield [functools.partial(build, part << self._low) for part in level.tolist()]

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

    def parts(self, limit: int) -> Iterator[list[Part]]:
        self._rows = johnson_steps(self._times, self._layout.lane)
        yield from ()

    def connect(self, backend: HostBackend, busy: bool) -> None:
        rows = self._ring_rows if busy else _FEWEST_RING_ROWS
        reader = ring_reader(self._times, self._layout, self._rows, rows)
        self._steer(backend, reader, self._entry_work * 3 // 4)


def tables_for(
    times: np.ndarray, layout: Layout, rule: Branching, course: Course | None = None
) -> list[Columns | Triangles | Rings]:
    """In the order in which to try them. The `course` of a model with constraints gets columns."""
    if len(times) > _MOST_JOBS or not _FEWEST_MACHINES <= times.shape[1] <= _MOST_MACHINES:
        return []
    ends = [end for end, own in enumerate(_ONE_ENDED) if rule in (own, Branching.MIN_GAP)]
    one_ended = [Columns(times, layout, end, course=course) for end in ends]
    if ends:
        one_ended.append(PrunedColumns(times, layout, *ends, course=course))
    return [*one_ended] if course else [*one_ended, Triangles(times, layout), Rings(times, layout)]
