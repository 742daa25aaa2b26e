"""How much of a thread's time the tree leaves to everything else.

If the tree will end within some dozens of times the work done so far, it gets nearly all. If it is
out of reach, only a better schedule or a better bound can help the user, and it gets little. When
no better schedule comes for very long, the time goes back to the tree whatever its size.
"""

import math

import numpy as np

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.search.run.activity import Activity
from gpu_pfsp.search.tree.estimate import levels_below, sample_open_nodes
from gpu_pfsp.search.tree.shared import TreeWalk

_LEAST_SHARE, _MOST_SHARE = 0.02, 0.92
_NEAR, _FAR = 30, 10_000  # the tree's remaining work, in multiples of the work done
_SHALLOW, _MOST_DOUBT = 40, 0.75
_FIRST_ESTIMATE = 2 * 10**7
_MOST_PATIENCE = 10**11  # about a minute; small instances reach their optimum much sooner


class TreeShare:
    def __init__(self, walk: TreeWalk, model: HostBackend, machines: int, *seeds: int) -> None:
        """`model` is a backend that no other thread uses."""
        self.done = 0
        self._walk, self._model, self._rng = walk, model, np.random.default_rng(seeds)
        self._side, self._due = 0.5, _FIRST_ESTIMATE
        self._limit = self._improved = 0
        self._patience = min(_MOST_PATIENCE, 1000 * model.layout.jobs**4 * machines)

    def side(self) -> float:
        """The share of everything but the tree."""
        if self.done >= self._due and len(self._walk.open_nodes):
            self._estimate()
        return self._side

    def _estimate(self) -> None:
        walk, limit, model = self._walk, self._walk.tree.limit, self._model
        if limit != self._limit:
            self._limit, self._improved = limit, self.done
        strata = sample_open_nodes(model, [walk.open_nodes], self._rng)
        left, cost = 0.0, 0
        for nodes, work in levels_below(model, strata, limit, self._rng):
            left, cost = left + nodes * model.node_work / self.done, cost + work
            if left > _FAR:
                break
        # A sample misses the rare branches that make up most of a deep tree, so doubt it there.
        doubt = min(_MOST_DOUBT, (model.layout.jobs - _SHALLOW) / 100)
        distance = max(math.log(max(left / _NEAR, 1), _FAR / _NEAR), doubt)
        fresh = (self._patience + 2 * self._improved) / self.done
        self._side = max(_LEAST_SHARE, _MOST_SHARE * min(distance, 1) * min(fresh, 1))
        self._due = self.done + min(self.done, 300 * cost) + 5 * cost


class Counted:
    """An activity whose work a balance counts."""

    def __init__(self, activity: Activity, balance: TreeShare) -> None:
        self._activity, self._balance = activity, balance

    def step(self, work: int) -> int:
        spent = self._activity.step(work)
        self._balance.done += spent
        return spent
