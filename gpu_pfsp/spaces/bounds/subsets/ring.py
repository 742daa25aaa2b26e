"""The triangles of the sets that one backend has met lately, for when the memory cannot hold all.

They lie in a *ring*, whose oldest rows are written over. An *index* names the row of the last set
with each hash.
"""

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, pointer_to
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned, lane_count, tiled
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.bounds.subsets.johnson import write_new_rows
from gpu_pfsp.spaces.bounds.subsets.reader import OwnedReader, Reader, set_of
from gpu_pfsp.spaces.bounds.subsets.table_rows import row_bytes, unit_shift

_INDEX_PLACES = 2  # for each row
_GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio
_FARTHEST = 256  # records that are searched for more sets without a row


def ring_bytes(machines: int, rows: int) -> int:
    return rows * (row_bytes(machines) + _INDEX_PLACES * 16)


def ring_reader(times: np.ndarray, layout: Layout, johnson: np.ndarray, rows: int) -> OwnedReader:
    """With a ring of its own. `rows` is a power of two, and more than a block."""
    (jobs, machines), width = times.shape, VECTOR_BYTES // layout.lane
    return OwnedReader(
        layout,
        machines,
        aligned((rows, row_bytes(machines)), np.uint8),
        shift=unit_shift(times),
        ring_rows=rows,
        hash_shift=65 - (_INDEX_PLACES * rows).bit_length(),
        written=rows,
        index=aligned((_INDEX_PLACES * rows, 2), np.int64),
        times=tiled(np.vstack([times, times.max(axis=0)]), layout.lane),
        johnson=johnson,
        new_sets=np.zeros(width, np.int64),
        new_rows=np.zeros(width, np.int64),
        members=aligned((jobs, width), layout.lane_type),
        entries=aligned((row_bytes(machines), width), layout.lane_type),
    )


@inline
def _index_place(reader: Reader, jobs: int) -> Pointer:
    place = uint64(jobs) * uint64(_GOLDEN) >> uint64(reader.hash_shift)
    return at(pointer_to(reader.index, int64), 2 * int64(place))


@inline
def _row(reader: Reader, written: int) -> int:
    return reader.table + (written & reader.ring_rows - 1) * reader.row_bytes


@inline
def find_in_ring(reader: Reader, source: BlockSource, like: Pointer) -> None:
    """As `find_rows`. If some rows are new, the spare lanes make those of the nodes to come."""
    width, nodes, below, new = lane_count(like), source.nodes, source.below, 0
    rows, coming = pointer_to(reader.rows, int64), pointer_to(reader.coming, int64)
    new_sets, new_rows = pointer_to(reader.new_sets, int64), pointer_to(reader.new_rows, int64)
    oldest = reader.written - reader.ring_rows + width  # of the rows that this call cannot spoil
    for node in range(nodes - 1, -1 - min(below, _FARTHEST), -1):
        if node < 0 and (new == 0 or new == width):
            break
        jobs = set_of(reader, source, node)
        place = _index_place(reader, jobs)
        if place[0] != jobs or place[1] < oldest:
            place[0], place[1] = jobs, reader.written + new
            new_sets[new], new_rows[new] = jobs, _row(reader, place[1])
            new += 1
        if node >= 0:
            rows[node] = _row(reader, place[1])
    if new:
        for lane in range(new, width):
            new_sets[lane], new_rows[lane] = new_sets[0], new_rows[0]
        write_new_rows(reader, like)
        reader.written += new
    for node in range(width):
        rows[node] = rows[min(node, nodes - 1)]
        jobs = set_of(reader, source, -min(node + 1, below))
        coming[node] = _row(reader, _index_place(reader, jobs)[1])
