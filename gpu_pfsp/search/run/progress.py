"""How much of the proof is done."""

import collections
import itertools
import statistics
import time

import numpy as np

from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.threads import ThreadGroup
from gpu_pfsp.search.tree.backlog import Backlog
from gpu_pfsp.search.tree.estimate import nodes_below, sample_open_nodes
from gpu_pfsp.search.tree.saved_nodes import to_records
from gpu_pfsp.search.tree.shared import Tree

_LEAST_PAUSE = 0.5
_TIME_SHARE = 0.01
_AVERAGED = 8  # single estimates differ by a factor of about three
# Beyond these, one estimate would delay a stop.
_MOST_OPERATIONS = 50_000
_MOST_RESTORED = 10**8  # operations, over all the rows of the backlog


class ProgressEstimator:
    """Estimates the size of the whole tree again and again, in a small share of the time."""

    def __init__(
        self, strategy: Strategy, tree: Tree, backlog: Backlog, group: ThreadGroup, operations: int
    ) -> None:
        self._tree, self._backlog, self._group = tree, backlog, group
        self._backend = strategy.backend() if operations <= _MOST_OPERATIONS else None
        self._most_saved = _MOST_RESTORED // operations
        self._rng = np.random.default_rng(0)
        self._due = time.perf_counter() + _LEAST_PAUSE
        self._totals = collections.deque[float](maxlen=_AVERAGED)
        self._tables = strategy.tables
        self._basis = tree.limit, self._tables.current

    def done(self) -> float | None:
        tree, backlog, backend, began = (
            self._tree,
            self._backlog,
            self._backend,
            time.perf_counter(),
        )
        if backend and began >= self._due:
            with self._group.paused():
                if len(backlog) + sum(len(r) for _, r in backlog.lent.values()) > self._most_saved:
                    self._due = began + _LEAST_PAUSE
                    self._totals.clear()
                    return None
                restored = (to_records(backend, nodes) for nodes in backlog.blocks())
                blocks = itertools.chain(tree.open_nodes(), restored)
                nodes, strata = tree.nodes, sample_open_nodes(backend, blocks, self._rng)
                self._tables.connect(backend)
                limit, _ = basis = tree.limit, self._tables.current
            if basis != self._basis:
                self._basis = basis
                self._totals.clear()
            self._totals.append(nodes + nodes_below(backend, strata, limit, self._rng))
            self._tables.disconnect(backend)
            self._due = began + max(_LEAST_PAUSE, (time.perf_counter() - began) / _TIME_SHARE)
        total = statistics.fmean(self._totals or [0])
        return min(tree.nodes / total, 0.99) if total else None
