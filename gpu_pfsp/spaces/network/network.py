"""A problem as the general space sees it: its arcs, and a *cost* that is never negative.

Each job has a *term*, and the cost is the sum of the terms or the largest of them:

    weighted tardiness   weight * max(0, end - date)
    a longest path       end + date, where `date` is a tail: the latest due date less the job's own

The objective is the cost plus a constant. A longest path can also be measured from the last job, so
a node then has up to three states, one for each *direction* in which arcs are followed.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields.numbers import NEVER, rounding_advice
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.network.arcs import Arcs, forward_arcs
from gpu_pfsp.spaces.network.paths import latest_ends

# The directions: forward through the prefix, backward through the suffix to find the cost, and
# backward through the suffix to find whether it keeps the deadlines.
PREFIX, SUFFIX, SUFFIX_DEADLINES = range(3)

# The constraints that arcs.py and general/recursion.py implement. Any other is refused.
KNOWN_CONSTRAINTS = (
    *("release", "deadline", "windows", "setups", "skips", "lags", "max_waits"),
    *("no_wait", "blocking", "precedence", "closed", "rule"),
)
# Under any other, a critical path may turn back within a job in ways that `latest_ends` does not
# know.
_KEEP_PATHS_SHORT = (
    *("release", "deadline", "windows", "setups", "skips", "lags", "max_waits"),
    *("no_wait", "blocking", "precedence"),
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
    ticks, objective, jobs = problem.instance.ticks, problem.objective, problem.instance.jobs
    summed, weights, due = objective.is_sum, objective.weights(ticks), objective.dates(ticks)
    heaviest_last = sorted(weights.tolist())
    most = NEVER // max(_HEADROOM, sum(heaviest_last) + 1 if summed else 1)
    if problem.latest_end > most or due.min() < -most:
        raise InputError(
            f"times: the bounds for this model could pass 63 bits"
            f"{rounding_advice(problem.instance.unit)}"
        )
    arcs, last_lags = forward_arcs(problem)
    ends = _latest_ends(problem, arcs) if problem.rule is None else [most] * jobs
    latest_end = ends[-1]
    arcs = arcs._replace(sinks=_sinks(problem, arcs, last_lags, latest_end))

    due = np.where(due == NEVER, NEVER, due - last_lags)
    if summed:  # What is overdue at the start is so in every order.
        offset = int(np.maximum(-due, 0).astype(object) @ weights.astype(object))
        dates = np.clip(due, 0, latest_end)
        max_cost = sum(weight * end for weight, end in zip(heaviest_last, ends, strict=True))
    else:  # A job that is due this much later than the first is never the latest.
        first = int(due.min())
        due = np.minimum(due, min(first + latest_end, NEVER))
        offset, dates = -int(due.max()), due.max() - due
        max_cost = latest_end + int(dates.max())
    return Network(problem, offset, max_cost, latest_end, dates, weights, arcs)


def _sinks(problem: Problem, arcs: Arcs, last_lags: np.ndarray, latest_end: int) -> np.ndarray:
    ticks, sinks = problem.instance.ticks, arcs.sinks.copy()
    if ticks.windows is not None:
        closes = np.clip(ticks.windows[:, :, 1], -1, latest_end)
        sinks[:, :-1] = (latest_end - closes + arcs.times) * (closes < latest_end) * arcs.visits
    if ticks.deadline is not None:
        sinks[:, -1] = latest_end - np.clip(ticks.deadline - last_lags, -1, latest_end)
    return sinks


def _refuse_the_unknown(problem: Problem) -> None:
    objective = problem.objective
    if not (objective.is_weighted_tardiness or objective.is_longest_path):
        raise InputError(f"the search has no recursion for the objective {objective.name}")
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
    return [last_release + end for end in latest_ends(arcs.spans, setups, buffered, bool(blocked))]
