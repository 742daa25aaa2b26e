"""One column of T for every set: T(S,k,m), the longest path from machine k to the end.

It is the paper's recursion from the last machine to the first, with a minimum over the first job:

    T(S,k,m) = the least over j in S of  C(j,k) = max(C(j,k+1), T(S - j, k, m)) + p(j,k)

The same code on mirrored times gives the table for a tree that grows at the back.

A *part* is the sets that differ in the lowest jobs alone. Each lane builds another part.
"""

from typing import NamedTuple

import numpy as np
from numba import uint64

from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import Pointer, at, count_bits, lowest_bit, without_lowest_bit
from gpu_pfsp.compiled.rows import PIECE_BYTES, location
from gpu_pfsp.compiled.vectors import (
    VECTOR_BYTES,
    add,
    aligned,
    lane_count,
    load,
    maximum,
    minimum,
    splat,
    store,
)
from gpu_pfsp.spaces.longest_path.sets.rows import gather_rows, scatter_rows

PART_JOBS = 8


class ColumnBuilder(NamedTuple):
    """One thread's constants and scratch space. The last axis of all but `times` is the lane."""

    times: np.ndarray  # [job, machine], as wide as a row
    rows: np.ndarray  # addresses
    own_times: np.ndarray  # [job, machine]: the lowest jobs', then one of each part's others
    smaller: np.ndarray  # [machine]: a row of the parts without those
    parts: np.ndarray  # [set, machine]


def column_lanes(machines: int, kind: np.dtype) -> int:
    return max(machines, PIECE_BYTES // kind.itemsize)


def column_builder(times: np.ndarray, kind: np.dtype) -> ColumnBuilder:
    (jobs, machines), width = times.shape, VECTOR_BYTES // kind.itemsize
    lanes, low = column_lanes(machines, kind), min(jobs, PART_JOBS)
    padded = np.ascontiguousarray(np.pad(times, [(0, 0), (0, lanes - machines)]), kind)
    own_times = aligned((low + 1, lanes, width), kind)
    own_times[:low] = padded[:low, :, None]
    smaller, parts = aligned((lanes, width), kind), aligned((1 << low, lanes, width), kind)
    return ColumnBuilder(padded, np.zeros(width, np.int64), own_times, smaller, parts)


@inline
def _try_job(row: Pointer, smaller: Pointer, times: Pointer, lanes: int) -> None:
    """Lower the row to its value with one job put before the set that lacks it."""
    done, k = splat(row, 0), lanes * lane_count(row)
    while k:
        k -= lane_count(row)
        done = add(maximum(done, load(smaller, k)), load(times, k))
        store(row, k, minimum(load(row, k), done))


@inline
def _step_rows(rows: Pointer, size: int, width: int) -> None:
    for lane in range(width):
        rows[lane] += size


@kernel
def build_columns(builder: ColumnBuilder, table: np.ndarray, parts: np.ndarray) -> None:
    """Fill the rows from each of `parts` on. They have equally many jobs, and one is for each lane.

    The bounds are true in any case, and strongest if the parts with one job less are complete.
    """
    (sets, lanes, _), width = builder.parts.shape, lane_count(builder.parts)
    size, stride, rows = lanes * table.itemsize, lanes * width, at(builder.rows, 0)
    own, smaller, times = at(builder.parts, 0), at(builder.smaller, 0), at(builder.own_times, 0)
    others_times = at(times, (len(builder.own_times) - 1) * stride)
    for k in range(sets * lanes):
        store(own, k * width, splat(own, -1 if parts[0] or k >= lanes else 0))
    for member in range(count_bits(parts[0])):
        for lane in range(width):
            left = uint64(parts[lane])
            for _ in range(member):
                left = without_lowest_bit(left)
            rows[lane] = location(at(table, (parts[lane] ^ 1 << lowest_bit(left)) * lanes))
            for k in range(lanes):
                others_times[k * width + lane] = at(builder.times, lowest_bit(left) * lanes)[k]
        for low in range(sets):
            gather_rows(rows, size, smaller)
            _try_job(at(own, low * stride), smaller, others_times, lanes)
            _step_rows(rows, size, width)
    for lane in range(width):
        rows[lane] = location(at(table, parts[lane] * lanes))
    for low in range(sets):
        row, left = at(own, low * stride), uint64(low)
        while left:
            job = lowest_bit(left)
            left = without_lowest_bit(left)
            _try_job(row, at(own, (low ^ 1 << job) * stride), at(times, job * stride), lanes)
        scatter_rows(rows, size, row)
        _step_rows(rows, size, width)
