"""One GPU of a search, which is opened again whenever the CPU's rule or table changes."""

import contextlib
import math
import time
import weakref
from collections.abc import Iterator
from concurrent.futures import Executor, Future

from gpu_pfsp.gpu.budget import Budget
from gpu_pfsp.gpu.device import explained
from gpu_pfsp.gpu.opening import open_stacks
from gpu_pfsp.gpu.stacks import DeviceStacks, Launch
from gpu_pfsp.nodes.protocol import HostBackend, Steered
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.walker import Walker, dive_records

_WALKER_SHARE = 1 / 4  # of the host's memory for a GPU


def _signature(steered: Steered) -> object:
    """Equal for equal steerings. It does not keep a table in memory."""
    return steered._replace(source=steered.source and weakref.ref(steered.source))


class Card:
    """The device's stacks, and the CPU walker that deals to them. `keeper` does the slow work."""

    def __init__(
        self, host: HostBackend, number: int, memory: int, batch: int | None, keeper: Executor
    ) -> None:
        """Opens it, or raises ResourceError. Its records take at most `memory` on the host."""
        reserve = dive_records(host.layout.jobs) * host.layout.size
        spare = memory - host.most_room * host.layout.size - reserve
        own = int(max(0, spare) * _WALKER_SHARE)
        self.number, self.walker = number, Walker(host, own + reserve)
        # The last download stays until the next is whole, and each block is sorted into a copy.
        self.copy_memory = (spare - own) // 3
        self._batch, self._keeper = batch, keeper
        self._began = math.inf  # of its first launch
        self._opening: Future[None] | None = None
        self._open(host.steered)

    @property
    def opening(self) -> bool:
        return self._opening is not None and not self._opening.done()

    @property
    def up_to_date(self) -> bool:
        """Whether the kernels bound and branch as the walker does now."""
        return not self._opening and self._follows == _signature(self.walker.backend.steered)

    def catch_up(self) -> bool:
        """Drop the device's nodes and open it again, in the background. Returns `up_to_date`."""
        if self._opening and self._opening.done():
            opening, self._opening = self._opening, None
            opening.result()
        if not self._opening and not self.up_to_date:
            self._opening = self._keeper.submit(self._reopen, self.walker.backend.steered)
        return self.up_to_date

    @contextlib.contextmanager
    def working(self) -> Iterator[DeviceStacks]:
        with explained(f"GPU {self.number} failed"):
            self.stacks.device.use()
            yield self.stacks

    def launch(
        self, stacks: DeviceStacks, limit: int, steps: int, budget: Budget, group: ThreadGroup
    ) -> tuple[Launch, float]:
        """Returns its seconds too. Meanwhile the table may change, and the tree start again."""
        with group.away(), self.working():
            began = time.perf_counter()
            launch = stacks.launch(limit, steps)
            seconds = time.perf_counter() - began
        self._began = min(self._began, began)
        budget.fit(steps, seconds, launch.spent, began - self._began)
        return launch, seconds

    def release(self) -> None:
        self.stacks.device.release()

    def _open(self, steered: Steered) -> None:
        host = self.walker.backend
        self.stacks = open_stacks(host, self.number, self.copy_memory // 2, self._batch, steered)
        self._follows = _signature(steered)

    def _reopen(self, steered: Steered) -> None:
        self.release()
        self._open(steered)
