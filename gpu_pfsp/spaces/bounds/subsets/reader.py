"""What a look-up knows of its table: plain numbers, which compiled code reaches by one address."""

from typing import Any

import numpy as np
from numba import int64, uint16, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, pointer_to, record_reader
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned, lane_count
from gpu_pfsp.nodes.block import BELOW, NODES, RECORDS
from gpu_pfsp.nodes.record import Layout

_NUMBERS = (
    *("jobs", "machines", "record_bytes", "free_at", "state_at", "row_bytes"),
    "end",  # that a column serves
    "pruned",  # whether it serves only the nodes whose other end is empty
    "shift",  # of a triangle's unit
    "ring_rows",  # a power of two
    "hash_shift",  # what it leaves of 64 bits is a place in the ring's index
    "written",  # `ring_rows` more than the ring has had
)
_ADDRESSES = (
    "table",  # or the ring
    "index",  # [hash]: a set, and the value of `written` that its row was given
    "times",  # [job, machine], repeated to fill 64 bits; then each machine's longest
    "johnson",  # see `johnson_steps`
    # The last axis of these is the lane.
    "rows",  # the addresses of the block's rows
    "coming",  # those of the next block's, where they exist
    "new_sets",  # that are to get a row in the ring
    "new_rows",
    "members",  # [job]: the mask of the new sets that have it
    "entries",
    "earlier",  # [k]: T(S, k, l-1)
    "packed",
    "children",  # [child]: see `sift_by_columns`
)
_READER = np.dtype([(name, np.int64) for name in _NUMBERS + _ADDRESSES], align=True)
reader_at = record_reader(_READER)


class Reader:
    """For one backend. Its `address` is good for as long as it lives."""

    def __init__(self, layout: Layout, machines: int, table: np.ndarray, **fields: Any) -> None:
        """`fields` are more numbers, or arrays."""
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
        self._numbers = np.zeros(1, _READER)
        for name, value in self._fields.items():
            self._numbers[name] = value.ctypes.data if name in _ADDRESSES else value
        self.address: int = self._numbers.ctypes.data


@inline
def set_of(reader: Any, source: Pointer, node: int) -> int:
    """The free jobs of a node of the block. Those under it on the stack have negative numbers."""
    word = pointer_to(source[RECORDS] + node * reader.record_bytes + reader.free_at, uint64)[0]
    return int64(word & uint64(0xFFFFFFFFFFFFFFFF) >> uint64(64 - reader.jobs))


@inline
def is_served(reader: Any, source: Pointer, node: int) -> bool:
    lengths = pointer_to(source[RECORDS] + node * reader.record_bytes, uint16)
    return not reader.pruned or not lengths[1 - reader.end]


@inline
def find_rows(reader: Any, source: Pointer, like: Pointer) -> None:
    """Fill `rows` and `coming` from a table that has every set. Spare lanes repeat a row."""
    rows, coming = pointer_to(reader.rows, int64), pointer_to(reader.coming, int64)
    table, size, last, below = reader.table, reader.row_bytes, source[NODES] - 1, source[BELOW]
    for node in range(lane_count(like)):
        rows[node] = table + set_of(reader, source, min(node, last)) * size
        coming[node] = table + set_of(reader, source, -min(node + 1, below)) * size
