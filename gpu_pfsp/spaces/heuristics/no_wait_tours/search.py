"""Local search for no-wait shops, whose orders are tours through the delays between neighbours."""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_pfsp.jit.random import new_rng
from gpu_pfsp.nodes.in_costs import IncumbentInCosts
from gpu_pfsp.parameters import (
    MOST_MATRIX_JOBS,
    PIECE,
    TOUR_SUCCESSORS,
    TOUR_TEMPERATURE,
    TOUR_WEIGHT,
)
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK
from gpu_pfsp.spaces.heuristics.no_wait_tours.moves import (
    Tour,
    iterate,
    new_tour,
    restart,
)
from gpu_pfsp.spaces.network.assignment import Assignment
from gpu_pfsp.spaces.network.common_machines import (
    CommonMachines,
    assign_successors,
    common_machines,
)
from gpu_pfsp.spaces.network.network import Network

_LARGEST = 2**56  # of a value, so that no sum in a move passes 63 bits
# Any other may forbid an order, or hold a job back for longer than its neighbour does.
_KNOWN_CONSTRAINTS = "no_wait", "blocking", "release", "setups", "first_setups", "lags", "max_waits"
_SORT_WORK = 150


def as_tours(network: Network) -> CommonMachines | None:
    """The shop, if every order is feasible and its cost a sum of delays between neighbours."""
    problem, objective = network.problem, network.problem.objective
    never_waits = problem.no_wait or (
        problem.instance.machines == 1 and network.forward.setups is not None
    )
    if not never_waits or problem.constraints.other_than(_KNOWN_CONSTRAINTS):
        return None
    sums_ends = objective.is_weighted_tardiness and objective.has_every_job_late
    last_job_decides = objective.is_longest_path and not network.dates.any()
    if not (sums_ends or last_job_decides) or not 1 < problem.instance.jobs <= MOST_MATRIX_JOBS:
        return None
    shop, weight = common_machines(network), sum(network.weights.tolist()) if sums_ends else 1
    if shop is None or shop.release.any() or (problem.latest_end + 1) * (weight + 1) > _LARGEST:
        return None
    return shop


def tour_search_for(
    network: Network, incumbent: IncumbentInCosts, *seeds: int
) -> "TourSearch | None":
    shop = as_tours(network)
    return None if shop is None else TourSearch(network, shop, incumbent, new_rng(*seeds))


class TourSearch:
    """It starts from an assignment, and goes on from any better schedule found elsewhere."""

    weight = TOUR_WEIGHT

    def __init__(
        self, network: Network, shop: CommonMachines, incumbent: IncumbentInCosts, rng: np.ndarray
    ) -> None:
        self._network, self._shop, self._incumbent, self._rng = network, shop, incumbent, rng
        self._wanted = 0  # the work left in this step
        self._pieces = self._search()

    def step(self, work: int) -> int:
        if not work:
            Assignment.compile()
            table = np.zeros((1, 1), np.int64)
            iterate(new_tour(table, table, None, self._rng, 1.0), 0)
        self._wanted = work
        while self._wanted > 0:
            self._wanted -= next(self._pieces)
        return work - self._wanted

    def _search(self) -> Iterator[int]:
        tour, offset = yield from self._first_tour()
        while True:
            work = iterate(tour, self._wanted)
            value = offset + int(tour.state.best_cost)
            self._incumbent.offer(value, tour.best[1:-1].tolist())
            if (best := self._incumbent.best) and best[0] < value:
                restart(tour, np.array(best[1]))
            yield ROUND_WORK // 4 + work

    def _first_tour(self) -> Generator[int, None, tuple[Tour, int]]:
        """The tour, and what its own cost lacks of the space's."""
        shop, network = self._shop, self._network
        weights = network.weights if network.summed else None
        lengths = shop.starts[:, -1]
        assignment = Assignment(len(lengths) + 1)
        yield from assign_successors(shop, assignment)
        # The duals take the same from every tour, and leave what tells good arcs from bad ones.
        delays, reduced = assignment.costs, assignment.reduced_costs()
        order = yield from _patched(assignment.columns, reduced)
        likely = yield from _cheapest(reduced)

        temperature = TOUR_TEMPERATURE * max(
            float(np.take_along_axis(reduced, likely, axis=1).mean()), 1
        )
        if weights is None:
            arcs, offset = reduced, shop.origin + assignment.total
            self._incumbent.raise_floor(offset)  # No reduced cost is negative.
        else:
            arcs, offset = (
                delays,
                int(weights @ (shop.origin + lengths - network.dates)),
            )
            temperature *= max(float(weights.sum()), 1) / 3
        tour = new_tour(arcs, likely, weights, self._rng, temperature)
        restart(tour, order)
        return tour, offset


def _cheapest(costs: np.ndarray) -> Generator[int, None, np.ndarray]:
    """The columns of each row's least costs, in rising order."""
    parts, width = [], min(TOUR_SUCCESSORS, len(costs) - 1)
    for rows in np.array_split(costs, _SORT_WORK * costs.size // PIECE + 1):
        parts.append(np.argsort(rows, axis=1, kind="stable")[:, :width].copy())
        yield _SORT_WORK * rows.size
    return np.concatenate(parts)


def _patched(successors: np.ndarray, costs: np.ndarray) -> Generator[int, None, np.ndarray]:
    """The order from joining each cycle to the longest, by the cheapest exchange of two arcs."""
    after, cycles = successors.copy(), []
    unseen = dict(enumerate(after.tolist()))
    while unseen:
        cycles.append([node := next(iter(unseen))])
        while (node := unseen.pop(node)) in unseen:
            cycles[-1].append(node)
    joined, *others = map(np.array, sorted(cycles, key=len, reverse=True))
    for cycle in others:
        extra = costs[np.ix_(joined, after[cycle])] + costs[np.ix_(cycle, after[joined])].T
        extra -= costs[joined, after[joined]][:, None] + costs[cycle, after[cycle]]
        i, j = np.unravel_index(extra.argmin(), extra.shape)
        after[[joined[i], cycle[j]]] = after[[cycle[j], joined[i]]]
        joined = np.concatenate([joined, cycle])
        yield ROUND_WORK + 30 * extra.size
    order = [after[-1]]
    while len(order) < len(after) - 1:
        order.append(after[order[-1]])
    return np.array(order)
