"""One GPU at work on the shared tree."""

import contextlib
import time
from collections.abc import Callable, Iterator

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.budget import Budget
from gpu_pfsp.gpu.check import children_of
from gpu_pfsp.gpu.device import explained
from gpu_pfsp.gpu.opening import open_stacks
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import Records, deepest_last
from gpu_pfsp.parameters import CPU_STACKS, DOWNLOAD_SECONDS, HEAD_START, SHARING_TIME, SLICE
from gpu_pfsp.search.run.threads import ThreadGroup
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.search.tree.walker import Walker, dive_records

_WALKER_SHARE = 1 / 8  # of the memory for a GPU


def open_device(
    host: HostBackend, number: int, memory: int, batch: int | None
) -> tuple[Walker, DeviceStacks]:
    """A GPU and the walker that deals to it, whose records on the host take at most `memory`."""
    spare = memory - (host.most_room + dive_records(host.layout.jobs)) * host.layout.size
    own = int(max(0, spare) * _WALKER_SHARE)
    walker = Walker(host, own + dive_records(host.layout.jobs) * host.layout.size)
    # The last download stays until the next is whole, and half of one may wait for another walker.
    return walker, open_stacks(host, number, (spare - own) * 2 // 5, batch)


class DeviceWalk(TreeWalk):
    """A CPU walker that deals nodes to a device whenever that has none.

    The host keeps what was dealt, or last downloaded, until the device is through with it. After a
    fault those nodes return to the tree, the nodes counted since are taken back, and the thread
    walks on the CPU. `on_failure` is called then, so the tree is whole even if it raises.
    """

    def __init__(
        self,
        tree: Tree,
        walker: Walker,
        stacks: DeviceStacks,
        group: ThreadGroup,
        on_failure: Callable[[ResourceError], None],
    ) -> None:
        self.stacks, self._group, self._on_failure = stacks, group, on_failure
        self._failed = False
        self._budget = Budget()
        self._saved: Records = np.empty((0, walker.layout.size), np.uint8)
        self._unsaved_nodes = 0
        self._device_bound = tree.nothing
        self._next_sharing = 0.0
        super().__init__(tree, walker)

    @property
    def open_nodes(self) -> Records:
        return np.concatenate([self.walker.open_nodes, self._saved])

    def publish(self) -> None:
        self._unscanned = 0
        self.bound = self.walker.least_bound(self._device_bound)
        self.tree.publish()

    def take_turn(self) -> None:
        """One step of the thread. When it ends, the host has every open node."""
        limit = self.tree.limit
        if not len(self._saved):
            self.step(SLICE if self._failed else HEAD_START)
            if self._failed or self.walker.top < 2 or self.tree.limit < limit:
                return
        began = time.perf_counter()
        try:
            if not len(self._saved):
                self._deal()
            self._explore(began + DOWNLOAD_SECONDS)
        except ResourceError as error:
            self._hand_back()
            self._on_failure(error)
        finally:
            self.seconds += time.perf_counter() - began

    @contextlib.contextmanager
    def _device(self) -> Iterator[DeviceStacks]:
        with explained(f"GPU {self.stacks.device.number} failed"):
            self.stacks.device.use()
            yield self.stacks

    def _deal(self) -> None:
        """The large subtrees at the bottom go first. What stays can be shared at no cost."""
        self._save(self.walker.split(self.stacks.size.batch))
        with self._device() as stacks:
            stacks.deal(self._saved)

    def _explore(self, until: float) -> None:
        """Launch until the device is through, or until someone needs its nodes."""
        tree = self.tree
        while True:
            self._launch()
            if not len(self._saved) or tree.incumbent.proved:
                return
            self.share()
            now = time.perf_counter()
            sharing = tree.wanted and now >= self._next_sharing
            if sharing or now >= until or self._group.awaits_steps:
                self._download(sharing)
                self._next_sharing = now + (time.perf_counter() - now) / SHARING_TIME
                return

    def _launch(self) -> None:
        tree, each = self.tree, self.stacks.step_nodes
        if not (quota := tree.promise(self._budget.steps * each)):
            return
        nodes, steps, limit, began = 0, max(1, quota // each), tree.limit, time.perf_counter()
        try:
            with self._device() as stacks:
                launch = stacks.launch(limit, steps)
            nodes = launch.nodes
        finally:
            tree.count(nodes, quota)
        self._unsaved_nodes += nodes
        self._budget.fit(steps, time.perf_counter() - began, launch.spent)
        if len(launch.finds):
            tree.report(children_of(self.walker.backend, launch.finds, limit))
        if launch.bound < limit:
            self._device_bound = launch.bound
        else:
            self._save(self._saved[:0].copy())
        self.publish()

    def _download(self, sharing: bool) -> None:
        tree, warps = self.tree, self.stacks.size.warps
        walks = [member for member in tree.members if isinstance(member, DeviceWalk)]
        every = 2 if any(walk.bound == tree.nothing for walk in walks) else CPU_STACKS
        leaving = sharing * -(-warps // every)
        with self._device() as stacks:
            given = stacks.gather(tree.limit, range(leaving), take=True)
            kept = stacks.gather(tree.limit)
        self._save(kept)
        tree.give(deepest_last(given, stacks.layout.headers(given)))
        self.publish()

    def _save(self, records: Records) -> None:
        """These are the device's open nodes now, and every node counted so far stays counted."""
        self._saved, self._unsaved_nodes = records, 0
        self._device_bound = int(self.walker.layout.bounds(records).min(initial=self.tree.nothing))

    def _hand_back(self) -> None:
        self._failed = True
        self.stacks.device.release()
        self.tree.count(-self._unsaved_nodes, 0)
        self.tree.give(deepest_last(self._saved, self.stacks.layout.headers(self._saved)))
        self._save(self._saved[:0].copy())
        self.publish()
