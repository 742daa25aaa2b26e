"""Dropping the general space's children by their own rows of a table of columns.

The columns know the times and blocking. They stay true under any constraint that only delays.
"""

import numpy as np
from numba import int64

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, pointer_to, without_lowest_bit
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    both,
    capped_add,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    splat,
    store,
    unless,
)
from gpu_pfsp.jit.structs import new
from gpu_pfsp.nodes.backend import LookUp
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.spaces.bounds.subsets.reader import is_served, reader_at, set_of
from gpu_pfsp.spaces.bounds.subsets.table_rows import gather_rows, request_rows


@inline
def _word_of(alive: Pointer, job: int) -> tuple[Pointer, int]:
    """The vector of `alive` that has this job, and the job's bit in it."""
    bits = 8 * VECTOR_BYTES // lane_count(alive)
    return at(alive, job // bits * 2 * lane_count(alive)), 1 << job % bits


@kernel
def filter_in_lanes(
    address: int,
    source: BlockSource,
    marks: int,
    limit: int,
    fronts: tuple[int, int],
    like: np.ndarray,
) -> int:
    """Take the children whose own rows reach the limit out of `alive`, which lies at `marks`.

    `fronts` has the address of job 0's departures at the table's end, and the bytes from job to
    job.
    """
    reader, width = reader_at(address), lane_count(like)
    alive, zero = at(pointer_to(marks, like), reader.end * width), splat(like, 0)
    rows, packed = pointer_to(reader.children, int64), pointer_to(reader.packed, like)
    wanted = 0
    for job in range(reader.jobs):
        word, bit = _word_of(alive, job)
        nodes = mask_bits(less(zero, both(load(word, 0), splat(like, bit))))
        for node in range(width if nodes else 0):  # The empty set's row says nothing.
            served = nodes >> node & 1 and is_served(reader, source, node)
            jobs = set_of(reader, source, node) ^ 1 << job if served else 0
            rows[job * width + node] = reader.table + jobs * reader.row_bytes
        if nodes:
            request_rows(at(rows, job * width), reader.row_bytes, int64(0), width)
            wanted |= 1 << job
    while wanted:
        job, wanted = lowest_bit(wanted), int64(without_lowest_bit(wanted))
        gather_rows(at(rows, job * width), reader.row_bytes, packed)
        front, longest = pointer_to(fronts[0] + job * fronts[1], like), zero
        for k in range(0, reader.machines * width, width):
            longest = maximum(longest, capped_add(load(front, k), load(packed, k)))
        word, bit = _word_of(alive, job)
        dead = unless(splat(like, bit), less(longest, splat(like, limit)))
        store(word, 0, unless(load(word, 0), dead))
    return address


def compile_column_kernels(lane_type: np.dtype) -> LookUp:
    like = np.zeros(1, lane_type)
    return LookUp(child_filter=address_of(filter_in_lanes, 0, new(BlockSource), 0, 0, (0, 0), like))
