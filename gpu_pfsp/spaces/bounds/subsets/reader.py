"""What a look-up knows of its subset table. Compiled code reaches all of it by one address."""

from typing import Any

import numpy as np
from numba import int64, uint16, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import pointer_to
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.jit.structs import address_of_struct, new, struct_reader
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.nodes.record import Layout


class Reader:
    """A struct: see jit/structs.py. A table uses only the fields that it needs."""

    jobs: int
    machines: int
    record_bytes: int  # these three as in a record's `Layout`
    free_at: int
    state_at: int
    row_bytes: int
    end: int  # of the order, that a column serves
    pruned: int  # whether the column serves only the nodes whose other end is empty
    shift: int  # a triangle's entries count units of 2^shift
    ring_rows: int  # a power of two
    hash_shift: int  # a 64-bit hash, shifted right by this, is a place in `index`
    written: int  # counts the rows put in the ring, from `ring_rows`, so that 0 names a stale row
    # The other fields are the addresses of arrays.
    table: int  # or the ring
    index: int  # [hash]: a set, and the value of `written` when it got its row
    times: int  # [job, machine], repeated to fill 64 bits; then each machine's longest
    johnson: int  # see `johnson_steps`
    children: int  # scratch for a child filter
    # The last axis of these is the lane.
    rows: int  # the addresses of the rows of a block's nodes
    coming: int  # those of the next block's, where they exist
    new_sets: int  # that are to get a row in the ring
    new_rows: int  # the addresses of those rows
    members: int  # [job]: the mask of the new sets that have it
    entries: int  # [entry]: of their triangles
    earlier: int  # [k]: T(S, k, l-1)
    packed: int  # rows, transposed into lanes


reader_at = struct_reader(Reader)


class OwnedReader:
    """One backend's reader with its arrays. `address` is good for as long as this lives."""

    def __init__(self, layout: Layout, machines: int, table: np.ndarray, **fields: Any) -> None:
        """`fields` are more fields of the reader: numbers, or arrays."""
        kind, width = layout.lane_type, VECTOR_BYTES // layout.lane
        size = table.shape[1] * table.itemsize
        self._fields: dict[str, Any] = fields | {
            "jobs": layout.jobs,
            "machines": machines,
            "record_bytes": layout.size,
            "free_at": layout.free_at,
            "state_at": layout.state_at,
            "row_bytes": size,
            "table": table,
            "rows": np.zeros(width, np.int64),
            "coming": np.zeros(width, np.int64),
            "children": np.zeros((width * layout.jobs, 2), np.int64),
            "earlier": aligned((machines, width), kind),
            "packed": aligned((size // layout.lane + 1, width), kind),
        }
        numbers = {k: v.ctypes.data if np.ndim(v) else v for k, v in self._fields.items()}
        self._reader = new(Reader, **numbers)
        self.address = address_of_struct(self._reader)


@inline
def set_of(reader: Reader, source: BlockSource, node: int) -> int:
    """The free jobs of a node of the block. Those under it on the stack have negative numbers."""
    word = pointer_to(source.address + node * reader.record_bytes + reader.free_at, uint64)[0]
    return int64(word & uint64(0xFFFFFFFFFFFFFFFF) >> uint64(64 - reader.jobs))


@inline
def is_served(reader: Reader, source: BlockSource, node: int) -> bool:
    lengths = pointer_to(source.address + node * reader.record_bytes, uint16)
    return not reader.pruned or not lengths[1 - reader.end]
