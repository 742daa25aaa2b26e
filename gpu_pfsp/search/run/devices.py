"""Which GPUs join a search, when, and what happens if one cannot."""

import functools
import logging
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.device import check_installation, cupy_installed, device_count
from gpu_pfsp.parameters import AUTO_DELAY, DEVICE_SHARE
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.shared import Tree

if TYPE_CHECKING:
    from gpu_pfsp.search.device.card import Card

_POLL_SECONDS = 0.002
_ONE_OPENING = threading.Lock()


@functools.cache
def warn_once(reason: str) -> None:
    logging.getLogger("gpu_pfsp").warning("%s. The search goes on without it.", reason)


class Devices:
    """The GPUs of one search. Each joins the tree with a walker in a thread of the group.

    They are opened and closed in a thread of their own. So the search never waits for a GPU that
    it did not ask for, and the caller's current CUDA device stays what it was.
    """

    searched = 0.0  # seconds, by all searches of this process that could have used a GPU

    def __init__(self, options: Options, strategy: Strategy) -> None:
        self._options, self._strategy = options, strategy
        self._required = options.backend == "gpu"
        self._wanted = self._required or bool(options.devices)
        self._wanted |= options.backend == "auto" and cupy_installed()
        self._missing: ResourceError | None = None
        self._memory = 0
        self._opened: list[Card] = []
        self._batches: dict[int, int] = {}  # of the GPUs that are at work
        self._keeper = ThreadPoolExecutor(1, "gpu-keeper")
        self._opening: Future[None] | None = None
        self._began: float | None = None
        self._closed = False
        try:
            if self._wanted:
                check_installation()
        except ResourceError as error:
            if self._required:
                raise
            self._missing = error

    @property
    def batch(self) -> int | None:
        """The largest batch among the GPUs that joined and did not fail, if there is one."""
        return max(self._batches.copy().values(), default=None)

    @property
    def name(self) -> str | None:
        return "gpu" if self.batch else None

    def reserve(self, spare: int) -> int:
        """Claim memory for their stacks, out of what the cap leaves spare."""
        self._memory = int(spare * DEVICE_SHARE) if self._wanted and not self._missing else 0
        return self._memory

    def prepare(self, tree: Tree) -> None:
        """GPUs that are required open before the clock starts."""
        if self._required:
            self._opening = self._keeper.submit(self._open, tree)
            self._opening.result()

    def start(self, tree: Tree, group: ThreadGroup) -> None:
        if self._required:
            self._join(tree, group)
        elif self._missing and self._options.devices:
            self._fail(self._missing)
        elif self._wanted:
            self._began = time.perf_counter()
            group.start(lambda: None, functools.partial(self._start_late, tree, group))

    def close(self) -> None:
        """Free the devices, once the group has ended. One that is still opening is not awaited."""
        if self._began is not None:
            Devices.searched += time.perf_counter() - self._began
        opening, self._opening, self._began, self._closed = self._opening, None, None, True
        if opening:
            opened = opening.done() and not any(card.opening for card in self._opened)
            self._keeper.submit(self._release)
            self._keeper.shutdown(wait=opened)

    def _start_late(self, tree: Tree, group: ThreadGroup) -> bool:
        credit = 0 if self._missing else Devices.searched
        if group.wait(max(AUTO_DELAY - credit, AUTO_DELAY / 10)):
            return False
        if self._missing:
            self._fail(self._missing)
            return False
        self._opening = self._keeper.submit(self._open, tree)
        while not self._opening.done():
            if group.wait(_POLL_SECONDS):
                return False
        self._opening.result()
        self._join(tree, group)
        return False

    def _open(self, tree: Tree) -> None:
        from gpu_pfsp.gpu.twins import program_for
        from gpu_pfsp.search.device.card import Card

        with _ONE_OPENING:
            try:
                program_for(tree.backend)  # a model without kernels needs no CuPy
                count = device_count()
            except ResourceError as error:
                return self._fail(error)
            numbers = self._options.devices or range(count)
            batch, memory = self._options.batch, self._memory // len(numbers)
            for number in numbers:
                if self._closed:
                    return
                host = self._strategy.tables.attach(self._strategy.backend())
                try:
                    self._opened.append(Card(host, number, memory, batch, self._keeper))
                except ResourceError as error:
                    self._fail(error)

    def _join(self, tree: Tree, group: ThreadGroup) -> None:
        from gpu_pfsp.search.device.walk import DeviceWalk

        for card in self._opened:
            self._batches[card.number] = card.stacks.size.batch
            on_failure = functools.partial(self._lose, card.number)
            walk = DeviceWalk(tree, card, group, on_failure, self._strategy.probes_help)
            group.start(walk.take_turn, functools.partial(self._await_schedule, group))

    def _lose(self, number: int, error: ResourceError) -> None:
        del self._batches[number]
        self._fail(error)

    def _await_schedule(self, group: ThreadGroup) -> bool:
        """Ends chosen before the first schedule is known would make a larger tree."""
        while not self._strategy.opened:
            if group.wait(_POLL_SECONDS):
                return False
        return True

    def _fail(self, error: ResourceError) -> None:
        if self._required:
            raise error
        if not self._closed:
            warn_once(str(error))

    def _release(self) -> None:
        while self._opened:
            self._opened.pop().release()
