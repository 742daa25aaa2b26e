"""The walker: a depth-first stack of node records, expanded in batches by a backend."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_pfsp.jit.calls import address_of, call_kernel
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.vectors import aligned
from gpu_pfsp.nodes.fields import depth_of
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import Layout, Records
from gpu_pfsp.parameters import NARROW_DIVES
from gpu_pfsp.search.tree.dive import arrange_children, keep_parent

_STEP_NODES = 12  # even the smallest step costs as much as this many nodes
_SPARE_FAMILIES = 8
_REPORT_WORK = 200_000


def dive_records(jobs: int) -> int:
    """The rows that a dive can need: two ranges for each level, one family, and scratch space."""
    return 3 * jobs + 8


@inline
def plan_step(
    layout: Layout, stack: Records, top: int, spare: int, batch: int, most_room: int
) -> tuple[int, int]:
    """How many nodes to take, and how many children they may leave.

    Each level still to come gets an equal share of the spare rows, and at least one family. When
    few rows are spare, the step is a single node, whose children are folded if they pass the share.
    """
    share = spare // (layout.jobs - depth_of(at(stack, (top - 1) * layout.size)))
    if share < layout.jobs:
        if spare < _SPARE_FAMILIES * layout.jobs:
            return 1, share
        share = layout.jobs
    return min(batch, top, share), min(share, most_room)


@kernel
def walk(
    compiled: tuple[int, Any],
    layout: Layout,
    stack: Records,
    sizes: tuple[int, int, int, int, int],
    state: tuple[int, int, int, int],
    limit: int,
) -> tuple[tuple[int, int, int, int], int]:
    """Step until the quota or the work is used, the stack is empty, or leaves appear.

    Returns the state, and the first row of the step with leaves, or `top` if there were none.
    """
    (address, engine), (capacity, most, most_room, node_work, stride) = compiled, sizes
    top, since_better, quota, work = state
    while top and quota > 0 and work > 0:
        batch = min(most, quota, max(1, since_better // layout.jobs - NARROW_DIVES))
        count, room = plan_step(layout, stack, top, capacity - top, batch, most_room)
        if count == 1:
            keep_parent(stack, top - 1)
        total, taken = (batch, stride) if 0 < stride <= count else (count, count)
        arguments = engine, stack, top, total, max(room, layout.jobs), limit, taken
        base, top, nodes, leaves = call_kernel(address, state, arguments)
        since_better, quota = since_better + nodes, quota - nodes
        work -= (nodes + _STEP_NODES) * node_work + max(nodes, top - base) * layout.size // 2
        if leaves:
            return (top, since_better, quota, work), base
        if count == 1:
            top = arrange_children(layout, stack, base, top, room)
    return (top, since_better, quota, work), top


class Walker:
    """One thread's open nodes. Between calls they are all on the stack.

    Its loop is compiled, so that threads do not meet at the GIL.
    """

    def __init__(self, backend: HostBackend, memory: int) -> None:
        self.backend, self.layout = backend, backend.layout
        reserve = dive_records(self.layout.jobs)
        self.capacity = max(memory // self.layout.size - reserve, 1)
        self.stack = aligned((self.capacity + reserve, self.layout.size), np.uint8)
        self.top = 0
        self._since_better = 0  # nodes since the last better schedule
        self._expand, self._engine = backend.compiled
        self._address = 0  # of `_expand`, once it is compiled

    @property
    def open_nodes(self) -> Records:
        return self.stack[: self.top]

    def push(self, records: Records) -> None:
        """Add nodes, no more than `capacity` in all."""
        self.stack[self.top : self.top + len(records)] = records
        self.top += len(records)

    def restart(self, root: Records) -> None:
        """Drop every node, and dive from this one."""
        self.top = self._since_better = 0
        self.push(root)

    def split(self, most: int) -> Records:
        """Give up every other node near the bottom, where the largest subtrees are."""
        stop = min(self.top // 2, most) * 2
        given = self.stack[0:stop:2].copy()
        self.stack[: stop // 2] = self.stack[1:stop:2]
        flat = self.open_nodes.reshape(-1)  # NumPy moves a flat overlap without a temporary
        flat[given.size : flat.size - given.size] = flat[2 * given.size :]
        self.top -= len(given)
        return given

    def take_where(self, taken: np.ndarray) -> Records:
        """Give up the nodes of this mask."""
        given, kept = self.open_nodes[taken], self.open_nodes[~taken]
        self.top = 0
        self.push(kept)
        return given

    def least_bound(self, limit: int) -> int:
        """Nothing on this stack costs less, up to `limit`."""
        return int(self.layout.bounds(self.open_nodes).min(initial=limit))

    def advance(
        self, limit: int, report: Callable[[Records], int], work: int, quota: int = 2**62
    ) -> tuple[int, int]:
        """Search for about `work` cycles and at most `quota` nodes. Returns the nodes and the work.

        `report` gets the leaves below the limit, and returns the new limit.
        """
        backend, engine = self.backend, self._engine
        self._address = self._address or address_of(self._expand, engine, self.stack, *[0] * 5)
        sizes = (self.capacity, backend.batch, backend.most_room, backend.node_work, backend.stride)
        quota_left, work_left = quota, work
        while True:
            state = (self.top, self._since_better, quota_left, work_left)
            state, base = walk(
                (self._address, engine), self.layout, self.stack, sizes, state, limit
            )
            self.top, self._since_better, quota_left, work_left = state
            if base == self.top:
                return quota - quota_left, work - work_left
            lowered = report(self._take_leaves(base))
            work_left -= _REPORT_WORK
            if lowered < limit:
                limit, self._since_better = lowered, 0

    def _take_leaves(self, base: int) -> Records:
        new = self.stack[base : self.top]
        is_leaf = self.layout.depths(new) == self.layout.jobs
        leaves, others = new[is_leaf], new[~is_leaf]
        self.top = base
        self.push(others)
        return leaves
