"""The coordinator's walk, as its strategy sees it."""

import time
from collections.abc import Callable

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.search.tree.backlog import Backlog
from gpu_pfsp.search.tree.saved_nodes import to_records
from gpu_pfsp.search.tree.shared import TreeWalk

_MOST_BLOCKS = 4


class Overview(TreeWalk):
    """While the nodes are lent, it shows one worker's. It is no member of the tree.

    A strategy weighs its heuristics against the work that is left below a walk's nodes. So they
    get the share of the coordinator's time that they would get of any thread's.
    """

    def __init__(self, walk: TreeWalk, backlog: Backlog, rest: Callable[[], bool]) -> None:
        """`rest` sleeps through a turn and returns True, if the workers are doing the walking."""
        self.tree, self.walker = walk.tree, walk.walker
        self._walk, self._backlog, self._rest = walk, backlog, rest

    @property
    def open_nodes(self) -> Records:
        if self.walker.top or not self._backlog.lent:
            return self._walk.open_nodes
        _, nodes = next(iter(self._backlog.lent.values()))
        stride = 1 + len(nodes) // (_MOST_BLOCKS * self._backlog.block_nodes)
        return to_records(self.tree.backend, nodes[::stride])

    def step(self, work: int) -> int:
        began = time.perf_counter()
        if not self._rest():
            return self._walk.step(work)
        self._walk.seconds += time.perf_counter() - began
        return work
