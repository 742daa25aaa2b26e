"""One GPU at work on the shared tree."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.budget import LAUNCH_SECONDS, Budget
from gpu_pfsp.nodes.children import children_of
from gpu_pfsp.nodes.record import Records, deepest_last
from gpu_pfsp.parameters import (
    ASKING_TURNS,
    DOWNLOAD_AGE,
    DOWNLOAD_SECONDS,
    GIVEN_STACKS,
    HEAD_START,
    SHARING_TIME,
    SLICE,
)
from gpu_pfsp.search.device.card import Card
from gpu_pfsp.search.device.copies import copy_of
from gpu_pfsp.search.device.loans import Loans
from gpu_pfsp.search.device.probes import DeviceProbes
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.shared import Tree, TreeWalk


class DeviceWalk(TreeWalk):
    """A CPU walker that deals nodes to a device whenever that has none.

    The host keeps a *copy* of what was dealt, or last downloaded, until the device is through with
    it. After a fault the copy returns to the tree, the nodes counted since are taken back, and the
    thread walks on the CPU. `on_failure` is called then, so the tree is whole even if it raises.
    """

    def __init__(
        self,
        tree: Tree,
        card: Card,
        group: ThreadGroup,
        on_failure: Callable[[ResourceError], None],
        probing: bool = False,
    ) -> None:
        self.card, self._group, self._on_failure, self._probing = card, group, on_failure, probing
        self._failed = False
        self._copy: list[Records] = []
        self._nodes_since_copy = self._turns_asked = 0
        self._device_bound = tree.nothing
        self._joined = self._next_sharing = time.perf_counter()
        self._download_seconds = 0.0
        super().__init__(tree, card.walker)
        self._begin()

    def blocks_of_records(self) -> Sequence[Records]:
        return [self.open_nodes, *self._copy]

    def drop_nodes(self) -> None:
        self._keep([])
        super().drop_nodes()

    def publish(self) -> None:
        self._unscanned = 0
        self.bound = self.walker.least_bound(self._device_bound)
        self.tree.publish()

    def take_turn(self) -> None:
        """One step of the thread. When it ends, the copy is up to date."""
        began, seconds = time.perf_counter(), self.seconds
        try:
            if self._failed or not self._follow_steering():
                self.step(SLICE)
                return
            if not self._copy:
                self._find_work()
            self._explore()
        except ResourceError as error:
            self._failed = True
            self.card.release()
            self.tree.count(-self._nodes_since_copy, 0)
            self._hand_back()
            self._on_failure(error)
        finally:
            self.seconds = seconds + time.perf_counter() - began

    def _begin(self) -> None:
        """With kernels that are newly opened, nothing is known of their speed."""
        tree, card = self.tree, self.card
        self._budget, self._own_nodes, self._first_node = Budget(), 0, tree.nodes
        self._loans = None if card.stacks.same_tree else Loans(tree.backend.layout.jobs)
        self._probes = DeviceProbes(tree, card, self._group) if self._probing else None

    def _follow_steering(self) -> bool:
        """Returns whether the device is ready. It holds no node while it is opened again."""
        if self.card.up_to_date:
            return True
        self._hand_back()
        if ready := self.card.catch_up():
            self._begin()
        return ready

    def _find_work(self) -> None:
        """Walk on the CPU for a moment, and then deal if there is anything left."""
        limit, walker, batch = self.tree.limit, self.walker, self.card.stacks.size.batch
        self.step(HEAD_START)
        if walker.top < 2 or self.tree.limit < limit:
            return
        if self._loans:
            dealt = self._loans.lend(walker, batch)
        elif self._has_collected():
            dealt = walker.take_where(np.arange(walker.top) < batch)  # the largest subtrees
        else:
            return
        if len(dealt):
            self._keep([deepest_last(dealt, walker.layout.headers(dealt))])
            with self.card.working() as stacks:
                stacks.deal(dealt)

    def _has_collected(self) -> bool:
        """Ask every other walker for half of its nodes. A device takes long to fill and drain."""
        tree, walker = self.tree, self.walker
        others = [walk for walk in tree.walks if not isinstance(walk, DeviceWalk)]
        for walk in others if not self._turns_asked else ():
            walk.asked = walk.walker.top > 1
        self._turns_asked += 1
        if self._turns_asked < ASKING_TURNS and any(walk.asked for walk in others):
            return False
        self._turns_asked, most = 0, min(walker.capacity, self.card.stacks.size.batch)
        while walker.top < most and (more := tree.take(self, most - walker.top, False)) is not None:
            walker.push(more)
        return True

    def _explore(self) -> None:
        """Launch until the device is through, or until someone needs its nodes."""
        tree, began = self.tree, time.perf_counter()
        age = min(DOWNLOAD_SECONDS, max(DOWNLOAD_AGE * (began - self._joined), LAUNCH_SECONDS))
        until = began + max(age, self._download_seconds / SHARING_TIME)
        while True:
            may_probe = self._probes and not (self._copy and tree.wanted)
            if not (may_probe and self._probes and self._probes.take_turn()) and self._copy:
                self._launch()
            if not self._copy or tree.incumbent.proved:
                return
            ending = self._group.awaits_steps or not self.card.up_to_date
            if self._loans:
                self._recall_if_due(self._loans)
                if ending or not self._copy:
                    return
                continue
            self.share()
            now = time.perf_counter()
            if (sharing := tree.wanted and now >= self._next_sharing) or ending or now >= until:
                self._download(sharing)
                return

    def _recall_if_due(self, loans: Loans) -> None:
        if wanted := self.tree.wanted:
            loans.rest()
        if wanted or loans.overdue:
            self._hand_back()

    def _launch(self) -> None:
        tree, stacks = self.tree, self.card.stacks
        if not (quota := tree.promise(self._budget.steps * stacks.step_nodes)):
            return
        nodes, steps, limit = 0, max(1, quota // stacks.step_nodes), tree.limit
        try:
            launch, seconds = self.card.launch(stacks, limit, steps, self._budget, self._group)
            nodes = launch.nodes
        finally:
            tree.count(nodes, quota)
        self._own_nodes += nodes
        if self._loans:
            self._loans.seconds += seconds
        if len(launch.finds):
            tree.report(children_of(self.walker.backend, launch.finds, limit))
        if self._copy and launch.bound < limit:  # The copy is gone if the tree started again.
            self._device_bound = launch.bound
            self._nodes_since_copy += nodes
        else:
            self._keep([])
        self.publish()

    def _share_of_others(self) -> float:
        """Of the stacks, for walkers that are idle: about their share of the nodes so far."""
        tree = self.tree
        if any(isinstance(walk, DeviceWalk) and walk.bound == tree.nothing for walk in tree.walks):
            return 1 / 2
        theirs = 1 - self._own_nodes / max(tree.nodes - self._first_node, 1)
        return min(max(theirs, GIVEN_STACKS[0]), GIVEN_STACKS[1])

    def _download(self, sharing: bool) -> None:
        tree, layout, memory = self.tree, self.walker.layout, self.card.copy_memory
        began, share = time.perf_counter(), self._share_of_others()
        with self.card.working() as stacks:
            leaving = range(int(np.ceil(sharing * share * stacks.size.warps)))
            given = copy_of(layout, stacks.download(tree.limit, leaving, take=True), memory)
            memory -= sum(block.nbytes for block in given)
            kept = copy_of(layout, stacks.download(tree.limit), memory)
        for block in given:
            tree.give(block)
        self._keep(kept)
        self.publish()
        # Idle threads lose their share of the speed, so the device may lose a part of that.
        self._download_seconds = time.perf_counter() - began
        self._next_sharing = began + self._download_seconds / max(SHARING_TIME, share / 4)

    def _keep(self, copy: list[Records]) -> None:
        """These are the device's open nodes now, and every node counted so far stays counted."""
        self._copy, self._nodes_since_copy = copy, 0
        least = (int(self.walker.layout.bounds(block).min()) for block in copy)
        self._device_bound = min(least, default=self.tree.nothing)

    def _hand_back(self) -> None:
        if self._copy:
            for block in self._copy:
                self.tree.give(block)
            self._keep([])
            self.publish()
