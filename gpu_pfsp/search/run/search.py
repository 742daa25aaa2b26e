"""One search from start to stop: what it is made of, its threads, and when it stops."""

import contextlib
import functools
import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.jit.numba_private import check_compiler
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import Progress, relative_gap
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.search.options import DEFAULT_SOLUTIONS, Options
from gpu_pfsp.search.run.activity import TimeSharing
from gpu_pfsp.search.run.devices import Devices
from gpu_pfsp.search.run.history import History, add_milestone
from gpu_pfsp.search.run.memory import plan_memory
from gpu_pfsp.search.run.progress import ProgressEstimator
from gpu_pfsp.search.run.relaxed import RelaxedSearch
from gpu_pfsp.search.run.snapshot import Snapshot
from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.run.table_choice import TableChoice, TableChoiceTurn
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.backlog import Backlog
from gpu_pfsp.search.tree.saved_nodes import SavedNodes, to_records, to_saved
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.choice import relaxed_space_for, space_for

Listener = Callable[[Progress], object]

_TICK_SECONDS = 0.1
_PATIENCE = 0.3  # seconds without a schedule, after which there may well be none


class Saver(Protocol):
    def tick(self) -> float:
        """Save the running search if it is time to. Returns the seconds until the next save."""

    def finish(self) -> None:
        """Save the search, which has stopped."""


class Search:
    """Making one checks and allocates. It has no nodes until it is planted or gets a backlog."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        callback: Listener | None = None,
        earlier: Snapshot | None = None,
    ) -> None:
        check_compiler()
        self.problem, self.options, self.group = problem, options, ThreadGroup()
        self._to_close: list[object] = [self.group]  # what `close` takes apart
        try:
            self._build(callback, earlier)
        except BaseException:
            self.close()
            raise

    def _build(self, callback: Listener | None, earlier: Snapshot | None) -> None:
        problem, options = self.problem, self.options
        with self.group.compiling():
            space = space_for(problem, options.bound, options.branching, options.without)
            aided = options.heuristic != "none" and options.bound == "auto"
            relaxed = relaxed_space_for(problem, options.without) if aided else None
        self.strategy = Strategy(space, options)
        self.backend = backend = self.strategy.backend()
        limit = backend.scale.objective(backend.max_cost + 1)
        limit = limit if options.cutoff is None else min(options.cutoff, limit)
        keep = (options.max_solutions or DEFAULT_SOLUTIONS) if options.all_optimal else 0
        self.incumbent = Incumbent(
            self.strategy.first_floor(), limit, keep, self._changed, self.strategy.space.equal_jobs
        )
        self._earlier = earlier = earlier or Snapshot(self.incumbent.floor, None, (), 0, 0, 0, [])
        self.tree = Tree(backend, self.incumbent, earlier.nodes, options.node_limit)
        self.devices = Devices(options, self.strategy)
        self._to_close += self.strategy, self.tree
        self.refute: Callable[[], bool] | None = None
        """Tries another way to prove that there is no schedule. It is asked once, if at all."""
        self.failure: Exception | None = None  # one that stopped the search and left its tree whole
        self._began: float | None = None
        self._ended: float | None = None
        self._callback: Listener | None = None
        self._history: History = []
        self.accept(earlier)
        self.incumbent.raise_floor(earlier.floor)
        self._callback, self._history = callback, list(earlier.history)
        plan = plan_memory(options, backend, self.strategy, self.devices, relaxed)
        self._relaxed = None
        if relaxed and plan.relaxed:
            self._relaxed = RelaxedSearch(
                Strategy(relaxed, options), plan.relaxed, self.incumbent, self.offer
            )
            self._to_close += self._relaxed.to_close
        backends = [backend, *(self.strategy.backend() for _ in range(plan.threads - 1))]
        for backend in backends:
            self.strategy.tables.attach(backend)
        self.walks = [TreeWalk(self.tree, Walker(backend, plan.stack)) for backend in backends]
        self.backlog = Backlog(self.tree, plan.backlog)
        self._table_choice = self._new_table_choice()
        self._sharings = [self._sharing(*numbered) for numbered in enumerate(self.walks)]
        self._to_close += *self._sharings, *(walk.walker for walk in self.walks)

    def _sharing(self, thread: int, walk: TreeWalk) -> TimeSharing:
        shares = self.strategy.shares(thread, walk)
        if self._table_choice:
            shares.insert(0, (turn := TableChoiceTurn(self._table_choice, thread), turn.weight))
        if self._relaxed and thread == 0:
            shares.append((self._relaxed, self._relaxed.weight))
        return TimeSharing(shares)

    def _new_table_choice(self) -> TableChoice | None:
        if not self.strategy.tables.affordable:
            return None
        table_choice = TableChoice(self.strategy, self.tree, self.backlog, self.group)
        self._to_close += table_choice, self.strategy.tables
        return table_choice

    def plant(self) -> None:
        """Search the whole tree, from its root."""
        for order in self.strategy.space.first_orders():
            self.offer(order)
        self.tree.give(self.backend.root())
        if self._table_choice:
            self._table_choice.may_restart = True

    def close(self) -> None:
        """Free every buffer now. Nothing of the search may be used afterwards.

        Its objects refer to each other, and a traceback may refer to any of them. Left alone, they
        would wait for the garbage collector, which counts objects and not bytes.
        """
        if "backlog" in vars(self):
            self.backlog.close()
        for each in [*vars(self).get("_to_close", ()), self]:
            vars(each).clear()

    @property
    def seconds(self) -> float:
        """Of this run alone."""
        return 0.0 if self._began is None else (self._ended or time.perf_counter()) - self._began

    @property
    def means(self) -> tuple[str, int, int]:
        """The backend, the threads and the batch that did the work."""
        devices, backend = self.devices, self.backend
        return devices.name or backend.name, len(self.walks), devices.batch or backend.batch

    def offer(self, order: Sequence[int]) -> bool:
        """Offer a schedule from outside. Returns whether it is feasible."""
        value = self.problem.value(order)
        if value is not None:
            self.incumbent.offer(value, order)
        return value is not None

    def accept(self, other: Snapshot) -> None:
        """Take the schedules that another search of this problem found."""
        if other.objective is not None:
            for order in other.orders:
                self.incumbent.offer(other.objective, order)

    def snapshot(self) -> Snapshot:
        """No thread may be in a step, here and in `saved_nodes`."""
        incumbent, best, earlier = self.incumbent, self.incumbent.best, self._earlier
        return Snapshot(
            floor=incumbent.floor,
            objective=best[0] if best else None,
            orders=[best[1], *sorted(incumbent.ties - {best[1]})] if best else [],
            nodes=self.tree.nodes,
            seconds=earlier.seconds + self.seconds,
            search_seconds=earlier.search_seconds + max(m.seconds for m in self.tree.members),
            history=list(self._history),
        )

    def saved_nodes(self) -> Iterator[SavedNodes]:
        """Every node that the proof still needs, in small blocks."""
        if self.incumbent.proved:
            return
        yield from self.backlog.blocks()
        size = self.backlog.block_nodes
        for records in self.tree.open_nodes():
            for start in range(0, len(records), size):
                yield to_saved(self.backend, records[start : start + size])

    def run(self, progress: Listener | None = None, saver: Saver | None = None) -> None:
        """Search until the proof is complete or something stops it. No thread outlives this."""
        with self.group.stopped_by_signals(), contextlib.ExitStack() as resources:
            try:
                self._prepare(resources)
            except KeyboardInterrupt:
                self.group.stop("interrupted")
            self._began = time.perf_counter()
            self._changed(False)
            try:
                self._watch(progress, saver)
            finally:
                self._finish(saver)

    def _prepare(self, resources: contextlib.ExitStack) -> None:
        """What happens before the clock starts."""
        resources.callback(self.devices.close)
        with self.group.compiling():
            self._sharings[0].prepare()
            self.devices.prepare(self.tree)
            for nodes in itertools.islice(self.backlog.blocks(), 1):
                to_records(
                    self.backend, nodes
                )  # only compiles: an interrupt here must lose no node

    def _watch(self, progress: Listener | None, saver: Saver | None) -> None:
        if self.group.reason:
            return
        pause = saver.tick() if saver else math.inf
        for sharing, walk in zip(self._sharings, self.walks, strict=True):
            self.group.start(functools.partial(self._step, sharing, walk))
        self.devices.start(self.tree, self.group)
        operations = self.problem.instance.ticks.times.size
        estimator = progress and ProgressEstimator(
            self.strategy, self.tree, self.backlog, self.group, operations
        )
        while not self.group.wait(min(_TICK_SECONDS, pause)):
            self._ask_if_hopeless()
            self._stop_if_due()
            pause = saver.tick() if saver else math.inf
            if progress and estimator:
                progress(self._progress(estimator.done()))

    def _ask_if_hopeless(self) -> None:
        if self.refute and self.incumbent.best is None and self.seconds >= _PATIENCE:
            refute, self.refute = self.refute, None
            if refute():
                self.incumbent.raise_floor(self.incumbent.limit)

    def _finish(self, saver: Saver | None) -> None:
        try:
            self.group.join()
        except ResourceError as error:
            self.failure = self.failure or error
        finally:
            if self._table_choice:
                self._table_choice.close()
        self._ended = time.perf_counter()
        for member in self.tree.members:
            member.publish()
        if saver:
            saver.finish()

    def _step(self, sharing: TimeSharing, walk: TreeWalk) -> None:
        self._supply(walk)
        sharing.step()
        walk.share()
        self._stop_if_due()

    def _supply(self, walk: TreeWalk) -> None:
        """Move nodes between the walkers and the backlog."""
        self.backlog.feed()

    def _stop_if_due(self) -> None:
        options, incumbent, best = self.options, self.incumbent, self.incumbent.best
        gap = best and relative_gap(best[0] - options.gap_from, incumbent.floor - options.gap_from)
        if incumbent.proved:
            self.group.stop("finished")
        elif gap is not None and options.gap is not None and gap <= options.gap:
            self.group.stop("gap")
        elif self.tree.nodes >= self.tree.last_node and self.strategy.opened:
            self.group.stop("node_limit")
        elif options.time_limit is not None and self.seconds >= options.time_limit:
            self.group.stop("time_limit")
        elif options.work_limit and self._sharings[0].work_done >= options.work_limit:
            self.group.stop("work_limit")

    def _changed(self, better: bool) -> None:
        add_milestone(self._history, self._earlier.seconds + self.seconds, self.incumbent)
        if better and self._callback and self.group.reason != "interrupted":
            try:
                if self._callback(self._progress(None)):
                    self.group.stop("interrupted")
            except Exception as error:  # It must not break off the step, which holds nodes.
                self.failure = self.failure or error
                self.group.stop("interrupted")

    def _progress(self, done: float | None) -> Progress:
        unit, best = self.problem.unit, self.incumbent.best
        objective, order = (unit.value(best[0]), best[1]) if best else (None, None)
        seconds, bound = self._earlier.seconds + self.seconds, self.incumbent.lower_bound
        return Progress(seconds, self.tree.nodes, objective, unit.value(bound), order, done)
