"""A real search in modelled time, on one core: several threads, and perhaps a modelled card.

Whoever's clock is furthest behind takes the next turn. A thread's clock advances by the work that
the search counts, so a run repeats, and the machine's noise does not enter the comparison.
"""

import contextlib
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, NamedTuple, cast
from unittest import mock

from bench.modelled_card import ModelledStacks
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.search.device import card as card_module
from gpu_pfsp.search.device.card import Card
from gpu_pfsp.search.device.walk import DeviceWalk
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run import table_choice
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.tree import shared

_LEAST_WORK = 500_000  # of a turn, also of one that only waits
_CARD_MEMORY = 64 << 20


class Outcome(NamedTuple):
    seconds: float
    floor: int
    limit: int
    work_per_second: float  # of the threads, in this machine's time
    cpu_nodes: int
    card_nodes: int
    card_seconds: float  # in launches


class Timeline:
    def __init__(self, work_per_second: float) -> None:
        self.now = self._card_clock = self._card_seconds = self._busy_seconds = self._end = 0.0
        self._rate, self._card_nodes, self._busy_work = work_per_second, 0, 0

    def run(
        self,
        problem: Problem,
        options: Options,
        joins_at: float | None = None,
        rate_of: Callable[[HostBackend], float] = lambda _: 0,
    ) -> Outcome:
        def open_stacks(host: HostBackend, *arguments: Any) -> ModelledStacks:
            return ModelledStacks(host, arguments[-1], rate_of, self._spend)

        with contextlib.closing(Search(problem, options)) as search:
            self._search, self._clocks = search, [0.0] * len(search.walks)
            for table in search.strategy.tables.affordable:
                table.compile()
            search.plant()
            with (
                mock.patch.object(time, "perf_counter", self._clock),
                mock.patch.object(shared, "_WAIT_SECONDS", 0),
                mock.patch.object(table_choice, "_WAIT_SECONDS", 0),
                mock.patch.object(table_choice, "Compilation", _Compiled),
                mock.patch.object(card_module, "open_stacks", open_stacks),
                mock.patch.object(search, "_watch", partial(self._watch, joins_at)),
            ):
                search.run()
            speed, nodes = self._busy_work / self._busy_seconds, search.tree.nodes
            card = self._card_nodes, self._card_seconds
            return Outcome(
                self._end,
                search.incumbent.floor,
                search.incumbent.limit,
                speed,
                max(0, nodes - card[0]),
                *card,
            )

    def _clock(self) -> float:
        return self.now

    def _watch(self, joins_at: float | None, *_: object) -> None:
        search, walk = self._search, None
        self._card_clock = float("inf") if joins_at is None else joins_at
        self._run_threads()
        while not search.group.reason:
            walk = walk or self._join()
            if search.strategy.opened:
                walk.take_turn()
            self._spend(_LEAST_WORK / self._rate, 0, False)
            search._stop_if_due()
            self._end = max(self._end, self._card_clock)  # A stop waits for the launch.
            self._run_threads()

    def _join(self) -> DeviceWalk:
        search, timeline = self._search, self

        class Walk(DeviceWalk):
            def step(self, work: int) -> int:
                done = timeline._turn(lambda: DeviceWalk.step(self, work), self)
                timeline._spend(done / timeline._rate, 0, False)
                return done

        def fail(error: Exception) -> None:
            raise error

        host = search.strategy.tables.attach(search.strategy.backend())
        keeper = _Keeper(self)
        keeper.card = card = Card(host, 0, _CARD_MEMORY, None, keeper)
        return Walk(search.tree, card, search.group, fail, search.strategy.probes_help)

    def _spend(self, seconds: float, nodes: int, asleep: bool) -> None:
        """The card's thread spends this time. The others catch up only between its own deeds."""
        self.now = self._card_clock = self._card_clock + seconds
        if asleep:
            self._card_nodes += nodes
            self._card_seconds += seconds
            self._run_threads()

    def _run_threads(self) -> None:
        """Until their clocks have reached the card's."""
        search, clocks = self._search, self._clocks
        while not search.group.reason and min(clocks) < self._card_clock:
            self.now = min(clocks)
            thread = clocks.index(self.now)
            walk, sharing = search.walks[thread], search._sharings[thread]
            clocks[thread] += self._turn(sharing.step, walk) / self._rate
            walk.share()
            search._stop_if_due()
            self._end = max(self._end, clocks[thread] * bool(search.group.reason))
        self.now = self._card_clock if self._card_clock < float("inf") else self._end

    def _turn(self, step: Callable[[], int], walk: shared.TreeWalk) -> int:
        """The work of one turn. A walker that found no node reports a whole turn's."""
        tree, empty_handed = walk.tree, []

        def take(*arguments: Any) -> Any:
            records = shared.Tree.take(tree, *arguments)
            empty_handed.append(records is None)
            return records

        vars(tree)["take"], began = take, time.thread_time()
        work = step()
        del vars(tree)["take"]
        if work and not any(empty_handed):
            self._busy_work += work
            self._busy_seconds += time.thread_time() - began
        return _LEAST_WORK if any(empty_handed) else max(work, _LEAST_WORK)


class _Compiled:
    """In the place of a table's compilation, which has been done before the clock."""

    def __init__(self, *_: Any, **__: Any) -> None:
        self.done = self.result = self.cancel = lambda: True


class _Keeper(Executor):
    """Opens the card again at once, and admits it when the modelled time for that has passed."""

    card: Card

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        future = Future[Any]()
        future.set_result(function(*arguments))
        ready = self._timeline.now + cast(ModelledStacks, self.card.stacks).opening_seconds
        vars(future)["done"] = lambda: self._timeline.now >= ready
        return future
