"""Which space a problem has."""

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.parameters import Part, Parts
from gpu_pfsp.spaces.network.neighbours import never_waits
from gpu_pfsp.spaces.network.network import Network, network_of
from gpu_pfsp.spaces.open_clock import on_open_clock, relaxed_on_open_clock
from gpu_pfsp.spaces.plain.space import PlainSpace
from gpu_pfsp.spaces.protocol import Space

_RULES = {
    "auto": Branching.MIN_GAP,
    "forward": Branching.FORWARD,
    "backward": Branching.BACKWARD,
    "min-branch": Branching.MIN_BRANCH,
    "min-min": Branching.MIN_MIN,
}


def _rule_for(network: Network | None, bound: str, branching: str) -> Branching:
    """The branching rule that the options mean. Plain makespan has no network."""
    if network is None:
        return Branching.FORWARD if bound == "paper" else _RULES[branching]
    if bound == "paper":
        raise InputError("bound paper is for the makespan without constraints")
    if not network.has_mirror and branching not in ("auto", "forward"):
        raise InputError(
            f"branching {branching} needs two ends, and this model branches forward: "
            "it has no mirror image, as under flow time, tardiness, closed times or a rule"
        )
    # Where no job waits, a prefix is little more than its last job, and dominance does most.
    no_wait = network.problem.instance.machines > 1 and never_waits(network.forward)
    forward = branching == "auto" and (no_wait or not network.has_mirror)
    return Branching.FORWARD if forward else _RULES[branching]


def branching_of(problem: Problem, bound: str, branching: str) -> Branching:
    """The rule that these options mean for this problem."""
    problem, _ = on_open_clock(problem)
    return _rule_for(None if problem.plain else network_of(problem), bound, branching)


def space_for(
    problem: Problem, bound: str = "machine", branching: str = "auto", without: Parts = frozenset()
) -> Space:
    """The plain space for the makespan without any constraint, and else the general one."""
    problem, scale = (problem, None) if Part.OPEN_CLOCK in without else on_open_clock(problem)
    return _space_for(problem, scale, bound, branching, without)


def relaxed_space_for(problem: Problem, without: Parts) -> Space | None:
    """That of an easier problem whose optimum is a lower bound, if there is one worth searching."""
    relaxed = None if Part.RELAXED_CLOCK in without else relaxed_on_open_clock(problem)
    return None if relaxed is None else _space_for(*relaxed, "auto", "auto", without)


def _space_for(
    problem: Problem, scale: Scale | None, bound: str, branching: str, without: Parts
) -> Space:
    network = None if problem.plain and Part.PLAIN_SPACE not in without else network_of(problem)
    rule = _rule_for(network, bound, branching)

    def general(network: Network) -> Space:
        from gpu_pfsp.spaces.general.space import GeneralSpace  # A plain run starts without it.
        from gpu_pfsp.spaces.general.tree import GeneralTree

        return GeneralSpace(GeneralTree(network, rule, scale, without, bound == "auto"))

    if network is not None:
        return general(network)
    moves = general(network_of(problem)).moves if Part.PLAIN_INSERTION in without else None
    return PlainSpace(problem.instance.ticks.times, rule, bound, scale, without, moves)
