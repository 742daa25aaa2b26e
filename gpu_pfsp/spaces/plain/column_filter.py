"""Dropping plain makespan's children by their own rows of a table of columns."""

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.memory import read_soon
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, pointer_to, without_lowest_bit
from gpu_pfsp.jit.simd.shuffles import last_lane
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    both,
    capped_add,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    splat,
)
from gpu_pfsp.jit.structs import new
from gpu_pfsp.nodes.backend import LookUp
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.spaces.bounds.subsets.look_up import look_up_columns
from gpu_pfsp.spaces.bounds.subsets.reader import Reader, is_served, reader_at, set_of
from gpu_pfsp.spaces.plain.data import THROUGH
from gpu_pfsp.spaces.plain.recursion import offset_after

_AHEAD = 12  # children between the request for a row and its use


@inline
def _list_survivors(reader: Reader, source: BlockSource, alive: Pointer) -> int:
    """Fill `children` with the address of each one's row, its parent and its job. Counts them."""
    children, width = pointer_to(reader.children, int64), lane_count(alive)
    table, size, bits, count = reader.table, reader.row_bytes, 8 * VECTOR_BYTES // width, 0
    for node in range(source.nodes):
        free, survivors = set_of(reader, source, node), 0
        for word in range(64 // bits if is_served(reader, source, node) else 0):
            survivors |= int64(alive[2 * word * width + node]) << word * bits
        while survivors:
            job = lowest_bit(survivors)
            survivors = int64(without_lowest_bit(survivors))
            children[2 * count] = table + (free ^ 1 << job) * size
            children[2 * count + 1] = node << 8 | job
            count += 1
    return count


@kernel
def filter_by_columns(
    address: int,
    source: BlockSource,
    marks: int,
    limit: int,
    changes: np.ndarray,
    inside: np.ndarray,
) -> int:
    """Take the children whose own rows reach the limit out of `alive`, which lies at `marks`.

    Most children fall here, so this runs before they are written. A lane is a machine, not a node.
    """
    reader, width = reader_at(address), lane_count(inside)
    machines, end, size = reader.machines, reader.end, reader.row_bytes
    alive, children = at(pointer_to(marks, inside), end * width), pointer_to(reader.children, int64)
    count, bits = _list_survivors(reader, source, alive), 8 * VECTOR_BYTES // width
    states, stride = source.address + reader.state_at, reader.record_bytes
    for index in range(-_AHEAD, count):
        if index + _AHEAD < count:
            read_soon(children[2 * (index + _AHEAD)])
            read_soon(children[2 * (index + _AHEAD)] + size - 1)
        if index < 0:
            continue
        row, place = pointer_to(children[2 * index], inside), children[2 * index + 1]
        node, job = uint64(place) >> uint64(8), uint64(place) & uint64(255)
        state = pointer_to(states + int64(node) * stride, inside)
        sums = at(changes, (2 * int64(job) + end + 1) * changes.shape[2] - 2 * len(inside))
        offset = longest = splat(inside, 0)
        k = 0
        while True:
            offset = offset_after(offset, load(state, end * machines + k), sums, k)
            path = capped_add(add(offset, load(sums, 2 * k + THROUGH * width)), load(row, k))
            longest, k = maximum(longest, both(path, load(at(inside, 0), k))), k + width
            if k >= machines:
                break
            offset = last_lane(offset)
        room = splat(inside, limit - int64(state[(1 - end) * machines]))
        dead = int64(mask_bits(less(longest, room)) != (1 << width) - 1)
        word = at(alive, int64(job // uint64(bits)) * 2 * width + int64(node))
        word[0] = int64(word[0]) ^ dead << int64(job % uint64(bits))
    return count


def compile_column_kernels(lane_type: np.dtype) -> LookUp:
    source, lanes = new(BlockSource), np.zeros((1, 1, 1), lane_type)
    return LookUp(
        kernel=address_of(look_up_columns, 0, source, 0, lanes),
        child_filter=address_of(filter_by_columns, 0, source, 0, 0, lanes, lanes[0, 0]),
    )
