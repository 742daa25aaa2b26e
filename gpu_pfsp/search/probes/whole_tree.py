"""Probes of the whole tree. One that ends without a schedule raises the floor to its cutoff."""

from collections.abc import Callable
from typing import Protocol

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import FIRST_PROBE_RISE, PROBE_PATIENCE
from gpu_pfsp.search.tree.shared import Tree

_START_WORK = 200_000


class Stack(Protocol):
    """What holds a probe's nodes: a `Walker`, or a GPU's stacks in the same role."""

    top: int

    def push(self, records: Records) -> None: ...

    def advance(
        self, limit: int, report: Callable[[Records], int], work: int
    ) -> tuple[int, int]: ...


class Probes:
    """An activity whose cutoff rises by enough that each probe costs a few times the last."""

    def __init__(self, tree: Tree, walker: Stack) -> None:
        self._tree, self._walker, self._root = tree, walker, tree.backend.root()
        self._stride = max(1, int(self._floor * FIRST_PROBE_RISE))
        self._cutoff = self._nodes = self._work = 0
        self._last_work = _START_WORK

    @property
    def _floor(self) -> int:
        return self._tree.floor

    @property
    def useful(self) -> bool:
        return self._floor < self._tree.side_limit

    def step(self, work: int) -> int:
        tree, walker, spent = self._tree, self._walker, 0
        while spent < work and self.useful:
            if self._cutoff <= self._floor:
                self._begin()
                spent += _START_WORK
            nodes, taken = walker.advance(self._limit(), self._report, max(1, work - spent))
            self._nodes, self._work, spent = self._nodes + nodes, self._work + taken, spent + taken
            if not walker.top:
                tree.exhausted(self._cutoff, self._nodes)
                self._adapt()
            elif self._cutoff > self._floor + 1 and self._work > PROBE_PATIENCE * self._last_work:
                self._stride, self._cutoff = max(1, (self._cutoff - self._floor) // 4), 0
        return spent

    def _limit(self) -> int:
        return min(self._cutoff, self._tree.limit)

    def _report(self, leaves: Records) -> int:
        self._tree.report(leaves)
        return self._limit()

    def _begin(self) -> None:
        self._cutoff = min(self._floor + self._stride, self._tree.side_limit)
        self._walker.top, self._nodes, self._work = 0, 0, _START_WORK
        self._walker.push(self._root)

    def _adapt(self) -> None:
        if self._work < 2 * self._last_work:
            self._stride += 1 + self._stride // 2
        elif self._work > 5 * self._last_work:
            self._stride = max(1, self._stride // 2)
        self._last_work = self._work
