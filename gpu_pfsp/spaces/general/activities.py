"""The activities that only some problems have: a bound at the root, and no-wait tours."""

from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.parameters import ROOT_BOUND_WEIGHT, Part, Parts
from gpu_pfsp.spaces.bounds.root.choice import root_bound_for
from gpu_pfsp.spaces.bounds.root.rising import RootBound
from gpu_pfsp.spaces.bounds.root.tours import TourBound
from gpu_pfsp.spaces.heuristics.no_wait_tours.search import as_tours, tour_search_for
from gpu_pfsp.spaces.network.network import Network
from gpu_pfsp.spaces.protocol import WeightedActivity


class RootBoundActivity:
    """Raises the incumbent's floor to a bound at the root, until that has converged."""

    def __init__(self, bound: RootBound, scale: Scale, incumbent: Incumbent) -> None:
        self._bound, self._scale, self._incumbent = bound, scale, incumbent

    @property
    def weight(self) -> float:
        return ROOT_BOUND_WEIGHT * self._bound.useful

    def step(self, work: int) -> int:
        done = self._bound.step(work)
        if work:
            self._incumbent.raise_floor(self._scale.objective(self._bound.value))
        return done


def activities_for(
    network: Network,
    scale: Scale,
    incumbent: Incumbent,
    seed: int,
    thread: int,
    without: Parts = frozenset(),
) -> list[WeightedActivity]:
    """Every thread searches tours of its own. The first also raises the bounds at the root."""
    found: list[WeightedActivity | None] = []
    exact = None if network.summed or Part.TOUR_BOUND in without else as_tours(network)
    if thread == 0 and exact:
        found.append(TourBound(exact, network.offset + exact.origin, incumbent))
    elif thread == 0 and (bound := root_bound_for(network, without)):
        found.append(RootBoundActivity(bound, scale, incumbent))
    if Part.TOURS not in without:
        found.append(tour_search_for(network, incumbent, seed, thread))
    return [each for each in found if each is not None]
