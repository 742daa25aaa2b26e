"""One column of T for every set: T(S,k,m), the longest path from machine k to the end.

It is the paper's recursion from the last machine to the first, with a minimum over the first job:

    T(S,k,m) = the least over j in S of  C(j,k) = max(C(j,k+1), T(S - j, k, m)) + p(j,k)

Under blocking a job waits on machine k-1 until k is free, so its value is at least T(S - j, k-1, m)
too. The same code on mirrored times gives the table for a tree that grows at the back.

Each of the two can *prune* the other. Under a limit, j may come first in S only if its row, behind
the mirror image's row for all jobs outside S, stays below the limit. The least is then over those
jobs alone, and a set without any gets all ones. Such a row holds only where S ends the order.

A *chunk* is the sets that differ in the lowest jobs alone. Each lane builds another chunk.
"""

from typing import NamedTuple

import numpy as np
from numba import uint64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at, count_bits, location, lowest_bit, without_lowest_bit
from gpu_pfsp.jit.simd.gathers import PIECE_BYTES
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    aligned,
    capped_add,
    either,
    equal,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    minimum,
    splat,
    store,
)
from gpu_pfsp.spaces.bounds.subsets.table_rows import gather_rows, scatter_rows

CHUNK_JOBS = 8


class ColumnBuilder(NamedTuple):
    """One thread's constants and scratch space. The last axis of all but `times` is the lane."""

    machines: int
    blocking: bool
    times: np.ndarray  # [job, machine], as wide as a row
    rows: np.ndarray  # addresses
    own_times: np.ndarray  # [job, machine]: the lowest jobs', then one of each chunk's others
    smaller: np.ndarray  # [machine]: a row of the chunks without those
    trial: np.ndarray  # [machine]: the same with one of them put first
    chunks: np.ndarray  # [set, machine]
    outside: np.ndarray  # [set, machine]: the mirror image's rows for the other jobs


def column_lanes(machines: int, kind: np.dtype) -> int:
    return max(machines, PIECE_BYTES // kind.itemsize)


def column_builder(times: np.ndarray, kind: np.dtype, blocking: bool) -> ColumnBuilder:
    (jobs, machines), width = times.shape, VECTOR_BYTES // kind.itemsize
    lanes, low = column_lanes(machines, kind), min(jobs, CHUNK_JOBS)
    padded = np.ascontiguousarray(np.pad(times, [(0, 0), (0, lanes - machines)]), kind)
    own_times = aligned((low + 1, lanes, width), kind)
    own_times[:low] = padded[:low, :, None]
    shapes = [(lanes, width)] * 2 + [(1 << low, lanes, width)] * 2
    scratch = (aligned(shape, kind) for shape in shapes)
    return ColumnBuilder(machines, blocking, padded, np.zeros(width, np.int64), own_times, *scratch)


@inline
def _try_job(
    builder: ColumnBuilder, low: int, smaller: Pointer, times: Pointer, limit: Vector
) -> None:
    """Lower a row to its value with one job put before the set that lacks it."""
    width, zero = lane_count(limit), splat(limit, 0)
    place, k = low * builder.chunks.shape[1] * width, builder.machines * width
    row, outside, trial = (
        at(builder.chunks, place),
        at(builder.outside, place),
        at(builder.trial, 0),
    )
    done = longest = zero
    held = width * builder.blocking
    if mask_bits(equal(limit, zero)):
        while k:
            k -= width
            done = add(maximum(done, load(smaller, k)), load(times, k))
            value = maximum(done, load(smaller, max(k - held, 0)))
            store(row, k, minimum(load(row, k), value))
    elif mask_bits(less(maximum(load(smaller, 0), load(outside, 0)), limit)):
        while k:
            k -= width
            done = capped_add(maximum(done, load(smaller, k)), load(times, k))
            value = maximum(done, load(smaller, max(k - held, 0)))
            longest = maximum(longest, capped_add(value, load(outside, 0)))
            store(trial, k, value)
            outside = at(outside, width)
        barred = equal(maximum(longest, limit), longest)
        for k in range(0, builder.machines * width, width):
            store(row, k, minimum(load(row, k), either(load(trial, k), barred)))


@inline
def _step_rows(rows: Pointer, size: int, width: int) -> None:
    for lane in range(width):
        rows[lane] += size


@kernel
def build_columns(
    builder: ColumnBuilder, table: np.ndarray, chunks: np.ndarray, mirror: np.ndarray, limit: int
) -> None:
    """Fill the rows of one chunk in each lane. `chunks` has their first sets, of equal size.

    The chunks with one job less must be complete. Unless the limit is 0, `mirror` prunes the rows.
    """
    (sets, lanes, _), width = builder.chunks.shape, lane_count(builder.chunks)
    size, stride, rows = lanes * table.itemsize, lanes * width, at(builder.rows, 0)
    own, smaller, times = at(builder.chunks, 0), at(builder.smaller, 0), at(builder.own_times, 0)
    others_times = at(times, (len(builder.own_times) - 1) * stride)
    for k in range(sets * lanes):
        store(own, k * width, splat(own, -1 if chunks[0] or k >= lanes else 0))
    limits, every = splat(own, limit), (1 << len(builder.times)) - 1
    for low in range(sets if limit else 0):
        for lane in range(width):
            rows[lane] = location(at(mirror, (every ^ chunks[lane] ^ low) * lanes))
        gather_rows(rows, size, at(builder.outside, low * stride))
    for member in range(count_bits(chunks[0])):
        for lane in range(width):
            left = uint64(chunks[lane])
            for _ in range(member):
                left = without_lowest_bit(left)
            rows[lane] = location(at(table, (chunks[lane] ^ 1 << lowest_bit(left)) * lanes))
            for k in range(lanes):
                others_times[k * width + lane] = at(builder.times, lowest_bit(left) * lanes)[k]
        for low in range(sets):
            gather_rows(rows, size, smaller)
            _try_job(builder, low, smaller, others_times, limits)
            _step_rows(rows, size, width)
    for lane in range(width):
        rows[lane] = location(at(table, chunks[lane] * lanes))
    for low in range(sets):
        row, left = at(own, low * stride), uint64(low)
        while left:
            job = lowest_bit(left)
            left = without_lowest_bit(left)
            without = at(own, (low ^ 1 << job) * stride)
            _try_job(builder, low, without, at(times, job * stride), limits)
        scatter_rows(rows, size, row)
        _step_rows(rows, size, width)
