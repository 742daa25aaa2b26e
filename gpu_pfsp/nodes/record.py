"""The node record, which every backend reads and writes. Its layout is defined only here.

A node fixes a prefix and a suffix of the order. Its record is little-endian:

    lengths       2 x uint16   of the prefix and of the suffix
    first, stop   2 x uint16   zero, unless the node is folded
    bound         1 lane       nothing below this node costs less
    free          lanes        bit j is set while job j has no position
    state         lanes        the model's own values
    order         n entries    the prefix from the left, the suffix from the right, zero between
    padding       zeros, up to a multiple of 32 bytes

A lane is an unsigned integer of 2, 4 or 8 bytes. An entry has 1 byte up to 256 jobs, else 2.

A *folded* record stands for those children of an expanded node whose job is in `first..stop-1`.
It keeps the end that was chosen (BACK_FLAG in `stop`), and is not counted as a node again. The
walker folds when memory is short, so that a dive needs a few records for each level.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[np.uint8]  # one record in each row

PREFIX_LENGTH, SUFFIX_LENGTH, FIRST, STOP = range(4)
BACK_FLAG = 0x8000
BOUND_AT = 8
RECORD_ALIGN = 32


def round_up(value: int, step: int) -> int:
    return -(-value // step) * step


def lane_bytes(max_cost: int) -> int:
    """The narrowest lane that holds `max_cost + 1`, the limit that prunes nothing."""
    return next(size for size in (2, 4, 8) if max_cost + 1 < 1 << 8 * size)


class Layout(NamedTuple):
    """Sizes and offsets, all in bytes. The methods give writable views of an array of records."""

    jobs: int
    lane: int  # the size of a lane
    entry: int  # the size of a job in the order
    free_at: int
    state_at: int
    order_at: int
    size: int

    @classmethod
    def of(cls, jobs: int, lane: int, state_lanes: int, overrun_lanes: int = 0) -> "Layout":
        """`overrun_lanes` past the state stay inside the record, for whole-vector access."""
        entry = 1 if jobs <= 256 else 2
        free_at = BOUND_AT + lane
        state_at = free_at + round_up(jobs, 8 * lane) // 8
        order_at = state_at + state_lanes * lane
        size = round_up(order_at + max(jobs * entry, overrun_lanes * lane), RECORD_ALIGN)
        return cls(jobs, lane, entry, free_at, state_at, order_at, size)

    @property
    def lane_type(self) -> np.dtype:
        return np.dtype(f"u{self.lane}")

    def headers(self, records: Records) -> NDArray[np.uint16]:
        return records[:, :BOUND_AT].view(np.uint16)

    def bounds(self, records: Records) -> np.ndarray:
        return records[:, BOUND_AT : self.free_at].view(self.lane_type)[:, 0]

    def states(self, records: Records) -> np.ndarray:
        return records[:, self.state_at : self.order_at].view(self.lane_type)

    def orders(self, records: Records) -> np.ndarray:
        stop = self.order_at + self.jobs * self.entry
        return records[:, self.order_at : stop].view(f"u{self.entry}")

    def depths(self, records: Records) -> NDArray[np.uint16]:
        """How many jobs have a position. A record of depth n is a leaf: a complete schedule."""
        headers = self.headers(records)
        return headers[:, PREFIX_LENGTH] + headers[:, SUFFIX_LENGTH]

    def free_jobs(self, records: Records) -> NDArray[np.bool_]:
        bits = records[:, self.free_at : self.state_at]
        return np.unpackbits(bits, axis=1, count=self.jobs, bitorder="little").view(np.bool_)

    def root_fields(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The header, bound and order of the node with every job free."""
        return np.zeros((1, 4), int), np.zeros(1, int), np.zeros((1, self.jobs), int)

    def records(
        self, headers: np.ndarray, bounds: np.ndarray | Sequence[int], orders: np.ndarray
    ) -> Records:
        """Records with every field but the state, which the backend's `restore` fills in."""
        records = np.zeros((len(headers), self.size), np.uint8)
        self.headers(records)[:] = headers
        self.bounds(records)[:] = bounds
        position = np.arange(self.jobs)
        fixed = (position < headers[:, [PREFIX_LENGTH]]) | (
            position[::-1] < headers[:, [SUFFIX_LENGTH]]
        )
        self.orders(records)[:] = orders * fixed
        free = np.ones(fixed.shape, np.bool_)
        free[np.nonzero(fixed)[0], orders[fixed]] = False
        self._set_free(records, free)
        return records

    def roots_of(self, free: np.ndarray) -> Records:
        """As `HostBackend.roots_of`, but for the state."""
        records = np.zeros((len(free), self.size), np.uint8)
        self.headers(records)[:, SUFFIX_LENGTH] = self.jobs - free.sum(axis=1)
        self._set_free(records, free)
        return records

    def _set_free(self, records: Records, free: np.ndarray) -> None:
        bits = np.packbits(free, axis=1, bitorder="little")
        records[:, self.free_at : self.free_at + bits.shape[1]] = bits


def deepest_last(nodes: np.ndarray, headers: np.ndarray) -> np.ndarray:
    """Records or saved nodes, sorted for a stack: with the deepest on top, it grows least."""
    return nodes.take(
        (headers[:, PREFIX_LENGTH] + headers[:, SUFFIX_LENGTH]).argsort(kind="stable"), axis=0
    )
