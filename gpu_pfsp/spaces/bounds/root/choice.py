"""Which floor suits a problem."""

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.bounds.root.common_machines import MOST_JOBS, common_shop
from gpu_pfsp.spaces.bounds.root.delays import GapFloor
from gpu_pfsp.spaces.bounds.root.flows import MOST_CELLS
from gpu_pfsp.spaces.bounds.root.rising import Floor
from gpu_pfsp.spaces.bounds.root.sums import SumFloor


def floor_for(problem: Problem) -> Floor | None:
    """None if no floor would add to the tree's own bound, or its matrices would be too large."""
    instance = problem.instance
    coupled = problem.no_wait or problem.blocking or instance.ticks.setups is not None
    fits = 1 < instance.jobs <= MOST_JOBS and instance.ticks.times.size <= MOST_CELLS
    shop = common_shop(problem) if fits and (problem.summed or coupled) else None
    if shop is None:
        return None
    return SumFloor(problem, shop) if problem.summed else GapFloor(problem, shop)
