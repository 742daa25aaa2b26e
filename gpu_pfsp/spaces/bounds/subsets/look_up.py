"""One look-up for each node of a block, which raises the bounds of all its children.

A child at the front that starts on machine k at s(k) costs at least s(k) + `beyond(k)`. The
one-machine bound has `rest(k) + back(k)` there, and the table the largest T(S,k,l) + back(l).

The expansion calls these kernels by address, so it is compiled without them.
"""

from typing import Any

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.memory import read_soon
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, pointer_to, without_lowest_bit
from gpu_pfsp.jit.simd.shuffles import last_lane
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    both,
    capped_add,
    equal,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    splat,
    store,
    unless,
)
from gpu_pfsp.nodes.block import NODES, RECORDS
from gpu_pfsp.spaces.bounds.subsets.reader import find_rows, is_served, reader_at, set_of
from gpu_pfsp.spaces.bounds.subsets.ring import find_in_ring
from gpu_pfsp.spaces.bounds.subsets.table_rows import gather_rows, next_entry, request_rows
from gpu_pfsp.spaces.plain.data import THROUGH
from gpu_pfsp.spaces.plain.recursion import delay_after

_AHEAD = 12  # children between the request for a row and its use


@inline
def _raise_beyond(reader: Any, state: Pointer, beyond: Pointer) -> None:
    """By the triangles in `rows`. Meanwhile those in `coming` are on their way from memory."""
    machines, size, width = reader.machines, reader.row_bytes, lane_count(state)
    earlier, packed = pointer_to(reader.earlier, state), pointer_to(reader.packed, state)
    gather_rows(pointer_to(reader.rows, int64), size, packed)
    unit, coming = splat(state, 1 << reader.shift), pointer_to(reader.coming, int64)
    byte = int64(0)
    for last in range(machines):
        request_rows(coming, size, last * width // machines, (last + 1) * width // machines)
        mirrored = (2 * machines - 1 - last) * width
        value, back = load(state, (2 * machines + last) * width), load(state, mirrored)
        before = load(beyond, mirrored)
        store(earlier, last * width, value)
        for k in range(last - 1, -1, -1):
            value, byte = next_entry(packed, byte, value, load(earlier, k * width), unit)
            store(earlier, k * width, value)
            store(beyond, k * width, maximum(load(beyond, k * width), add(value, back)))
            before = maximum(before, add(value, load(state, k * width)))
        store(beyond, mirrored, before)


@kernel
def look_up_triangles(address: int, source: np.ndarray, state: int, beyond: np.ndarray) -> int:
    """Every look-up takes the addresses of a reader and of the block's transposed state."""
    reader, lanes = reader_at(address), pointer_to(state, beyond)
    find_rows(reader, at(source, 0), lanes)
    _raise_beyond(reader, lanes, at(beyond, 0))
    return address


@kernel
def look_up_ring(address: int, source: np.ndarray, state: int, beyond: np.ndarray) -> int:
    reader, lanes = reader_at(address), pointer_to(state, beyond)
    find_in_ring(reader, at(source, 0), lanes)
    _raise_beyond(reader, lanes, at(beyond, 0))
    return address


@kernel
def look_up_columns(address: int, source: np.ndarray, state: int, beyond: np.ndarray) -> int:
    reader, lanes = reader_at(address), pointer_to(state, beyond)
    machines, width, packed = reader.machines, lane_count(lanes), pointer_to(reader.packed, lanes)
    rows, block = pointer_to(reader.rows, int64), at(source, 0)
    for lane in range(width):  # The empty set's row says nothing.
        node = min(lane, block[NODES] - 1)
        jobs = set_of(reader, block, node) if is_served(reader, block, node) else 0
        rows[lane] = reader.table + jobs * reader.row_bytes
    gather_rows(rows, reader.row_bytes, packed)
    barred = equal(load(packed, 0), splat(packed, -1))  # Sums with such a row would wrap around.
    own = at(beyond, reader.end * machines * width)
    other_end = load(lanes, (1 - reader.end) * machines * width)
    for k in range(machines):
        path = add(unless(load(packed, k * width), barred), other_end)
        store(own, k * width, maximum(load(own, k * width), path))
    return address


@inline
def _list_survivors(reader: Any, source: Pointer, alive: Pointer) -> int:
    """Fill `children` with the address of each one's row, its parent and its job. Counts them."""
    children, width = pointer_to(reader.children, int64), lane_count(alive)
    table, size, bits, count = reader.table, reader.row_bytes, 8 * VECTOR_BYTES // width, 0
    for node in range(source[NODES]):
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
def sift_by_columns(
    address: int,
    source: np.ndarray,
    marks: int,
    limit: int,
    changes: np.ndarray,
    inside: np.ndarray,
) -> int:
    """Take the children whose own rows reach the limit out of `alive`, which lies at `marks`.

    That is most of them, so it comes before they are written. Lanes are machines here.
    """
    reader, width = reader_at(address), lane_count(inside)
    machines, end, size = reader.machines, reader.end, reader.row_bytes
    alive, children = at(pointer_to(marks, inside), end * width), pointer_to(reader.children, int64)
    count, bits = _list_survivors(reader, at(source, 0), alive), 8 * VECTOR_BYTES // width
    states, stride = at(source, 0)[RECORDS] + reader.state_at, reader.record_bytes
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
        delay = longest = splat(inside, 0)
        k = 0
        while True:
            delay = delay_after(delay, load(state, end * machines + k), sums, k)
            path = capped_add(add(delay, load(sums, 2 * k + THROUGH * width)), load(row, k))
            longest, k = maximum(longest, both(path, load(at(inside, 0), k))), k + width
            if k >= machines:
                break
            delay = last_lane(delay)
        room = splat(inside, limit - int64(state[(1 - end) * machines]))
        dead = int64(mask_bits(less(longest, room)) != (1 << width) - 1)
        word = at(alive, int64(job // uint64(bits)) * 2 * width + int64(node))
        word[0] = int64(word[0]) ^ dead << int64(job % uint64(bits))
    return count
