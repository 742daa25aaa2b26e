"""The kinds of subset table. Each is a `SubsetTable`, as spaces/protocol.py describes it."""

import functools
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.nodes.backend import CpuBackend, LookUp
from gpu_pfsp.nodes.branching import MIN_SLACK
from gpu_pfsp.nodes.protocol import Branching, HostBackend
from gpu_pfsp.nodes.record import Layout, Records, round_up
from gpu_pfsp.parameters import MOST_TABLE_JOBS, TABLE_MACHINES, Part, Parts
from gpu_pfsp.spaces.bounds.subsets import columns
from gpu_pfsp.spaces.bounds.subsets.reader import reader_for
from gpu_pfsp.spaces.bounds.two_machines.in_nodes import JohnsonInNodes

Chunk = Callable[[], int]
ColumnKernels = Callable[[np.dtype], LookUp]  # compiles a space's kernels for a type of lane

_ONE_ENDED: tuple[int, int] = Branching.FORWARD, Branching.BACKWARD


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


@dataclass(frozen=True, eq=False)
class BuiltColumns:
    """The rows of one end, for as long as anything reads them."""

    rows: np.ndarray  # [set, machine]
    end: int
    pruned: bool
    machines: int
    layout: Layout
    kernels: LookUp

    def look_up(self) -> LookUp:
        """With scratch space of its own, for one backend."""
        reader = reader_for(self.layout, self.machines, self.rows, self.end, self.pruned)
        work = self.layout.size // 2
        return self.kernels._replace(reader=reader.address, owner=reader, work=work, source=self)


class Columns:
    """T(S,k,m) for every set, for a tree that grows at one end alone: see columns.py."""

    part = Part.COLUMNS
    yields_to: Part | None = Part.PRUNED_COLUMNS
    _passes = 1.0  # the work of building it, over that of one plain column

    def __init__(
        self,
        times: np.ndarray,
        layout: Layout,
        *ends: int,
        kernels: ColumnKernels,
        blocking: bool = False,
    ) -> None:
        self._times, self._layout, self._kind = times, layout, layout.lane_type
        self._jobs, self._machines = times.shape
        self._kernels = LookUp()
        self._built: dict[int, BuiltColumns] = {}  # by rule
        self._compile_kernels, self._blocking = kernels, blocking
        self.rules: tuple[int, ...] = tuple(_ONE_ENDED[end] for end in ends)
        self.rule, self._ends, self._low = self.rules[0], ends, min(self._jobs, columns.CHUNK_JOBS)
        self._shape = 1 << self._jobs, columns.column_lanes(self._machines, self._kind)
        self._set_work = (self._jobs + 4) * (self._shape[1] * layout.lane + 16) // 12
        self.build_work = int(self._shape[0] * self._set_work * self._passes)

    def memory(self, threads: int) -> int:
        scratch = (self._shape[1] * VECTOR_BYTES << self._low) * 9 // 4
        return math.prod(self._shape) * self._layout.lane + threads * scratch + self._shape[0] // 16

    def compile(self) -> None:
        builder = columns.column_builder(self._times, self._kind, self._blocking)
        table, chunks = np.zeros((1, 1), self._kind), np.zeros(1, np.int64)
        self._kernels = self._compile_kernels(self._kind)
        address_of(columns.build_columns, builder, table, chunks, table, 0)

    def serves(self, nodes: Records) -> bool:
        return any(not self._layout.headers(nodes)[:, 1 - end].any() for end in self._ends)

    def chunks(self, limit: int) -> Iterator[list[Chunk]]:
        rows = self._new_rows()
        yield from self._pass(self._ends[0], rows, rows, 0)
        self._keep(rows, self._ends[0], pruned=False)

    def _keep(self, rows: np.ndarray, end: int, pruned: bool) -> None:
        built = BuiltColumns(rows, end, pruned, self._machines, self._layout, self._kernels)
        self._built[_ONE_ENDED[end]] = built

    def _new_rows(self, *copies: int) -> np.ndarray:
        """With some spare rows, since the last one is read and written in whole vectors."""
        sets, lanes = self._shape
        return aligned((*copies, sets + VECTOR_BYTES // self._layout.lane, lanes), self._kind)

    def _pass(
        self, end: int, rows: np.ndarray, mirror: np.ndarray, limit: int
    ) -> Iterator[list[Chunk]]:
        width, times = VECTOR_BYTES // self._layout.lane, self._times[:, :: 1 - 2 * end]
        builder = _for_each_thread(columns.column_builder, times, self._kind, self._blocking)

        def build(group: np.ndarray) -> int:
            columns.build_columns(builder(), rows, group, mirror, limit)
            return self._set_work * len(group) << self._low

        for level in _by_size(self._jobs - self._low):
            groups = np.resize(level << self._low, round_up(len(level), width)).reshape(-1, width)
            yield [functools.partial(build, group) for group in groups]

    def connect(self, backend: HostBackend) -> None:
        cast(CpuBackend, backend).steer(self.rule, self._built[self.rule].look_up())

    def release(self) -> None:
        self._built = {}


class PrunedColumns(Columns):
    """The columns of both ends, each pruned by the other. More rounds would gain little."""

    part, yields_to, _passes = Part.PRUNED_COLUMNS, None, 4.0

    def memory(self, threads: int) -> int:
        return 2 * super().memory(threads)

    def chunks(self, limit: int) -> Iterator[list[Chunk]]:
        rows = self._new_rows(2)
        for end, bar in ((0, 0), (1, limit), (0, limit)):
            yield from self._pass(end, rows[end], rows[1 - end], bar)
        for end in self._ends:
            self._keep(rows[end], end, pruned=True)


class JohnsonTrial:
    """Johnson's bound, where only an estimate of the tree can tell whether it pays in the nodes.

    It is tried like a table with nothing to build.
    """

    part, build_work = Part.JOHNSON_IN_NODES, 0
    yields_to: Part | None = None
    rules: tuple[int, ...] = MIN_SLACK, Branching.MIN_GAP
    rule: int = MIN_SLACK

    def __init__(self, johnson: JohnsonInNodes) -> None:
        self._johnson = johnson

    def memory(self, threads: int) -> int:
        return 0

    def compile(self) -> None:
        self._johnson.compile()

    def serves(self, nodes: Records) -> bool:
        return True

    def chunks(self, limit: int) -> Iterator[list[Chunk]]:
        yield from ()

    def connect(self, backend: HostBackend) -> None:
        cast(CpuBackend, backend).steer(self.rule, self._johnson.look_up())

    def release(self) -> None:
        pass


def subset_tables_for(
    times: np.ndarray,
    layout: Layout,
    rule: Branching,
    kernels: ColumnKernels,
    without: Parts = frozenset(),
    blocking: bool = False,
    johnson: Callable[[], JohnsonInNodes] | None = None,
) -> list[Columns | JohnsonTrial]:
    """The tables that suit a branching rule, in the order in which to try them."""
    if len(times) > MOST_TABLE_JOBS or times.shape[1] not in TABLE_MACHINES:
        return []
    ends = [end for end, own in enumerate(_ONE_ENDED) if rule in (own, Branching.MIN_GAP)]
    tables: list[Columns | JohnsonTrial] = [
        Columns(times, layout, end, kernels=kernels, blocking=blocking) for end in ends
    ]
    if ends:
        tables.append(PrunedColumns(times, layout, *ends, kernels=kernels, blocking=blocking))
    if johnson:
        tables.append(JohnsonTrial(johnson()))
    return [table for table in tables if table.part not in without]
