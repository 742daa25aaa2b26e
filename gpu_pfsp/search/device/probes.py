"""Probes on a GPU, which raise the floor while the tree's end is out of reach."""

import time
from collections.abc import Callable

import numpy as np

from gpu_pfsp.gpu.budget import Budget
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.nodes.children import children_of
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import MOST_SIDE_SHARE, WORK_PER_SECOND
from gpu_pfsp.search.device.card import Card
from gpu_pfsp.search.probes.whole_tree import Probes
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.estimate import distance_to_end
from gpu_pfsp.search.tree.shared import Tree


class _ProbeStacks:
    """A second set of stacks on the device. A probe can be dropped, so the host keeps no copy."""

    def __init__(self, card: Card, group: ThreadGroup) -> None:
        self.top = self.nodes = 0
        self._card, self._group, self._budget = card, group, Budget()
        self._stacks: DeviceStacks | None = None

    def push(self, records: Records) -> None:
        with self._card.working() as first:
            self._stacks = self._stacks or first.second_set()
            self._stacks.deal(records)
        self.top = len(records)

    def advance(self, limit: int, report: Callable[[Records], int], work: int) -> tuple[int, int]:
        """One launch, whatever the work."""
        assert self._stacks
        card, budget = self._card, self._budget
        launch, seconds = card.launch(self._stacks, limit, budget.steps, budget, self._group)
        self.top, self.nodes = int(launch.bound < limit), self.nodes + launch.nodes
        if len(launch.finds):
            report(children_of(card.walker.backend, launch.finds, limit))
        return launch.nodes, int(seconds * WORK_PER_SECOND)


class DeviceProbes:
    """Their share of the device's time grows with the distance to the end of the tree."""

    def __init__(self, tree: Tree, card: Card, group: ThreadGroup) -> None:
        self._tree, self._backend = tree, card.walker.backend
        self._stacks = _ProbeStacks(card, group)
        self._probes = Probes(tree, self._stacks)
        self._rng = np.random.default_rng(0)
        self._share = self._seconds = self._since = 0.0  # all from the last estimate on
        self._next_estimate = 0

    def take_turn(self) -> bool:
        """One launch, if it is due. Returns whether it was."""
        if not self._probes.useful:
            return False
        nodes = self._tree.nodes + self._stacks.nodes + 1
        if nodes >= self._next_estimate:
            self._estimate(nodes)
        began = time.perf_counter()
        if self._seconds >= self._share * (began - self._since):
            return False
        self._probes.step(1)
        self._seconds += time.perf_counter() - began
        return True

    def _estimate(self, nodes: int) -> None:
        backend = self._backend
        whole, done = {0: (backend.root(), 1.0)}, nodes * backend.node_work
        distance, cost = distance_to_end(backend, whole, self._tree.limit, self._rng, done)
        self._share, self._seconds, self._since = MOST_SIDE_SHARE * distance, 0, time.perf_counter()
        self._next_estimate = 2 * nodes + 100 * cost // backend.node_work
