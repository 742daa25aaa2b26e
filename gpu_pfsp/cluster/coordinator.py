"""A search that lends its nodes to a cluster's workers."""

import contextlib
import dataclasses
import logging
import math
from typing import Any

from gpu_pfsp.cluster.connection import connected, local_workers
from gpu_pfsp.cluster.dealing import SHORTEST_TASK, deal, task_seconds
from gpu_pfsp.cluster.overview import Overview
from gpu_pfsp.cluster.pool import Worker, WorkerPool
from gpu_pfsp.cluster.task import Answer, Task, rehearsal
from gpu_pfsp.machine import usable_cores
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.activity import TimeSharing
from gpu_pfsp.search.run.search import Listener, Search
from gpu_pfsp.search.run.snapshot import Snapshot
from gpu_pfsp.search.tree.saved_nodes import SavedNodes, to_saved
from gpu_pfsp.search.tree.shared import TreeWalk

OPENING_SECONDS = 0.25  # alone at first: easy instances end here, and others get a good schedule
_ANSWER_SECONDS = 0.1  # tasks end this long before a time limit, so that their answers count
_LEAST_QUOTA = 100_000
_LONELY_SECONDS = 10.0
_REST_SECONDS = 0.02


class Coordinator(Search):
    """It has one thread, which is an ordinary search for as long as no worker is ready.

    Otherwise its walker has no nodes, and sleeps through its turns. The heuristics keep theirs,
    so they go on for the whole run.
    """

    _pool: WorkerPool

    def __init__(
        self,
        cluster: Any,
        problem: Problem,
        options: Options,
        callback: Listener | None = None,
        earlier: Snapshot | None = None,
    ) -> None:
        self._cluster, self._local = cluster, local_workers(cluster)
        self._asked = dataclasses.replace(options, heuristic="none", gap=None, work_limit=None)
        self._quotas: dict[Worker, int] = {}
        self._most_threads, self._batches = 0, dict[str, int]()
        self._lending = False
        self._company = 0.0  # when a worker was last ready
        own = dataclasses.replace(options, threads=1, backend="cpu", devices=None)
        super().__init__(problem, own, callback, earlier)

    @property
    def means(self) -> tuple[str, int, int]:
        if not self._batches:
            return super().means
        backend = "gpu" if "gpu" in self._batches else self.backend.name
        return backend, self._most_threads, self._batches[backend]

    def _sharing(self, thread: int, walk: TreeWalk) -> TimeSharing:
        return super()._sharing(thread, Overview(walk, self.backlog, self._rest))

    def _new_table_choice(self) -> None:
        """Its workers try the tables, each for its own task."""

    def _rest(self) -> bool:
        if self._lending:
            self._pool.wait(_REST_SECONDS)
        return self._lending

    def _prepare(self, resources: contextlib.ExitStack) -> None:
        super()._prepare(resources)  # first, so that local workers find the machine code cached
        threads = self._asked.threads or max(1, usable_cores() // (self._local or 1))
        client = resources.enter_context(connected(self._cluster, threads))
        # A copy, without the tables that the problem has cached.
        self._bare = dataclasses.replace(self.problem)
        self._pool = pool = WorkerPool(client, rehearsal(self._bare, self._asked))
        resources.callback(pool.close)
        while self._local and not pool.settled and not self.group.reason:
            pool.check()
            pool.wait(_REST_SECONDS)
            list(pool.news())

    def _supply(self, walk: TreeWalk) -> None:
        pool = self._pool
        pool.check()
        lent = self.backlog.lent
        returned = [self._settle(*ended) for ended in pool.news() if ended[0] in lent]
        opened = self.seconds >= OPENING_SECONDS and self.strategy.opened
        self._lending = opened and pool.ready > 0
        if self._lending:
            self._company = self.seconds
            self._empty(walk)
            if returned or (pool.idle and len(self.backlog)):
                self._lend(returned)
                self.backlog.publish()
        else:
            for nodes in returned:
                self.backlog.push(nodes)
            self.backlog.publish()
            self.backlog.feed()
            if self.seconds - self._company > _LONELY_SECONDS:
                self._company = math.inf
                logging.getLogger("gpu_pfsp").info("No worker is ready, so this process searches.")

    def _settle(self, worker: Worker, answer: Answer | None) -> SavedNodes:
        """End a loan. Returns the nodes that are still open."""
        _, nodes = self.backlog.lent.pop(worker)
        self.tree.count(answer.snapshot.nodes if answer else 0, self._quotas.pop(worker))
        if answer:
            self.accept(answer.snapshot)
            backend, _, batch = answer.means
            self._batches[backend] = max(batch, self._batches.get(backend, 0))
            self._most_threads = max(self._most_threads, self._pool.threads)
            nodes = answer.nodes
        return nodes.compress(nodes["bound"] < self.incumbent.limit)

    def _empty(self, walk: TreeWalk) -> None:
        """Move this process's own nodes to the backlog."""
        tree = self.tree
        if tree.waiting or walk.walker.top:
            for records in tree.open_nodes():
                self.backlog.push(to_saved(self.backend, records))
            tree.waiting.clear()
            walk.walker.top = 0
            walk.publish()

    def _lend(self, returned: list[SavedNodes]) -> None:
        pool, backlog, limit = self._pool, self.backlog, self.options.time_limit
        left = math.inf if limit is None else limit - self.seconds - _ANSWER_SECONDS
        idle = list(pool.idle) if left > 0 else []
        memory = self.options.memory // 2 // pool.ready
        hands = deal(backlog, returned, len(idle), memory, self.problem.instance.jobs)
        starving = len(hands) < len(idle)
        seconds = min(left, SHORTEST_TASK if starving else task_seconds(self.seconds, pool.ready))
        for worker, nodes in zip(idle, hands, strict=False):
            if (quota := self._quota()) == 0:
                backlog.push(nodes)
                continue
            options = dataclasses.replace(
                self._asked, cutoff=self.incumbent.limit, time_limit=seconds, node_limit=quota
            )
            backlog.lend(worker, nodes)
            self._quotas[worker] = quota or 0
            pool.assign(worker, Task(self._bare, options, nodes))

    def _quota(self) -> int | None:
        """One task's part of the nodes that a node limit still allows."""
        if self.options.node_limit is None:
            return None
        part = (self.tree.last_node - self.tree.nodes) // self._pool.ready
        return self.tree.promise(max(part, _LEAST_QUOTA))
