"""How much of a thread's time the tree leaves to everything else.

If the tree will end within some dozens of times the work done so far, it gets nearly all. If it is
out of reach, only a better schedule or a better bound can help the user, and it gets little. When
no better schedule comes for very long, the time goes back to the tree whatever its size.
"""

import numpy as np

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.parameters import (
    FIRST_TREE_ESTIMATE,
    LEAST_SIDE_SHARE,
    MOST_PATIENCE,
    MOST_SIDE_SHARE,
    PATIENCE_FACTOR,
)
from gpu_pfsp.search.run.activity import Activity
from gpu_pfsp.search.tree.estimate import distance_to_end, sample_open_nodes
from gpu_pfsp.search.tree.shared import TreeWalk


class TreeShare:
    def __init__(self, walk: TreeWalk, backend: HostBackend, machines: int, *seeds: int) -> None:
        """`backend` is a backend that no other thread uses."""
        self.done = 0
        self._walk, self._backend, self._rng = walk, backend, np.random.default_rng(seeds)
        self._side, self._due = 0.5, FIRST_TREE_ESTIMATE
        self._limit = self._improved = 0
        self._patience = min(MOST_PATIENCE, PATIENCE_FACTOR * backend.layout.jobs**4 * machines)

    def fix(self, side: float) -> None:
        """Make no estimate, and keep this share."""
        self._side, self._due = side, 2**63

    def side(self) -> float:
        """The share of everything but the tree."""
        if self.done >= self._due and len(self._walk.open_nodes):
            self._estimate()
        return self._side

    def _estimate(self) -> None:
        walk, limit, backend = self._walk, self._walk.tree.limit, self._backend
        if limit != self._limit:
            self._limit, self._improved = limit, self.done
        strata = sample_open_nodes(backend, [walk.open_nodes], self._rng)
        distance, cost = distance_to_end(backend, strata, limit, self._rng, self.done)
        fresh = (self._patience + 2 * self._improved) / self.done
        self._side = max(LEAST_SIDE_SHARE, MOST_SIDE_SHARE * distance * min(fresh, 1))
        self._due = self.done + min(self.done, 300 * cost) + 5 * cost


class Counted:
    """An activity that adds its work to what a `TreeShare` counts as done."""

    def __init__(self, activity: Activity, share: TreeShare) -> None:
        self._activity, self._share = activity, share

    def step(self, work: int) -> int:
        spent = self._activity.step(work)
        self._share.done += spent
        return spent
