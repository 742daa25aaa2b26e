"""How much of the proof is done."""

import time

import numpy as np

from gpu_pfsp.search.estimate import nodes_below, sample_open_nodes
from gpu_pfsp.search.strategy import Strategy
from gpu_pfsp.search.team import Team
from gpu_pfsp.search.tree import Tree

_LEAST_PAUSE = 0.5
_TIME_SHARE = 0.01
_MOST_OPERATIONS = 50_000  # beyond this one estimate would delay a stop


class Meter:
    """Estimates the size of the whole tree again and again, in a small share of the time."""

    def __init__(self, strategy: Strategy, tree: Tree, team: Team, operations: int) -> None:
        self._tree, self._team = tree, team
        self._model = strategy.backend() if operations <= _MOST_OPERATIONS else None
        self._rng = np.random.default_rng(0)
        self._due = time.perf_counter() + _LEAST_PAUSE
        self._total = 0.0

    def done(self) -> float | None:
        tree, began = self._tree, time.perf_counter()
        if self._model and began >= self._due:
            with self._team.paused():
                nodes, strata = (
                    tree.nodes,
                    sample_open_nodes(self._model, tree.open_nodes(), self._rng),
                )
            self._total = nodes + nodes_below(self._model, strata, tree.limit, self._rng)
            self._due = began + max(_LEAST_PAUSE, (time.perf_counter() - began) / _TIME_SHARE)
        return min(tree.nodes / self._total, 0.99) if self._total else None
