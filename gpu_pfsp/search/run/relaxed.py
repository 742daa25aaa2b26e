"""A search of an easier problem beside the real one, such as the shop on its open clock."""

from collections.abc import Callable

from gpu_pfsp.nodes.incumbent import Incumbent, Order
from gpu_pfsp.parameters import RELAXED_WEIGHT
from gpu_pfsp.search.run.activity import TimeSharing
from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.search.tree.walker import Walker


class RelaxedSearch:
    """An activity. The easier problem's floor holds for the real one, which tries its orders.

    It is a whole search on one thread, without subset tables.
    """

    def __init__(
        self, strategy: Strategy, memory: int, real: Incumbent, offer: Callable[[Order], object]
    ) -> None:
        backend, self._real, self._offer = strategy.backend(), real, offer
        limit = backend.scale.objective(backend.max_cost + 1)
        self._own = Incumbent(strategy.first_floor(), limit)
        self._offered: object = None
        strategy.reserve(memory // 2, 1)
        tree = Tree(backend, self._own, 0, None)
        walk = TreeWalk(tree, Walker(strategy.tables.attach(backend), memory // 2))
        tree.give(backend.root())
        self._sharing = TimeSharing(strategy.shares(0, walk))
        self.to_close = [strategy, tree, self._sharing, walk.walker, self]
        real.raise_floor(self._own.floor)

    def weight(self) -> float:
        return RELAXED_WEIGHT * (not self._own.proved)

    def step(self, work: int) -> int:
        if not work:
            self._sharing.prepare()
            return 0
        done = 0
        while done < work and not self._own.proved:
            done += self._sharing.step()
        if (best := self._own.best) and best is not self._offered:
            self._offered = best
            self._offer(best[1])
        self._real.raise_floor(self._own.lower_bound)
        return max(done, 1)
