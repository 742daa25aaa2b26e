"""Moving the rows of a subset table between memory and vectors, with one set in each lane."""

from numba import uint8

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.memory import read_soon
from gpu_pfsp.jit.pointers import Pointer, at, recast
from gpu_pfsp.jit.simd.gathers import PIECE_BYTES, gather_piece, scatter_piece
from gpu_pfsp.jit.simd.vectors import (
    lane_count,
)

_LINE_BYTES = 64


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
