"""The activities that only some problems have: a bound at the root, and no-wait tours."""

from gpu_pfsp.nodes.in_costs import IncumbentInCosts
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.parameters import MOST_MATRIX_JOBS, ROOT_BOUND_WEIGHT, Part
from gpu_pfsp.spaces.bounds.job_prices.ascent import MOST_COST, PriceBound
from gpu_pfsp.spaces.bounds.root.choice import root_bound_for
from gpu_pfsp.spaces.bounds.root.rising import RootBound
from gpu_pfsp.spaces.bounds.root.tours import TourBound
from gpu_pfsp.spaces.general.tree import GeneralTree
from gpu_pfsp.spaces.heuristics.no_wait_tours.search import as_tours, tour_search_for
from gpu_pfsp.spaces.protocol import WeightedActivity


class RootBoundActivity:
    """Raises the incumbent's floor to a bound at the root, until that has converged."""

    def __init__(self, bound: RootBound, incumbent: IncumbentInCosts) -> None:
        self._bound, self._incumbent = bound, incumbent

    @property
    def weight(self) -> float:
        return ROOT_BOUND_WEIGHT * self._bound.useful

    def step(self, work: int) -> int:
        done = self._bound.step(work)
        if work:
            self._incumbent.raise_floor(self._bound.value)
        return done


def activities_for(
    tree: GeneralTree, incumbent: Incumbent, seed: int, thread: int
) -> list[WeightedActivity]:
    """Every thread searches tours of its own. The first also raises the bounds at the root."""
    network, without = tree.network, tree.without
    in_costs = IncumbentInCosts(incumbent, tree.scale)
    found: list[WeightedActivity | None] = []
    exact = None if network.summed or Part.TOUR_BOUND in without else as_tours(network)
    if thread == 0 and exact:
        found.append(TourBound(exact, in_costs))
    elif thread == 0 and (bound := root_bound_for(network, without)):
        found.append(RootBoundActivity(bound, in_costs))
    if thread == 0 and _gains_from_prices(tree):

        def limit() -> int:
            return min(in_costs.limit, network.max_cost)

        prices = PriceBound(network, limit, tree.first_floor, tree.prices)
        found.append(RootBoundActivity(prices, in_costs))
    if Part.TOURS not in without:
        found.append(tour_search_for(network, in_costs, seed, thread))
    return [each for each in found if each is not None]


def _gains_from_prices(tree: GeneralTree) -> bool:
    """Not if every job is late and may start at once: then Smith's rule is as good."""
    network, problem = tree.network, tree.network.problem
    holds = problem.constraints.all(lambda each: each.only_delays or each.name == "skips")
    fits = (
        1 < tree.layout.jobs <= MOST_MATRIX_JOBS
        and max(network.max_cost, network.latest_end) < MOST_COST
    )
    uneven = network.closed is not None or network.forward.releases.any()
    gains = uneven or not problem.objective.has_every_job_late
    wanted = tree.auto and Part.PRICE_BOUND not in tree.without
    return bool(wanted and network.has_tardiness and holds and fits and gains)
