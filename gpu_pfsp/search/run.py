"""One search from start to result: its memory, its threads, and when it stops."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Sequence

from gpu_pfsp.backends.protocol import HostBackend
from gpu_pfsp.cores import usable_cores
from gpu_pfsp.errors import InputError
from gpu_pfsp.model.incumbent import Incumbent
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import Progress, relative_gap
from gpu_pfsp.report.result import Result
from gpu_pfsp.search.activity import Rota
from gpu_pfsp.search.devices import Devices
from gpu_pfsp.search.meter import Meter
from gpu_pfsp.search.options import DEFAULT_SOLUTIONS, Options
from gpu_pfsp.search.strategy import strategy_for
from gpu_pfsp.search.team import Team
from gpu_pfsp.search.tree import Tree, TreeWalk
from gpu_pfsp.search.walker import Walker, dive_records

_TICK_SECONDS = 0.1
_HISTORY_SECONDS = 0.01  # changes closer together than this share one milestone


def _buffer_bytes(model: HostBackend) -> int:
    return model.most_room * model.layout.size


class Search:
    """Making one checks and allocates. Its tree is empty until nodes are given to it."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        callback: Callable[[Progress], object] | None = None,
    ) -> None:
        self.problem, self.options, self._callback = problem, options, callback
        self.strategy = strategy_for(problem, options)
        self.model = model = self.strategy.backend()
        self._beyond_all = model.horizon + model.offset + 1
        limit = (
            self._beyond_all if options.cutoff is None else min(options.cutoff, self._beyond_all)
        )
        keep = (options.max_solutions or DEFAULT_SOLUTIONS) if options.all_optimal else 0
        self.incumbent = Incumbent(self.strategy.floor(), limit, keep, self._changed)
        self.tree = Tree(model, self.incumbent, 0, options.node_limit)
        self.team, self.devices = Team(), Devices(options, self.strategy)
        self.history: list[tuple[float, int | None, int]] = []
        self._began: float | None = None
        self._walks = self._allocate()
        self._rotas = [Rota(self.strategy.shares(*numbered)) for numbered in enumerate(self._walks)]

    def _allocate(self) -> list[TreeWalk]:
        """As many threads as were asked for and as the memory cap holds a dive for."""
        model, memory = self.model, self.options.memory
        least = (dive_records(model.layout.jobs) + 1) * model.layout.size + _buffer_bytes(model)
        if memory < least:
            raise InputError(
                f"memory is too small for one dive: this instance needs {math.ceil(least / 1024)}K"
            )
        threads = min(self.options.threads or usable_cores(), memory // least)
        memory -= self.strategy.reserve(memory - threads * least, threads)
        memory -= self.devices.reserve(memory - threads * least)
        each = memory // threads - _buffer_bytes(model)
        backends = [model, *(self.strategy.backend() for _ in range(threads - 1))]
        return [TreeWalk(self.tree, Walker(backend, each)) for backend in backends]

    @property
    def seconds(self) -> float:
        return 0.0 if self._began is None else time.perf_counter() - self._began

    def offer(self, order: Sequence[int]) -> bool:
        """Offer a schedule from outside. Returns whether it is feasible."""
        value = self.problem.value(order)
        if value is not None:
            self.incumbent.offer(value, order)
        return value is not None

    def run(self, progress: Callable[[Progress], object] | None = None) -> None:
        """Search until the proof is complete or something stops it. No thread outlives this."""
        with contextlib.closing(self.devices):
            self._run(progress)

    def _run(self, progress: Callable[[Progress], object] | None) -> None:
        try:
            self._rotas[0].prepare()
            self.devices.prepare(self.tree)
        except KeyboardInterrupt:
            return self.team.stop("interrupted")
        self._began = time.perf_counter()
        self._changed(False)
        with self.team.stopped_by_signals():
            try:
                for rota, walk in zip(self._rotas, self._walks, strict=True):
                    self.team.start(functools.partial(self._step, rota, walk))
                self.devices.start(self.tree, self.team)
                self._watch(progress)
            finally:
                self.team.join()
        for member in self.tree.members:
            member.publish()

    def _step(self, rota: Rota, walk: TreeWalk) -> None:
        rota.step()
        walk.share()
        self._stop_if_due()

    def _watch(self, progress: Callable[[Progress], object] | None) -> None:
        operations = self.problem.instance.ticks.times.size
        meter = progress and Meter(self.strategy, self.tree, self.team, operations)
        while not self.team.wait(_TICK_SECONDS):
            self._stop_if_due()
            if progress and meter:
                progress(self._progress(meter.done()))

    def _stop_if_due(self) -> None:
        options, incumbent, best = self.options, self.incumbent, self.incumbent.best
        gap = relative_gap(best[0] if best else None, incumbent.floor)
        if incumbent.proved:
            self.team.stop("finished")
        elif gap is not None and options.gap is not None and gap <= options.gap:
            self.team.stop("gap")
        elif self.tree.nodes >= self.tree.last_node and self.strategy.opened:
            self.team.stop("node_limit")
        elif options.time_limit is not None and self.seconds >= options.time_limit:
            self.team.stop("time_limit")

    def _changed(self, better: bool) -> None:
        best, seconds = self.incumbent.best, self.seconds
        if len(self.history) > 1 and seconds - self.history[-2][0] < _HISTORY_SECONDS:
            self.history.pop()
        self.history.append((seconds, best[0] if best else None, self.incumbent.lower_bound))
        listening = better and self.team.reason != "interrupted"
        if listening and self._callback and self._callback(self._progress(None)):
            self.team.stop("interrupted")

    def _progress(self, done: float | None) -> Progress:
        unit, best = self.problem.unit, self.incumbent.best
        objective, order = (unit.value(best[0]), best[1]) if best else (None, None)
        bound = unit.value(self.incumbent.lower_bound)
        return Progress(self.seconds, self.tree.nodes, objective, bound, order, done)

    def result(self) -> Result:
        incumbent, best = self.incumbent, self.incumbent.best
        if best:
            status = "optimal" if incumbent.floor >= best[0] else "feasible"
        elif incumbent.proved:
            status = "infeasible" if self.options.cutoff is None else "cutoff"
        else:
            status = "unknown"
        if best and self.problem.value(best[1]) != best[0]:
            raise AssertionError(f"the order {best[1]} does not have the value {best[0]}")
        listing = self.options.all_optimal
        busiest = max(self.tree.members, key=lambda member: member.seconds)
        return Result.build(
            self.problem,
            status=status,
            stop_reason="finished" if incumbent.proved else self.team.reason or "interrupted",
            order=best[1] if best else None,
            lower_bound=None if status == "infeasible" else incumbent.lower_bound,
            backend=self.devices.name or self.model.name,
            threads=len(self._walks),
            batch=self.devices.batch or self.model.batch,
            nodes=self.tree.nodes,
            seconds=self.seconds,
            search_seconds=busiest.seconds,
            history=self.history,
            orders=sorted(incumbent.ties)[: incumbent.keep] if listing else None,
            orders_complete=incumbent.proved and len(incumbent.ties) <= incumbent.keep
            if listing
            else None,
        )
