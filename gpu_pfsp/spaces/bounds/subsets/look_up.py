"""One look-up for each node of a block, which raises the bounds of all its children.

A child at the front that starts on machine k at s(k) costs at least s(k) + `beyond(k)`. The
one-machine bound has `rest(k) + back(k)` there, and the table the largest T(S,k,l) + back(l).

The expansion calls these kernels by address, so it is compiled without them.
"""

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at, pointer_to
from gpu_pfsp.jit.simd.vectors import (
    add,
    equal,
    lane_count,
    load,
    maximum,
    splat,
    store,
    unless,
)
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.spaces.bounds.subsets.reader import Reader, is_served, reader_at, set_of
from gpu_pfsp.spaces.bounds.subsets.ring import find_in_ring
from gpu_pfsp.spaces.bounds.subsets.table_rows import gather_rows, next_entry, request_rows


@inline
def _raise_beyond(reader: Reader, state: Pointer, beyond: Pointer) -> None:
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
def look_up_ring(address: int, source: BlockSource, state: int, beyond: np.ndarray) -> int:
    reader, lanes = reader_at(address), pointer_to(state, beyond)
    find_in_ring(reader, source, lanes)
    _raise_beyond(reader, lanes, at(beyond, 0))
    return address


@kernel
def look_up_columns(address: int, source: BlockSource, state: int, beyond: np.ndarray) -> int:
    reader, lanes = reader_at(address), pointer_to(state, beyond)
    machines, width, packed = reader.machines, lane_count(lanes), pointer_to(reader.packed, lanes)
    rows = pointer_to(reader.rows, int64)
    for lane in range(width):  # The empty set's row says nothing.
        node = min(lane, source.nodes - 1)
        jobs = set_of(reader, source, node) if is_served(reader, source, node) else 0
        rows[lane] = reader.table + jobs * reader.row_bytes
    gather_rows(rows, reader.row_bytes, packed)
    barred = equal(load(packed, 0), splat(packed, -1))  # Sums with such a row would wrap around.
    own = at(beyond, reader.end * machines * width)
    other_end = load(lanes, (1 - reader.end) * machines * width)
    for k in range(machines):
        path = add(unless(load(packed, k * width), barred), other_end)
        store(own, k * width, maximum(load(own, k * width), path))
    return address
