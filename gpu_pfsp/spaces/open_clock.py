"""When all machines share their closed times, a clock that stops with them removes the calendar."""

import copy
import dataclasses
from dataclasses import dataclass, field

import numpy as np

from gpu_pfsp.model.closed import OpenTime
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.scale import Scale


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

    A lag runs on while the shop is closed, and an operation of no length ends after a pause at the
    same open time as others end before it. Only a makespan keeps its order on the other clock.
    """
    ticks = problem.instance.ticks
    if ticks.closed is None or problem.objective != "makespan":
        return problem, None
    shared = all(np.array_equal(ticks.closed[0], each) for each in ticks.closed)
    instant = ticks.times == 0 if ticks.skips is None else (ticks.times == 0) & ~ticks.skips
    if not shared or instant.any() or (ticks.lags is not None and ticks.lags.any()):
        return problem, None
    calendar = OpenTime(ticks.closed[0].tolist())
    worked = np.vectorize(lambda t: t if t == NEVER else calendar.worked(int(t)), [np.int64])
    moments = {name: getattr(ticks, name) for name in ("release", "deadline", "windows")}
    moments = {name: worked(values) for name, values in moments.items() if values is not None}
    instance = copy.copy(problem.instance)
    vars(instance)["ticks"] = dataclasses.replace(ticks, closed=None, **moments)
    return dataclasses.replace(problem, instance=instance), OpenClock(calendar=calendar)
