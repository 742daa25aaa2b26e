"""One look-up for each node of a block, which raises the bounds of all its children.

A child at the front that starts on machine k at s(k) costs at least s(k) + `beyond(k)`. The
one-machine bound has `rest(k) + back(k)` there, and the table the largest T(S,k,l) + back(l).

The expansion calls these kernels by address, so it is compiled without them.
"""

from typing import Any

import numpy as np
from numba import int64, uint8

from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.memory import read_soon
from gpu_pfsp.compiled.pointers import Pointer, at
from gpu_pfsp.compiled.rows import pointer_to
from gpu_pfsp.compiled.vectors import (
    add,
    both,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    splat,
    store,
)
from gpu_pfsp.nodes.fields import copy_bytes
from gpu_pfsp.spaces.longest_path.sets.reader import find_rows, reader_at, set_at
from gpu_pfsp.spaces.longest_path.sets.ring import find_in_ring
from gpu_pfsp.spaces.longest_path.sets.rows import gather_rows, next_entry, request_rows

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
    find_rows(reader, at(source, 0), lanes)
    gather_rows(pointer_to(reader.rows, int64), reader.row_bytes, packed)
    request_rows(pointer_to(reader.coming, int64), reader.row_bytes, int64(0), width)
    own = at(beyond, reader.end * machines * width)
    other_end = load(lanes, (1 - reader.end) * machines * width)
    for k in range(machines):
        path = add(load(packed, k * width), other_end)
        store(own, k * width, maximum(load(own, k * width), path))
    return address


@kernel
def sift_by_columns(
    address: int, places: tuple[int, int], count: int, limit: int, inside: np.ndarray
) -> int:
    """Copy the children that their own rows leave below the limit, which is under half of them.

    `places` are the addresses of the target and of the children. Lanes are machines here.
    """
    reader, (target, children), width = reader_at(address), places, lane_count(inside)
    table, row_size, size = reader.table, reader.row_bytes, reader.record_bytes
    machines, end, state_at, kept = reader.machines, reader.end, reader.state_at, 0
    for index in range(-_AHEAD, count):
        if index + _AHEAD < count:
            coming = table + set_at(reader, children + (index + _AHEAD) * size) * row_size
            read_soon(coming)
            read_soon(coming + row_size - 1)
        if index < 0:
            continue
        child = children + index * size
        row = pointer_to(table + set_at(reader, child) * row_size, inside)
        state = pointer_to(child + state_at, inside)
        longest, k = splat(inside, 0), 0
        while k < machines:
            path = add(load(state, end * machines + k), load(row, k))
            longest, k = maximum(longest, both(path, load(at(inside, 0), k))), k + width
        longest = add(longest, splat(inside, state[(1 - end) * machines]))
        copy_bytes(pointer_to(target + kept * size, uint8), pointer_to(child, uint8), size)
        kept += mask_bits(less(longest, splat(inside, limit))) == (1 << width) - 1
    return kept
