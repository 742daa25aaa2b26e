"""One GPU's part in the tree."""

import functools
import time
from collections.abc import Callable

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.search.run.activity import SLICE
from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.run.threads import ThreadGroup
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.search.tree.walker import Walker, dive_records

_STEP_BATCHES = 32  # a step ends with nothing in flight, which idles the device for about one batch
_STEP_SECONDS = 0.05  # a pause, a stop and an idle walker all wait for the step
_BATCHES_IN_MEMORY = 16
_PINNED_BATCHES = 4
_WAIT_SECONDS = 0.001


def step_work(backend: GpuBackend) -> int:
    """The work of a full step."""
    return _STEP_BATCHES * backend.batch * backend.node_work


class DeviceWalk:
    """Making one opens the device, or raises ResourceError. `memory` caps its records on the host.

    After a device error the thread keeps its nodes and walks on the CPU. `on_failure` is called
    between steps, so the tree is whole even if it raises.
    """

    def __init__(
        self,
        tree: Tree,
        strategy: Strategy,
        number: int,
        batch: int | None,
        memory: int,
        on_failure: Callable[[ResourceError], None],
    ) -> None:
        self._tree, self._strategy, self._on_failure = tree, strategy, on_failure
        host, self._failures = strategy.backend(), list[ResourceError]()
        size, most_bytes = host.layout.size, memory // _BATCHES_IN_MEMORY
        self._memory = memory - host.most_room * size
        if self._memory - _PINNED_BATCHES * most_bytes <= dive_records(host.layout.jobs) * size:
            raise ResourceError(f"GPU {number}: the memory cap leaves no room for it; raise memory")
        self.backend = GpuBackend(host, number, batch, most_bytes, self._failures.append)
        self._memory -= _PINNED_BATCHES * self.backend.batch * size
        self._joined, self._work = False, SLICE // 256
        try:
            self._walker = Walker(self.backend, self._memory)
            self._walker.push(host.root())
            self._walker.advance(0, tree.report, 1)  # drops the root, and compiles the walker
        except BaseException:
            self.backend.close()
            raise

    @property
    def working(self) -> bool:
        return self._joined and not self.backend.failed

    def join(self, group: ThreadGroup) -> None:
        self._joined = True
        step = functools.partial(self._step, TreeWalk(self._tree, self._walker))
        group.start(step, functools.partial(self._await_opening, group))

    def _await_opening(self, group: ThreadGroup) -> bool:
        """Ends chosen before the first schedule is known would make a larger tree."""
        while not self._strategy.opened:
            if group.wait(_WAIT_SECONDS):
                return False
        return True

    def _step(self, walk: TreeWalk) -> None:
        began = time.perf_counter()
        used = walk.step(self._work) >= self._work
        if time.perf_counter() - began > _STEP_SECONDS:
            self._work = max(self._work // 2, 1)
        elif used:
            self._work = min(self._work + self._work // 4 + 1, step_work(self.backend))
        if self._failures:
            on_cpu = Walker(self.backend.host, self._memory)
            on_cpu.push(walk.open_nodes)
            walk.walker = self._walker = on_cpu
            self._on_failure(self._failures.pop())
