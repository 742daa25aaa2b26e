"""Which space a problem has."""

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.network.arcs import Model, model_of
from gpu_pfsp.spaces.network.neighbours import never_waits
from gpu_pfsp.spaces.open_clock import on_open_clock
from gpu_pfsp.spaces.plain.space import PlainSpace
from gpu_pfsp.spaces.protocol import Space

_RULES = {
    "auto": Branching.MIN_GAP,
    "forward": Branching.FORWARD,
    "backward": Branching.BACKWARD,
    "min-branch": Branching.MIN_BRANCH,
    "min-min": Branching.MIN_MIN,
}


def _rule_for(model: Model | None, bound: str, branching: str) -> Branching:
    """Plain makespan needs no model."""
    if model is None:
        return Branching.FORWARD if bound == "paper" else _RULES[branching]
    if bound == "paper":
        raise InputError("bound paper is for the makespan without constraints")
    if not model.has_mirror and branching not in ("auto", "forward"):
        raise InputError(
            f"branching {branching} needs two ends, and this model branches forward: "
            "flow time, tardiness, closed times and rules have no mirror image"
        )
    # Where no job waits, a prefix is little more than its last job, and dominance does most.
    no_wait = model.problem.instance.machines > 1 and never_waits(model.forward)
    forward = branching == "auto" and (no_wait or not model.has_mirror)
    return Branching.FORWARD if forward else _RULES[branching]


def branching_of(problem: Problem, bound: str, branching: str) -> Branching:
    """The rule that these options mean for this problem."""
    problem, _ = on_open_clock(problem)
    return _rule_for(None if problem.plain else model_of(problem), bound, branching)


def space_for(problem: Problem, bound: str = "machine", branching: str = "auto") -> Space:
    problem, scale = on_open_clock(problem)
    model = None if problem.plain else model_of(problem)
    rule = _rule_for(model, bound, branching)
    if model is None:
        return PlainSpace(problem.instance.ticks.times, rule, bound, scale)
    from gpu_pfsp.spaces.general.space import ConstrainedSpace
    from gpu_pfsp.spaces.general.tree import ShopTree

    return ConstrainedSpace(ShopTree(model, rule, scale), bound)
