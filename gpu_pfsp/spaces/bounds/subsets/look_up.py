"""One look-up for each node of a block, which raises the bounds of all its children.

A child at the front that starts on machine k at s(k) costs at least s(k) + `beyond(k)`. The
one-machine bound has `rest(k) + back(k)` there, and a column has T(S,k,m) + back(m).

The expansion calls this kernel by its address, so it is compiled without it.
"""

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at, pointer_to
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
from gpu_pfsp.spaces.bounds.subsets.reader import is_served, reader_at, set_of
from gpu_pfsp.spaces.bounds.subsets.table_rows import gather_rows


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
