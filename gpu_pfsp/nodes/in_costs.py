"""The incumbent as a space sees it."""

from collections.abc import Iterable

from gpu_pfsp.nodes.incumbent import Incumbent, Order
from gpu_pfsp.nodes.scale import Scale


class IncumbentInCosts:
    """Its values are the space's costs. On the open clock those are far from the objectives."""

    def __init__(self, incumbent: Incumbent, scale: Scale) -> None:
        self._incumbent, self._scale = incumbent, scale

    @property
    def limit(self) -> int:
        return self._scale.cost(self._incumbent.limit)

    @property
    def best(self) -> tuple[int, Order] | None:
        best = self._incumbent.best
        return best and (self._scale.cost(best[0]), best[1])

    def offer(self, cost: int, order: Iterable[int]) -> None:
        self._incumbent.offer(self._scale.objective(cost), order)

    def raise_floor(self, cost: int) -> None:
        self._incumbent.raise_floor(self._scale.objective(cost))
