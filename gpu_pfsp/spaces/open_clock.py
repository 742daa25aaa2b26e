"""The *open clock* stops while the shop is closed, and so removes a calendar that all share."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np

from gpu_pfsp.model.closed import OpenTime, common_periods
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import with_ticks
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.scale import Scale

# These mean the same on both clocks. A lag does not: it runs on while the shop is closed. Longest
# waits pass only where they have no effect, since `Problem` refuses any others beside closed times.
_KNOWN_CONSTRAINTS = (
    *("closed", "release", "deadline", "windows", "setups", "skips", "blocking", "precedence"),
    *("first_setups", "max_waits"),
)


@dataclass(frozen=True)
class OpenClock(Scale):
    """The cost is the open time up to the makespan."""

    calendar: OpenTime = field(default_factory=OpenTime)

    def objective(self, cost: int) -> int:
        return self.calendar.finish(0, cost)

    def cost(self, objective: int) -> int:
        return self.calendar.worked(objective - 1) + 1 if objective > 0 else 0


def on_open_clock(problem: Problem) -> tuple[Problem, OpenClock | None]:
    """The problem without its calendar, if that has the same best orders.

    An operation of no length prevents that: it ends after a pause at the same open time as others
    end before it. And only the time of the last end ranks the orders alike on both clocks.
    """
    ticks, unknown = problem.instance.ticks, problem.constraints.other_than(_KNOWN_CONSTRAINTS)
    if ticks.closed is None or unknown or not problem.objective.is_last_end:
        return problem, None
    shared = all(np.array_equal(ticks.closed[0], each) for each in ticks.closed)
    instant = ticks.times == 0 if ticks.skips is None else (ticks.times == 0) & ~ticks.skips
    if not shared or instant.any():
        return problem, None
    return _without_calendar(problem, OpenTime(ticks.closed[0].tolist()))


def relaxed_on_open_clock(problem: Problem) -> tuple[Problem, OpenClock] | None:
    """Where the open clock is not exact, a problem on it in which no order is worse.

    Its clock stops only while every machine is closed, and it has no lags.
    """
    ticks, unknown = (
        problem.instance.ticks,
        problem.constraints.other_than([*_KNOWN_CONSTRAINTS, "lags"]),
    )
    if (
        ticks.closed is None
        or unknown
        or not problem.objective.is_last_end
        or on_open_clock(problem)[1]
    ):
        return None
    return _without_calendar(
        problem, OpenTime(common_periods([each.tolist() for each in ticks.closed]))
    )


def _without_calendar(problem: Problem, calendar: OpenTime) -> tuple[Problem, OpenClock]:
    ticks = problem.instance.ticks
    worked = np.vectorize(lambda t: t if t == NEVER else calendar.worked(int(t)), [np.int64])
    moments = {name: getattr(ticks, name) for name in ("release", "deadline", "windows")}
    moments = {name: worked(values) for name, values in moments.items() if values is not None}
    instance = with_ticks(problem.instance, closed=None, lags=None, **moments)
    return dataclasses.replace(problem, instance=instance), OpenClock(calendar=calendar)
