"""Open nodes that wait outside the stacks: saved ones, and those lent to a cluster's workers."""

import threading
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.search.tree.saved_nodes import SavedNodes, saved_type, to_records
from gpu_pfsp.search.tree.shared import Tree
from gpu_pfsp.spill import Spill

_BLOCK_BYTES = 128 << 10  # of records; making them takes some dozens of times as much for a moment


class Backlog:
    """A stack of saved nodes, which moves to a temporary file when it outgrows `memory`.

    It is a member of the tree, so its nodes hold the floor down like any others. Its bound falls
    as soon as nodes come, and rises only in `publish`: call that once nodes have a new holder.
    """

    seconds = 0.0

    def __init__(self, tree: Tree, memory: int) -> None:
        self.lent: dict[Hashable, tuple[int, SavedNodes]] = {}  # each loan with its least bound
        self.block_nodes = max(1, _BLOCK_BYTES // tree.backend.layout.size)
        self.bound = self._empty = tree.nothing + 1  # `nothing` would ask the walkers for nodes
        self._tree, self._type = tree, saved_type(tree.backend.layout.jobs)
        self._file = Spill(memory)
        self._count = 0
        self._least_bounds: list[tuple[int, int]] = []  # (a block's start, the least bound so far)
        self._feeding = threading.Lock()
        tree.members.append(self)

    def __len__(self) -> int:
        """The nodes on the stack, without those that are lent."""
        return self._count

    def blocks_of_records(self) -> Sequence[Records]:
        return ()

    def close(self) -> None:
        self._file.close()

    def push(self, nodes: SavedNodes) -> None:
        for start in range(0, len(nodes), self.block_nodes):
            block = nodes[start : start + self.block_nodes]
            self._file.seek(self._count * self._type.itemsize)
            self._file.write(block.tobytes())
            least = min(self._least(block), self._stacked_bound)
            self._least_bounds.append((self._count, least))
            self._count, self.bound = self._count + len(block), min(self.bound, least)

    def pop(self, most: int) -> SavedNodes:
        start = max(0, self._count - most)
        nodes, self._count = self._read(start, self._count), start
        while self._least_bounds and self._least_bounds[-1][0] >= start:
            self._least_bounds.pop()
        return nodes

    def lend(self, key: Hashable, nodes: SavedNodes) -> None:
        """Keep nodes that someone else is searching, in case no answer comes."""
        self.lent[key] = self._least(nodes), nodes

    def feed(self) -> None:
        """Give the tree a block if some walker has nothing to do. Any thread may call this."""
        if self._count and self._tree.wanted:
            with self._feeding:
                if self._count:
                    self._tree.give(to_records(self._tree.backend, self.pop(self.block_nodes)))
                    self.publish()

    def publish(self) -> None:
        self.bound = min([self._stacked_bound, *(least for least, _ in self.lent.values())])
        self._tree.publish()

    def blocks(self) -> Iterator[SavedNodes]:
        """Every node, the lent ones too. No member of the tree may be in a step."""
        for start in range(0, self._count, self.block_nodes):
            yield self._read(start, min(start + self.block_nodes, self._count))
        yield from (nodes for _, nodes in self.lent.values())

    @property
    def _stacked_bound(self) -> int:
        return self._least_bounds[-1][1] if self._least_bounds else self._empty

    def _least(self, nodes: SavedNodes) -> int:
        cost = self._tree.backend.scale.cost(int(nodes["bound"].min()))
        return cost if cost < self._tree.nothing else self._empty

    def _read(self, start: int, stop: int) -> SavedNodes:
        self._file.seek(start * self._type.itemsize)
        return np.frombuffer(self._file.read((stop - start) * self._type.itemsize), self._type)
