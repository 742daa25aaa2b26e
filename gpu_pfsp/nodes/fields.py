"""Compiled access to the fields that every record has."""

from numba import int64, uint16, uint32, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, recast
from gpu_pfsp.jit.simd.vectors import load, store
from gpu_pfsp.nodes.record import BOUND_AT, PREFIX_LENGTH, RECORD_ALIGN, SUFFIX_LENGTH, Layout


@inline
def header(record: Pointer) -> Pointer:
    return recast(record, uint16)


@inline
def depth_of(record: Pointer) -> int:
    return int64(header(record)[PREFIX_LENGTH] + header(record)[SUFFIX_LENGTH])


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
def next_entry(layout: Layout, parent: Pointer, end: int) -> int:
    """The offset of the position in the order that the children at this end fill."""
    position = (int64(header(parent)[end]) ^ -end) + (layout.jobs & -end)
    return layout.order_at + position * layout.entry


@inline
def enter_job(layout: Layout, entry: Pointer, job: int) -> None:
    entry[layout.entry - 1] = job >> 8
    entry[0] = job


@inline
def copy_as_child(layout: Layout, child: Pointer, parent: Pointer, job: int, end: int) -> None:
    """All of the child but its bound, state and order, which stay the parent's."""
    copy_bytes(child, parent, layout.size)
    recast(child, uint64)[0] = int64(recast(parent, uint32)[0]) + (1 << 16 * end)
    byte = layout.free_at + (job >> 3)
    child[byte] = parent[byte] ^ (1 << (job & 7))
