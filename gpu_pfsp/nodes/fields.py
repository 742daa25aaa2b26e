"""Compiled access to the fields that every record has."""

from numba import int64, uint16, uint32, uint64

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import Pointer, at, recast
from gpu_pfsp.compiled.vectors import load, store
from gpu_pfsp.nodes.record import BOUND_AT, HEAD, RECORD_ALIGN, TAIL, Layout

Slot = tuple[int, int]  # for all children at one end: their header, and the offset of their job


@inline
def header(record: Pointer) -> Pointer:
    return recast(record, uint16)


@inline
def depth_of(record: Pointer) -> int:
    return int64(header(record)[HEAD] + header(record)[TAIL])


@inline
def copy_bytes(target: Pointer, source: Pointer, size: int) -> None:
    """Copy whole records."""
    offset = 0
    while offset < size:
        store(target, offset, load(source, offset))
        offset += RECORD_ALIGN


@inline
def bound_of(layout: Layout, record: Pointer) -> int:
    """The bound, for code that is compiled once for every width of lane."""
    word = recast(at(record, BOUND_AT), uint64)[0]
    return int64(word & (uint64(0xFFFFFFFFFFFFFFFF) >> uint64(64 - 8 * layout.lane)))


@inline
def next_slot(layout: Layout, parent: Pointer, end: int) -> Slot:
    lengths = int64(recast(parent, uint32)[0])
    position = (lengths >> 16 * end & 0xFFFF ^ -end) + (layout.jobs & -end)
    return lengths + (1 << 16 * end), layout.order_at + position * layout.entry


@inline
def place_job(layout: Layout, child: Pointer, parent: Pointer, job: int, slot: Slot) -> None:
    """In a copy of the parent, give the job the next position at one end."""
    recast(child, uint64)[0] = slot[0]
    byte = layout.free_at + (job >> 3)
    child[byte] = parent[byte] ^ (1 << (job & 7))
    child[slot[1] + layout.entry - 1] = job >> 8
    child[slot[1]] = job
