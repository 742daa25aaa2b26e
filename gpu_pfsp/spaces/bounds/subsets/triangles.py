"""The triangle of every set, by the paper's recursion carried from orders to sets.

Some job j of S comes first and some job last, so T(S,k,l) is the larger of

    the least over j of  the largest over k <= i <= l of  (j's times on k..i) + T(S - j, i, l)
    the least over j of  the largest over k <= i <= l of  T(S - j, k, i) + (j's times on i..l)

A set is a mask of jobs, and its row's place in the table. A *chunk* of the table is the sets that
differ in the lowest jobs alone. It fits in a processor's cache, and is built smallest sets first.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at, count_bits, location, lowest_bit, without_lowest_bit
from gpu_pfsp.jit.simd.gathers import PIECE_BYTES
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    aligned,
    lane_count,
    load,
    maximum,
    minimum,
    splat,
    store,
    subtract,
)
from gpu_pfsp.nodes.record import round_up
from gpu_pfsp.spaces.bounds.subsets.table_rows import (
    gather_rows,
    next_entry,
    request_rows,
    row_bytes,
    store_rows,
    unit_shift,
)

CHUNK_JOBS = 11


class TriangleBuilder(NamedTuple):
    """One thread's constants and scratch space. A *member* is a job of a set, counted from 0."""

    machines: int
    shift: int
    times: np.ndarray  # [job, machine], padded to whole pieces
    groups: np.ndarray  # [group, lane]: the lowest jobs of a chunk's sets, equally many in a group
    time_rows: np.ndarray  # [member, lane]: the address of the member's times
    rows: np.ndarray  # [member, lane]: that of the row of the set without it; last, the set's own
    # The last axis of these is the lane.
    own_times: np.ndarray  # [member, machine]
    loads: np.ndarray  # [machine]: the set's time
    earlier: np.ndarray  # [k]: T(S - j, k, l-1), and the same with j put last
    least: np.ndarray  # [entry]: the least value with a job put first, and with one put last
    packed: np.ndarray


def triangle_builder(times: np.ndarray, kind: np.dtype) -> TriangleBuilder:
    (jobs, machines), width = times.shape, VECTOR_BYTES // kind.itemsize
    padded = np.zeros((jobs, round_up(machines, PIECE_BYTES // kind.itemsize)), kind)
    padded[:, :machines] = times
    low = min(jobs, CHUNK_JOBS)
    sets = np.arange(1 << low, dtype=np.int64)
    sizes = (sets[:, None] >> np.arange(low) & 1).sum(axis=1)
    levels = [sets[sizes == size] for size in range(low + 1)]
    groups = np.concatenate([np.resize(level, round_up(len(level), width)) for level in levels])
    size = row_bytes(machines)
    return TriangleBuilder(
        machines=machines,
        shift=unit_shift(times),
        times=padded,
        groups=groups.reshape(-1, width),
        time_rows=np.zeros((jobs, width), np.int64),
        rows=np.zeros((jobs + 1, width), np.int64),
        own_times=aligned((*padded.shape, width), kind),
        loads=aligned((machines, width), kind),
        earlier=aligned((machines, 2, width), kind),
        least=aligned((size, 2, width), kind),
        packed=aligned((size // kind.itemsize + 1, width), kind),
    )


@inline
def _list_members(builder: TriangleBuilder, table: np.ndarray, chunk: int, group: Pointer) -> int:
    """Fill `rows`, `own_times` and `loads`. Returns how many jobs each set has."""
    width, size = lane_count(builder.loads), table.shape[1]
    rows, time_rows = at(builder.rows, 0), at(builder.time_rows, 0)
    members, padded = count_bits(chunk | group[0]), builder.times.shape[1]
    for lane in range(width):
        jobs = chunk | group[lane]
        left = uint64(jobs)
        for member in range(members):
            job = lowest_bit(left)
            left = without_lowest_bit(left)
            rows[member * width + lane] = location(at(table, (jobs ^ 1 << job) * size))
            time_rows[member * width + lane] = location(at(builder.times, job * padded))
        rows[members * width + lane] = location(at(table, jobs * size))
    loads = at(builder.loads, 0)
    for k in range(builder.machines):
        store(loads, k * width, splat(loads, 0))
    for member in range(members):
        times = at(builder.own_times, member * padded * width)
        gather_rows(at(time_rows, member * width), padded * (VECTOR_BYTES // width), times)
        for k in range(builder.machines):
            store(loads, k * width, add(load(loads, k * width), load(times, k * width)))
    return int64(members)


@inline
def _try_member(builder: TriangleBuilder, member: int, size: int) -> None:
    """Lower `least` to the values with this member first, and with it last."""
    machines, width, packed = builder.machines, lane_count(builder.loads), at(builder.packed, 0)
    times = at(builder.own_times, member * builder.times.shape[1] * width)
    loads, earlier = at(builder.loads, 0), at(builder.earlier, 0)
    least, coming = at(builder.least, 0), at(builder.rows, (member + 1) * width)
    gather_rows(at(builder.rows, member * width), size, packed)
    unit, byte = splat(packed, 1 << builder.shift), int64(0)
    for last in range(machines):
        request_rows(coming, size, last * width // machines, (last + 1) * width // machines)
        time, as_first = load(times, last * width), load(loads, last * width)
        value = subtract(as_first, time)
        store(earlier, 2 * last * width, value)
        store(earlier, (2 * last + 1) * width, as_first)
        for k in range(last - 1, -1, -1):
            value, byte = next_entry(packed, byte, value, load(earlier, 2 * k * width), unit)
            as_first = add(maximum(as_first, value), load(times, k * width))
            as_last = add(maximum(load(earlier, (2 * k + 1) * width), value), time)
            store(earlier, 2 * k * width, value)
            store(earlier, (2 * k + 1) * width, as_last)
            store(least, 0, minimum(load(least, 0), as_first))
            store(least, width, minimum(load(least, width), as_last))
            least = at(least, 2 * width)


@kernel
def build_triangles(builder: TriangleBuilder, table: np.ndarray, chunk: int) -> None:
    """Fill the rows from `chunk` on, which is a multiple of 2^CHUNK_JOBS.

    The bounds are true in any case, and strongest if the chunks with one job less are complete.
    """
    width, size = lane_count(builder.loads), table.shape[1]
    least, loads, packed = at(builder.least, 0), at(builder.loads, 0), at(builder.packed, 0)
    for group in range(0 if chunk else 1, len(builder.groups)):
        members = _list_members(builder, table, chunk, at(builder.groups, group * width))
        for entry in range(2 * size):
            store(least, entry * width, splat(least, -1))
        for member in range(members):
            _try_member(builder, member, size)
        for entry in range(size):
            larger = maximum(load(least, 2 * entry * width), load(least, (2 * entry + 1) * width))
            store(least, entry * width, larger)
        own = at(builder.rows, members * width)
        store_rows(own, size, builder.machines, builder.shift, least, loads, packed)
