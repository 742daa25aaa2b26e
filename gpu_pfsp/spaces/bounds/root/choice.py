"""Which bound at the root suits a problem."""

from gpu_pfsp.parameters import MOST_MATRIX_JOBS, Part, Parts
from gpu_pfsp.spaces.bounds.root.delays import DelayBound
from gpu_pfsp.spaces.bounds.root.flows import MOST_CELLS
from gpu_pfsp.spaces.bounds.root.rising import RootBound
from gpu_pfsp.spaces.bounds.root.sums import FlowBound
from gpu_pfsp.spaces.network.common_machines import common_machines
from gpu_pfsp.spaces.network.network import Network


def root_bound_for(network: Network, without: Parts = frozenset()) -> RootBound | None:
    """None if none would add to the tree's own bound, or its matrices would be too large."""
    problem, arcs = network.problem, network.forward
    fits = 1 < len(arcs.times) <= MOST_MATRIX_JOBS and arcs.times.size <= MOST_CELLS
    if not fits or (shop := common_machines(network)) is None:
        return None
    if network.has_tardiness and Part.FLOW_BOUND not in without:
        return FlowBound(network, shop)
    delaying = problem.no_wait or arcs.blocking or arcs.setups is not None
    if problem.objective.is_longest_path and delaying and Part.DELAY_BOUND not in without:
        return DelayBound(network, shop)
    return None
