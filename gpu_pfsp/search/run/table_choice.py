"""The choice of a subset table. Each is tried once the tree has shown that it may pay.

Only one table exists at a time. It is built, and kept if an estimate of the tree says that it
saves work. A stronger bound prefers other ends, from the root down, so the tree may start again.
"""

import functools
import itertools
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from gpu_pfsp.jit.interrupts import Compilation
from gpu_pfsp.parameters import (
    COMPILE_SECONDS,
    LEAST_WORK_LEFT,
    SLICE,
    TABLE_GAIN,
    TABLE_PAYS,
    TABLE_SAMPLES,
    TABLE_SKIP,
    TABLE_TIME_SHARE,
    WORK_BEFORE_TABLE,
    WORK_PER_SECOND,
    Part,
)
from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.backlog import Backlog
from gpu_pfsp.search.tree.estimate import Strata, levels_below, sample_open_nodes
from gpu_pfsp.search.tree.saved_nodes import to_records
from gpu_pfsp.search.tree.shared import Tree
from gpu_pfsp.spaces.protocol import SubsetTable

_log = logging.getLogger("gpu_pfsp")

Result = TypeVar("Result")
Script: TypeAlias = Generator[Callable[[], bool], None, Result]  # yields what it waits for

_BACKLOG_BLOCKS = 16  # that an estimate samples
_WEIGHT = 1000.0  # While a table is built, all else waits.
_WAIT_SECONDS = 0.001


class _Hurdle(NamedTuple):
    """The work that must be spent, and that must be left, before a table is tried."""

    spent: float
    left: float


def _first_hurdle(table: SubsetTable) -> _Hurdle:
    spent = (
        max(WORK_BEFORE_TABLE, table.build_work // 10)
        if table.build_work
        else 10 * WORK_BEFORE_TABLE
    )
    return _Hurdle(spent, TABLE_PAYS * table.build_work + LEAST_WORK_LEFT)


class TableChoice:
    """The first thread decides, and all threads build.

    The decisions are a generator, `_try_tables`, which the first thread resumes in its turns. It
    yields a test of what it waits for. Work is *spent* on the tree so far, and *left* in it by an
    estimate.
    """

    def __init__(
        self, strategy: Strategy, tree: Tree, backlog: Backlog, group: ThreadGroup
    ) -> None:
        tables, options = strategy.tables, strategy.options
        self.may_restart = False  # whether the open nodes stand for the whole tree
        self._tables, self._tree, self._backlog, self._group = tables, tree, backlog, group
        self._space, self._without = strategy.space, options.without
        self._threads = len(tree.walks)
        self._backend = tables.attach(strategy.backend(in_tree=False))
        self._rng = np.random.default_rng(options.seed)
        # A search that must repeat exactly, or that has all the time it needs, waits for kernels.
        patient = options.time_limit is None or options.node_limit is not None
        self._seconds = math.inf if patient else options.time_limit or 0
        self._deadline, self._first_node, self._built = math.inf, tree.nodes, 0
        self._sampled = 0  # the work of estimates since the last turn
        self._compilation: Compilation | None = None
        self._chunks, self._unfinished = deque[Callable[[], int]](), 0
        self._building, self._changed = False, threading.Condition()
        self._script = self._try_tables()
        self._ready: Callable[[], bool] = lambda: True

    def weight(self, thread: int) -> float:
        return _WEIGHT * (self._building or (not thread and self._ready()))

    def step(self, thread: int, work: int) -> int:
        done = 0
        while done < work:
            if not thread and self._ready():
                self._ready = next(self._script, lambda: False)
                done, self._sampled = done + self._sampled, 0
            with self._changed:
                if not self._chunks:
                    if self._building and (thread or not self._ready()):
                        self._changed.wait(_WAIT_SECONDS)
                    break
                chunk = self._chunks.popleft()
            done += chunk()
            with self._changed:
                self._unfinished -= 1
                self._changed.notify_all()
        return done

    def close(self) -> None:
        self._script.close()
        if self._compilation:
            self._compilation.cancel()

    @property
    def _spent(self) -> int:
        return (self._tree.nodes - self._first_node) * self._backend.node_work + self._built

    def _has_spent(self, work: float) -> bool:
        return self._spent >= work

    @property
    def _seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def _try_tables(self) -> Script[None]:
        self._deadline = time.perf_counter() + self._seconds
        hurdles = {table: _first_hurdle(table) for table in self._tables.affordable}
        due = since = 0
        while open_to := [hurdles[table].spent for table in hurdles if self._may_try(table)]:
            yield functools.partial(self._has_spent, max(due, min(open_to)))
            strata, due = self._sample(self._spent), 3 * self._spent
            if not strata:
                continue
            shallowest = strata[min(strata)][0]
            left = yield from self._work_below(strata, self._spent)
            left = max(left, (self._spent - since) / 2)  # a sample misses rare branches
            for table, hurdle in hurdles.items():
                if self._is_due(table, hurdle, left, serves := table.serves(shallowest)):
                    before = self._tables.current
                    left, hurdles[table] = yield from self._try(table, left, serves)
                    if self._tables.current is not before:
                        since, due = self._spent, 0
                        break

    def _may_try(self, table: SubsetTable) -> bool:
        """Whether there is time to build it. One with nothing to build replaces no other."""
        current = self._tables.current
        if current and Part.TABLE_CHOICE in self._without:
            return False
        rate = WORK_PER_SECOND * self._threads
        in_time = table.build_work < TABLE_TIME_SHARE * self._seconds_left * rate
        return in_time and table is not current and (table.build_work > 0 or current is None)

    def _is_due(self, table: SubsetTable, hurdle: _Hurdle, left: float, serves: bool) -> bool:
        allowed = (self._tree.last_node - self._tree.nodes) * self._backend.node_work
        cleared = self._spent >= hurdle.spent and min(left, allowed) >= hurdle.left
        current = self._tables.current
        if not serves or (current and table.build_work > 6 * current.build_work):
            cleared &= left >= 2 * hurdle.left  # it has less to gain
        for stronger in (each for each in self._tables.affordable if each.part == table.yields_to):
            cleared &= not self._may_try(stronger) or left < TABLE_SKIP * stronger.build_work
            cleared &= current is not stronger
        return cleared and self._may_try(table) and (serves or self._restarts(table))

    def _try(self, table: SubsetTable, left: float, serves: bool) -> Script[tuple[float, _Hurdle]]:
        """Build it, and keep it if it pays. Returns the work that was left, and its next hurdle."""
        stake, hurdle = 8 * max(self._spent, table.build_work), _first_hurdle(table)
        left = 0.25 * left + 0.75 * (yield from self._work_below(self._sample(stake), stake))
        if left < hurdle.left:
            return left, hurdle
        self._compilation = compilation = Compilation(
            table.compile, from_disk_only=self._seconds_left < COMPILE_SECONDS
        )
        self._building = self._seconds == math.inf
        yield compilation.done
        before, self._building = self._tables.current, compilation.result()
        if not self._building:
            return left, _Hurdle(math.inf, math.inf)
        yield from self._switch(table)
        onward, afresh = yield from self._choose_rule(table, stake, serves)
        _log.debug(
            "%s: from %.3g to %.3g, or %.3g afresh", type(table).__name__, left, onward, afresh
        )
        least, chooses = min(onward, afresh), Part.TABLE_CHOICE not in self._without
        if least > TABLE_GAIN * left and chooses:
            yield from self._switch(before)
        elif afresh < TABLE_GAIN * onward:
            with self._group.alone():
                if self._restarts(table):
                    self._space.forget()
                    self._tree.restart()
        self._building = False
        return left, _Hurdle(
            4 * self._spent, hurdle.left + least * bool(table.build_work) / TABLE_GAIN
        )

    def _choose_rule(
        self, table: SubsetTable, stake: int, serves: bool
    ) -> Script[tuple[float, float]]:
        """Returns the work with the table's best rule: onward, and afresh from the root."""
        works = {}
        for rule in table.rules:
            table.rule = rule
            self._tables.connect(self._backend)
            onward = afresh = math.inf
            if serves:
                onward = yield from self._work_below(self._sample(stake), stake)
            if self._restarts(table):
                afresh = yield from self._work_below({0: (self._backend.root(), 1.0)}, stake)
            works[rule] = onward, afresh
        table.rule = min(works, key=lambda rule: min(works[rule]))
        with self._group.alone():
            self._tables.use(table)
        return works[table.rule]

    def _switch(self, table: SubsetTable | None) -> Script[None]:
        with self._group.alone():
            self._tables.use(None)
        if table:
            for level in table.chunks(self._tree.limit):
                with self._changed:
                    self._chunks.extend(level)
                    self._unfinished = len(level)
                    self._changed.notify_all()
                yield lambda: not self._unfinished
            self._built += table.build_work
            with self._group.alone():
                self._tables.use(table)

    def _restarts(self, table: SubsetTable) -> bool:
        """Whether the tree may start again."""
        return self.may_restart and Part.RESTARTS not in self._without and table.build_work > 0

    def _sample_size(self, stake: int) -> int:
        """The nodes for each level of an estimate that costs little beside the work at `stake`."""
        size = stake // (200 * self._backend.layout.jobs * self._backend.node_work)
        return min(max(size, TABLE_SAMPLES[0]), TABLE_SAMPLES[1])

    def _sample(self, stake: int) -> Strata:
        with self._group.alone():
            saved = itertools.islice(self._backlog.blocks(), _BACKLOG_BLOCKS)
            restored = (to_records(self._backend, nodes) for nodes in saved)
            blocks = itertools.chain(self._tree.open_nodes(), restored)
            return sample_open_nodes(self._backend, blocks, self._rng, self._sample_size(stake))

    def _work_below(self, strata: Strata, stake: int) -> Script[float]:
        backend, size, total = self._backend, self._sample_size(stake), 0.0
        for nodes, work in levels_below(backend, strata, self._tree.limit, self._rng, size):
            total, self._sampled = total + nodes * backend.node_work, self._sampled + work
            if self._sampled > SLICE:
                yield lambda: True
        return total


@dataclass(frozen=True)
class TableChoiceTurn:
    """One thread's turns at the choice and the building, as an activity."""

    table_choice: TableChoice
    thread: int

    def weight(self) -> float:
        return self.table_choice.weight(self.thread)

    def step(self, work: int) -> int:
        return self.table_choice.step(self.thread, work)
