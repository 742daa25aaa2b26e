"""Iterative beam search: pass after pass, ever wider, each aimed below the best schedule.

A tight limit makes a beam far stronger, because the bound then weeds out nodes that the guide
cannot tell apart. So each width first aims halfway down to the floor, and settles for less after
each miss. When even the smallest improvement is missed, the width doubles. Where the bound is
loose, every pass aims at the best schedule, and is twice as wide as the last.
"""

import numpy as np

from gpu_pfsp.parameters import FIRST_BEAM_WIDTH
from gpu_pfsp.search.heuristics.beam import Beam
from gpu_pfsp.search.tree.shared import Tree
from gpu_pfsp.spaces.protocol import Space

_START_WORK = 300_000


class Beams:
    """One thread's passes, as an activity. `aims` is whether their limits lie below the best."""

    def __init__(
        self, tree: Tree, space: Space, beam: Beam, aims: bool, seed: int, thread: int
    ) -> None:
        self._tree, self._beam, self._rng = tree, beam, np.random.default_rng([seed, thread])
        self._space, self._aims = space, aims
        self._width, self._limit = FIRST_BEAM_WIDTH + thread % 2, 0  # so that passes end in turn
        self._missed = 0  # the highest limit that this width has missed
        self._running = False

    def step(self, work: int) -> int:
        tree, beam, spent = self._tree, self._beam, 0
        if not work:
            return beam.advance(0, 0)
        while spent < work and not tree.incumbent.proved:
            if not self._running or self._limit <= tree.floor:
                self._begin()
                spent += _START_WORK
            self._limit = min(self._limit, tree.limit)
            spent += beam.advance(self._limit, work - spent)
            if (leaves := beam.leaves) is not None:
                self._running = False
                tree.report(leaves, beam.layout)
                if not beam.overflowed:
                    tree.exhausted(self._limit, beam.nodes)
                if not len(leaves) or tree.limit >= self._limit or not self._aims:
                    self._missed = self._limit
        return spent

    def _begin(self) -> None:
        floor, limit = self._tree.floor, self._tree.limit
        if self._missed >= limit:
            self._width, self._missed = min(2 * self._width, self._beam.capacity), 0
        reach = (limit - floor) // 2
        if self._missed > floor:
            reach = (limit - self._missed) // 3
        self._limit, self._running = limit - reach * self._aims, True
        best = self._tree.incumbent.best
        weights = self._space.guide_weights(self._rng, np.array(best[1]) if best else None)
        self._beam.begin(self._width, weights)
