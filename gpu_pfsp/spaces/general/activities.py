"""The activities that only some models have, with their weights beside the other heuristics' 1."""

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.bounds.root.choice import floor_for
from gpu_pfsp.spaces.bounds.root.rising import Floor
from gpu_pfsp.spaces.heuristics.no_wait_tours.search import TourSearch, tour_search_for

_FLOOR_WEIGHT = 0.5


class RisingFloor:
    """Passes a floor's value on to the incumbent, until it has converged."""

    def __init__(self, floor: Floor, incumbent: Incumbent) -> None:
        self._floor, self._incumbent = floor, incumbent

    @property
    def weight(self) -> float:
        return _FLOOR_WEIGHT * self._floor.useful

    def step(self, work: int) -> int:
        done = self._floor.step(work)
        if work:
            self._incumbent.raise_floor(self._floor.value)
        return done


def specialists_for(
    problem: Problem, incumbent: Incumbent, seed: int, thread: int
) -> list[RisingFloor | TourSearch]:
    """Every thread searches tours of its own. The first also raises the floor."""
    tours = tour_search_for(problem, incumbent, seed, thread)
    covered = tours is not None and not problem.summed  # They start from the floor's assignment.
    floor = None if thread or covered else floor_for(problem)
    rising = None if floor is None else RisingFloor(floor, incumbent)
    return [each for each in (rising, tours) if each is not None]
