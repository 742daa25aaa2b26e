"""Rows of a table, one for each set of jobs, and the form of a row that holds a *triangle*.

In every order of the set S, the longest path from machine k of the first job to machine l of the
last is at least T(S,k,l). T(S,k,k) is the set's time on machine k, which a node knows. The other
*entries* are stored for rising l, and within each l for falling k. An entry is one byte: the *rise*
of T(S,k,l) over the larger of T(S,k+1,l) and T(S,k,l-1), in units of 2^shift and rounded down.

Lower rises give lower bounds that are still true. So a row of zeros is true for every set, and so
is a row that another thread is writing over zeros.

Here a vector holds one set in each lane. `packed` is their rows, transposed lane by lane.
"""

import numpy as np
from numba import uint8

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.memory import read_soon
from gpu_pfsp.jit.pointers import Pointer, at, recast
from gpu_pfsp.jit.simd.gathers import PIECE_BYTES, gather_piece, scatter_piece
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    both,
    either,
    excess,
    lane_count,
    load,
    maximum,
    minimum,
    multiply,
    shift_down,
    shift_up,
    splat,
    store,
)
from gpu_pfsp.nodes.record import round_up

_LARGEST_RISE = 255
_LONGEST_TIME = 160  # in units. A rise seldom passes the longest time by half
_LINE_BYTES = 64


def row_bytes(machines: int) -> int:
    return round_up(machines * (machines - 1) // 2, PIECE_BYTES)


def unit_shift(times: np.ndarray) -> int:
    return (int(times.max()) // _LONGEST_TIME).bit_length()


@inline
def gather_rows(rows: Pointer, size: int, columns: Pointer) -> None:
    """Transpose `size` bytes, at least one piece, from each of the addresses in `rows`."""
    for start in range(0, size, PIECE_BYTES):
        offset = min(start, size - PIECE_BYTES)
        gather_piece(rows, offset, _column_at(columns, offset))


@inline
def scatter_rows(rows: Pointer, size: int, columns: Pointer) -> None:
    for start in range(0, size, PIECE_BYTES):
        offset = min(start, size - PIECE_BYTES)
        scatter_piece(rows, offset, _column_at(columns, offset))


@inline
def _column_at(columns: Pointer, offset: int) -> Pointer:
    return recast(at(recast(columns, uint8), offset * lane_count(columns)), columns)


@inline
def request_rows(rows: Pointer, size: int, first: int, stop: int) -> None:
    """Start to bring some of the rows into the cache."""
    for lane in range(first, stop):
        offset = 0
        while offset < size:
            read_soon(rows[lane] + offset)
            offset += _LINE_BYTES
        read_soon(rows[lane] + size - 1)


@inline
def next_entry(
    packed: Pointer, byte: int, lower: Vector, earlier: Vector, unit: Vector
) -> tuple[Vector, int]:
    """T(S,k,l) from T(S,k+1,l) and T(S,k,l-1), and the `byte` of the entry after it."""
    # A load that starts a few bytes late has the entry in the low byte of every lane.
    late = load(recast(at(recast(packed, uint8), byte), packed), 0)
    rise = multiply(both(late, splat(packed, _LARGEST_RISE)), unit)
    skipped = VECTOR_BYTES - VECTOR_BYTES // lane_count(packed)
    return add(maximum(lower, earlier), rise), byte + skipped + 1 & ~skipped


@inline
def store_rows(
    rows: Pointer,
    size: int,
    machines: int,
    shift: int,
    entries: Pointer,
    loads: Pointer,
    packed: Pointer,
) -> None:
    """Write the rows of sets with these entries and times on each machine. Spoils `loads`."""
    width = lane_count(packed)
    lane, entry = VECTOR_BYTES // width, 0
    zero = word = splat(packed, 0)
    for last in range(1, machines):
        value = load(loads, last * width)
        for k in range(last - 1, -1, -1):
            value = maximum(value, load(loads, k * width))
            rise = shift_down(excess(load(entries, entry * width), value), shift)
            rise = minimum(rise, splat(packed, _LARGEST_RISE))
            value = add(value, shift_up(rise, shift))
            store(loads, k * width, value)
            byte = entry & lane - 1
            word = either(word if byte else zero, shift_up(rise, 8 * byte))
            store(packed, (entry - byte) // lane * width, word)
            entry += 1
    scatter_rows(rows, size, packed)
