"""The activity that improves no-wait schedules as tours."""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_pfsp.jit.random import random_state
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.bounds.root.common_machines import MOST_JOBS, Shop, common_shop, no_wait_delays
from gpu_pfsp.spaces.bounds.root.rising import PIECE, ROUND_WORK
from gpu_pfsp.spaces.heuristics.no_wait_tours.moves import (
    BEST,
    BEST_COST,
    Tour,
    iterate,
    new_tour,
    restart,
)
from gpu_pfsp.spaces.network.assignment import Assignment

_LARGEST = 2**56  # of a value, so that no sum in a move passes 63 bits
# Any other field may forbid an order, or hold a job back for longer than its neighbour does.
_KEEP_SUMS = {"times", "release", "due", "weights", "setups", "lags", "max_waits"}
_SORT_WORK = 150
_LIKELY = 8  # successors of each node
_TEMPERATURE = 0.15  # of the mean reduced cost of a likely arc


def tour_search_for(problem: Problem, incumbent: Incumbent, *seeds: int) -> "TourSearch | None":
    """None unless every order is feasible, and its value a sum of delays between neighbours."""
    ticks, jobs = problem.instance.ticks, problem.instance.jobs
    if not problem.no_wait or not 1 < jobs <= MOST_JOBS or ticks.present().keys() - _KEEP_SUMS:
        return None
    if problem.objective == "flowtime":
        weights = np.ones(jobs, np.int64) if ticks.weights is None else ticks.weights
    elif problem.objective == "makespan" and (ticks.lags is None or not np.ptp(ticks.lags[:, -1])):
        weights = None  # With equal last lags, the last job ends last.
    else:
        return None
    shop = common_shop(problem)
    weight = 1 if weights is None else sum(weights.tolist())
    if shop is None or shop.release.any() or (problem.horizon + 1) * (weight + 1) > _LARGEST:
        return None
    return TourSearch(shop, weights, incumbent, random_state(*seeds))


class TourSearch:
    """An activity. It starts from an assignment, and goes on from any better schedule found."""

    weight = 3.0  # beside 1 for the other heuristics, whose moves cost far more

    def __init__(
        self, shop: Shop, weights: np.ndarray | None, incumbent: Incumbent, chance: np.ndarray
    ) -> None:
        """With `weights` it minimises flow time, and otherwise makespan."""
        self._shop, self._weights, self._incumbent, self._chance = shop, weights, incumbent, chance
        self._wanted = 0  # the work left in this step
        self._pieces = self._search()

    def step(self, work: int) -> int:
        if not work:
            Assignment.compile()
            table = np.zeros((1, 1), np.int64)
            iterate(new_tour(table, table, None, self._chance, 1.0), 0)
        self._wanted = work
        while self._wanted > 0:
            self._wanted -= next(self._pieces)
        return work - self._wanted

    def _search(self) -> Iterator[int]:
        tour, offset = yield from self._first_tour()
        while True:
            work = iterate(tour, self._wanted)
            value = offset + int(tour.state[BEST_COST])
            self._incumbent.offer(value, tour.lines[BEST, 1:-1].tolist())
            if (best := self._incumbent.best) and best[0] < value:
                restart(tour, np.array(best[1]))
            yield ROUND_WORK // 4 + work

    def _first_tour(self) -> Generator[int, None, tuple[Tour, int]]:
        """The tour, and what its cost lacks of the objective."""
        shop, weights = self._shop, self._weights
        lengths = shop.starts[:, -1]
        assignment = Assignment(len(lengths) + 1)
        delays = assignment.costs  # One more node stands for the start and the end.
        delays[:-1, :-1] = yield from no_wait_delays(shop)
        delays[:-1, -1] = lengths
        np.fill_diagonal(delays, 8 * _LARGEST)
        yield from assignment.solve()
        # The duals take the same from every tour, and leave what tells good arcs from bad ones.
        reduced = delays - assignment.row_duals[:, None] - assignment.column_duals
        order = yield from _patched(assignment.columns, reduced)
        likely = yield from _cheapest(reduced)

        temperature = _TEMPERATURE * max(
            float(np.take_along_axis(reduced, likely, axis=1).mean()), 1
        )
        if weights is None:
            arcs, offset = reduced, shop.origin + assignment.total
            self._incumbent.raise_floor(offset)  # No reduced cost is negative.
        else:
            arcs, offset = delays, int(weights @ lengths)
            temperature *= max(float(weights.sum()), 1) / 3
        tour = new_tour(arcs, likely, weights, self._chance, temperature)
        restart(tour, order)
        return tour, offset


def _cheapest(costs: np.ndarray) -> Generator[int, None, np.ndarray]:
    """The columns of each row's least costs, in rising order."""
    parts, width = [], min(_LIKELY, len(costs) - 1)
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
