"""What a look-up knows of its subset table. Compiled code reaches all of it by one address."""

import numpy as np
from numba import int64, uint16, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import pointer_to
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.jit.structs import OwnedStruct, struct_reader
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.nodes.record import Layout


class Reader:
    """A struct: see jit/structs.py."""

    jobs: int
    machines: int
    record_bytes: int  # these three as in a record's `Layout`
    free_at: int
    state_at: int
    row_bytes: int
    end: int  # of the order, that a column serves
    pruned: int  # whether the column serves only the nodes whose other end is empty
    # The other fields are the addresses of arrays.
    table: int
    children: int  # scratch for a child filter
    rows: int  # scratch [lane]: the addresses of the rows of a block's nodes
    packed: int  # scratch [machine, lane]: those rows


reader_at = struct_reader(Reader)


def reader_for(
    layout: Layout, machines: int, table: np.ndarray, end: int, pruned: bool
) -> OwnedStruct:
    """With scratch space of its own, for one backend."""
    width = VECTOR_BYTES // layout.lane
    return OwnedStruct(
        Reader,
        jobs=layout.jobs,
        machines=machines,
        record_bytes=layout.size,
        free_at=layout.free_at,
        state_at=layout.state_at,
        row_bytes=table.shape[1] * table.itemsize,
        end=end,
        pruned=pruned,
        table=table,
        children=np.zeros((width * layout.jobs, 2), np.int64),
        rows=np.zeros(width, np.int64),
        packed=aligned((table.shape[1] + 1, width), layout.lane_type),
    )


@inline
def set_of(reader: Reader, source: BlockSource, node: int) -> int:
    """The free jobs of a node of the block. Those under it on the stack have negative numbers."""
    word = pointer_to(source.address + node * reader.record_bytes + reader.free_at, uint64)[0]
    return int64(word & uint64(0xFFFFFFFFFFFFFFFF) >> uint64(64 - reader.jobs))


@inline
def is_served(reader: Reader, source: BlockSource, node: int) -> bool:
    lengths = pointer_to(source.address + node * reader.record_bytes, uint16)
    return not reader.pruned or not lengths[1 - reader.end]
