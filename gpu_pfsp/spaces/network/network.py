"""A problem as the general space sees it: its arcs, and its costs as costs.py has them.

A longest path can also be measured from the last job, so a node then has up to three states, one
for each *direction* in which arcs are followed.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields.numbers import NEVER, rounding_advice
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.network.arcs import Arcs, forward_arcs
from gpu_pfsp.spaces.network.costs import Extras, costs_of, weight_on_time
from gpu_pfsp.spaces.network.paths import latest_ends

# The directions: forward through the prefix, backward through the suffix to find the cost, and
# backward through the suffix to find whether it keeps the deadlines.
PREFIX, SUFFIX, SUFFIX_DEADLINES = range(3)

# The constraints that arcs.py and general/recursion.py implement. Any other is refused.
KNOWN_CONSTRAINTS = (
    *("release", "deadline", "windows", "setups", "skips", "lags", "max_waits"),
    *("first_setups", "no_wait", "blocking", "precedence", "closed", "rule"),
)
# Under any other, a critical path may turn back within a job in ways that `latest_ends` does not
# know.
_KEEP_PATHS_SHORT = (
    *("release", "deadline", "windows", "setups", "skips", "lags", "max_waits"),
    *("first_setups", "no_wait", "blocking", "precedence"),
)
_HEADROOM = 16  # the bounds add up several times, which must stay within 63 bits


class Network(NamedTuple):
    problem: Problem
    offset: int  # the objective is the cost plus this
    max_cost: int  # no order costs more, feasible or not
    latest_end: int  # no event of any order is later
    dates: np.ndarray  # [job]: the due date under a sum, and the tail under a maximum
    weights: np.ndarray
    forward: Arcs
    extras: Extras | None = None  # of a sum that is more than a weighted tardiness

    @property
    def has_tardiness(self) -> bool:
        """Whether the cost is at least the weighted tardiness by `dates` and `weights`."""
        return any(part.is_weighted_tardiness for part, _ in self.problem.objective.parts)

    @property
    def summed(self) -> bool:
        return self.problem.objective.is_sum

    @property
    def has_deadlines(self) -> bool:
        """Whether a deadline, or the upper end of a window, can bind."""
        return bool(self.forward.sinks.any())

    @property
    def closed(self) -> tuple[np.ndarray, ...] | None:
        closed = self.problem.instance.ticks.closed
        return closed if closed is not None and any(map(len, closed)) else None

    @property
    def time_dependent(self) -> bool:
        """Whether the length of an operation depends on its start."""
        return self.problem.rule is not None or self.closed is not None

    @property
    def has_mirror(self) -> bool:
        """Whether an order can be built from its last job too."""
        reversible = self.problem.constraints.all(lambda each: each.is_reversible)
        return self.problem.objective.is_longest_path and reversible

    @property
    def cost_sinks(self) -> np.ndarray:
        """The tails, as sinks."""
        sinks = np.zeros_like(self.forward.sinks)
        sinks[:, -1] = 0 if self.summed else self.dates
        return sinks

    def directions(self) -> list[Arcs]:
        """The arcs of PREFIX, SUFFIX and SUFFIX_DEADLINES, as far as the problem has those."""
        sinks = [self.cost_sinks, self.forward.sinks][: self.has_mirror * (1 + self.has_deadlines)]
        return [self.forward, *map(self.forward.mirrored, sinks)]


def network_of(problem: Problem) -> Network:
    _refuse_the_unknown(problem)
    ticks, jobs = problem.instance.ticks, problem.instance.jobs
    most = NEVER // max(_HEADROOM, (weight_on_time(problem) + 1) * len(problem.objective.parts))
    earliest_date = min(part.dates(ticks).min() for part, _ in problem.objective.parts)
    if max(problem.latest_end, 1) > most or earliest_date < -most:
        raise InputError(
            f"times: the bounds for this model could pass 63 bits"
            f"{rounding_advice(problem.instance.unit)}"
        )
    arcs, last_lags = forward_arcs(problem)
    ends = _latest_ends(problem, arcs) if problem.rule is None else [most] * jobs
    latest_end = ends[-1]
    arcs = arcs._replace(sinks=_sinks(problem, arcs, last_lags, latest_end))
    offset, max_cost, dates, weights, extras = costs_of(problem, arcs, last_lags, ends)
    return Network(problem, offset, max_cost, latest_end, dates, weights, arcs, extras)


def _sinks(problem: Problem, arcs: Arcs, last_lags: np.ndarray, latest_end: int) -> np.ndarray:
    ticks, sinks = problem.instance.ticks, arcs.sinks.copy()
    if ticks.windows is not None:
        closes = np.clip(ticks.windows[:, :, 1], -1, latest_end)
        sinks[:, :-1] = (latest_end - closes + arcs.times) * (closes < latest_end) * arcs.visits
    if ticks.deadline is not None:
        sinks[:, -1] = latest_end - np.clip(ticks.deadline - last_lags, -1, latest_end)
    return sinks


def _refuse_the_unknown(problem: Problem) -> None:
    for part, _ in problem.objective.parts:
        sums = part.is_weighted_tardiness or part.is_late_count or part.is_setup_time
        if not (sums or part.is_longest_path):
            raise InputError(f"the search has no recursion for the objective {part.name}")
    if unknown := problem.constraints.other_than(KNOWN_CONSTRAINTS):
        raise InputError(f"the search has no recursion for the constraint {unknown[0]}")


def _latest_ends(problem: Problem, arcs: Arcs) -> list[int]:
    """For each position, a time by which its job has ended in every order."""
    if not problem.constraints.all(lambda each: each.has_fixed_durations):
        return [problem.latest_end] * len(arcs.times)
    setups = 0 if arcs.setups is None else arcs.setups.max(axis=(0, 1))
    may_wait = bool((arcs.max_spans[arcs.visits] == NEVER).all())
    may_wait &= not problem.constraints.other_than(_KEEP_PATHS_SHORT)
    buffered, blocked = (
        may_wait and not arcs.blocking,
        may_wait and arcs.blocking and arcs.visits.all(),
    )
    last_release = int(arcs.releases.max())  # From then on, nothing is held back.
    last_release += 0 if arcs.first_setups is None else int(arcs.first_setups.max())
    return [last_release + end for end in latest_ends(arcs.spans, setups, buffered, bool(blocked))]
