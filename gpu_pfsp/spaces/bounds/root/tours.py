"""The exact makespan where no job waits, as a bound that rises until it meets a schedule.

An order is a tour through the delays between neighbours. Each round searches all tours below a
cutoff with subtours.py. A round that finds none raises the floor to that cutoff.
"""

from collections.abc import Iterator

import numpy as np

from gpu_pfsp.nodes.in_costs import IncumbentInCosts
from gpu_pfsp.parameters import (
    MOST_SUBTOUR_DEPTH,
    PIECE,
    ROOT_BOUND_WEIGHT,
    TOUR_BOUND_WEIGHT,
    TOUR_BOUND_WORK,
)
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK
from gpu_pfsp.spaces.bounds.root.subtours import MOST_CUTOFF, descend, subtours_for
from gpu_pfsp.spaces.network.assignment import Assignment
from gpu_pfsp.spaces.network.common_machines import CommonMachines, assign_successors
from gpu_pfsp.spaces.network.connectivity import connection_cost


class TourBound:
    """An activity, for a problem in which every order's cost is its tour plus the shop's origin."""

    def __init__(self, shop: CommonMachines, incumbent: IncumbentInCosts) -> None:
        self._shop, self._incumbent = shop, incumbent
        self.weight, self._work, self._pieces = TOUR_BOUND_WEIGHT, 0, self._rise()

    def step(self, work: int) -> int:
        if not work:
            Assignment.compile()
            descend(subtours_for(np.zeros((1, 1), np.int64), np.zeros(1, np.int64), 1, 1), 1, 0)
        done = 0
        while done < work:
            if (piece := next(self._pieces, None)) is None:
                self.weight = 0.0
                return max(done, 1)
            done += piece
        self._work += done
        if self._work > TOUR_BOUND_WORK:
            self.weight = ROOT_BOUND_WEIGHT
        return done

    def _rise(self) -> Iterator[int]:
        incumbent, assignment = self._incumbent, Assignment(len(self._shop.held) + 1)
        yield from assign_successors(self._shop, assignment)
        base, reduced = self._shop.origin + assignment.total, assignment.reduced_costs()

        def wanted() -> int:
            """Counted from the assignment. Ties with the best order are left to the tree."""
            return (incumbent.best[0] if incumbent.best else incumbent.limit) - base

        floor = yield from connection_cost(reduced)
        stride, last_work = max(1, assignment.total >> 16), 0
        incumbent.raise_floor(base + floor)
        while floor < min(wanted(), MOST_CUTOFF):
            cutoff, work = min(floor + stride, wanted(), MOST_CUTOFF), 0
            search = subtours_for(reduced, assignment.columns, cutoff, MOST_SUBTOUR_DEPTH)
            yield ROUND_WORK + 10 * reduced.size
            while search.state.depth >= 0:
                if descend(search, cutoff := min(cutoff, wanted()), PIECE):
                    after, order = search.head[search.arc_of[search.state.depth]].tolist(), [-1]
                    while len(order) < len(after):
                        order.append(after[order[-1]])
                    incumbent.offer(base + int(search.value[search.state.depth]), order[1:])
                work += int(search.state.work)
                yield ROUND_WORK // 8 + int(search.state.work)
            if not search.state.complete:
                return
            floor = min(cutoff, wanted())
            incumbent.raise_floor(base + floor)
            if work < 3 * last_work + PIECE:  # Each round should cost a few times the last.
                stride += 1 + stride // 2
            last_work = work
