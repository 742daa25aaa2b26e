"""The objectives. Each is one class, which gives a job's term and says what holds for it.

The value of an order is the sum of its jobs' terms, or the largest of them. No term falls when its
job ends later, so the earliest schedule of an order is its best.

A bound or a heuristic asks for the property that it needs, and never for an objective's name. Every
property is false unless a class says otherwise, so a new objective gets no bound by accident.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.ticks import Ticks
from gpu_pfsp.model.units import Unit


@dataclass(frozen=True)
class Objective(ABC):
    """What to minimise. Its methods count jobs from 0 and time in ticks."""

    name: ClassVar[str]  # in options and files
    label: ClassVar[str]  # in reports

    is_sum: ClassVar[bool] = False
    """The value is the sum of the terms. Else it is the largest term."""

    is_weighted: ClassVar[bool] = False
    """The jobs' weights count."""

    is_late_count: ClassVar[bool] = False
    """It is the sum of the weights of the jobs that end after their dates, and so is no time."""

    is_setup_time: ClassVar[bool] = False
    """It is the sum of all set-ups, whenever the jobs end."""

    is_weighted_tardiness: ClassVar[bool] = False
    """It is the sum of `weight * max(0, end - date)`. Flow time is, with the releases as dates.
    Smith's rule, the flow bound and dominance's trade of time for cost need that."""

    is_longest_path: ClassVar[bool] = False
    """It is the largest `end - date`: a longest path, which can be measured from either end.
    Branching at both ends, Jackson's rule, the delay bound and the subset tables need that."""

    is_last_end: ClassVar[bool] = False
    """It is the time at which the last job ends. The plain space and the open clock need that."""

    has_every_job_late: ClassVar[bool] = False
    """No job can end before its date, so the dates only shift the value by a constant."""

    needs_due_dates: ClassVar[bool] = False
    may_be_negative: ClassVar[bool] = False

    @abstractmethod
    def term(self, end: int, date: int, weight: int) -> int:
        """Of a job that ends at `end`. `date` is its entry of `dates`."""

    def dates(self, ticks: Ticks) -> np.ndarray:
        """For each job, the time from which its term counts, or NEVER."""
        if self.needs_due_dates and ticks.due is not None:
            return ticks.due
        return np.zeros(len(ticks.times), np.int64)

    def weights(self, ticks: Ticks) -> np.ndarray:
        if self.is_weighted and ticks.weights is not None:
            return ticks.weights
        return np.ones(len(ticks.times), np.int64)

    def value(self, ticks: Ticks, ends: Iterable[tuple[int, int]], setup: int = 0) -> int:
        """From pairs of a job and its end, and the sum of all set-ups."""
        dates, weights = self.dates(ticks).tolist(), self.weights(ticks).tolist()
        terms = (self.term(end, dates[job], weights[job]) for job, end in ends)
        return sum(terms) + setup * self.is_setup_time if self.is_sum else max(terms)

    def unit(self, of_times: Unit, of_weights: Unit) -> Unit:
        if self.is_late_count:
            return of_weights
        return of_times.times(of_weights) if self.is_weighted else of_times

    def deadlines(self, ticks: Ticks, value: int) -> np.ndarray | None:
        """Those that an order meets exactly if it has at most this value, where there are such."""
        dates = self.dates(ticks)
        if self.is_longest_path:
            return np.array([min(date + value * (date < NEVER), NEVER) for date in dates.tolist()])
        if self.needs_due_dates and value == 0:
            return np.where(self.weights(ticks) > 0, dates, NEVER)
        return None

    @property
    def parts(self) -> Sequence[tuple["Objective", int]]:
        """The objectives whose values it adds up, each with its factor."""
        return [(self, 1)]


class Makespan(Objective):
    """The latest end of any job."""

    name, label = "makespan", "Makespan"
    is_longest_path = is_last_end = has_every_job_late = True

    def term(self, end: int, date: int, weight: int) -> int:
        return end


class FlowTime(Objective):
    """The weighted sum of the times from each job's release to its end."""

    name, label = "flowtime", "Flow time"
    is_sum = is_weighted = is_weighted_tardiness = has_every_job_late = True

    def term(self, end: int, date: int, weight: int) -> int:
        return weight * (end - date)

    def dates(self, ticks: Ticks) -> np.ndarray:
        return super().dates(ticks) if ticks.release is None else ticks.release


class Tardiness(Objective):
    """The weighted sum of the times by which jobs end after their due dates."""

    name, label = "tardiness", "Tardiness"
    is_sum = is_weighted = is_weighted_tardiness = needs_due_dates = True

    def term(self, end: int, date: int, weight: int) -> int:
        return weight * max(0, end - date)


class Lateness(Objective):
    """The most by which any job ends after its due date. A job without one does not count."""

    name, label = "lateness", "Lateness"
    is_longest_path = needs_due_dates = may_be_negative = True

    def term(self, end: int, date: int, weight: int) -> int:
        return -NEVER if date == NEVER else end - date


class LateJobs(Objective):
    """The sum of the weights of the jobs that end after their due dates."""

    name, label = "late-jobs", "Late jobs"
    is_sum = is_weighted = is_late_count = needs_due_dates = True

    def term(self, end: int, date: int, weight: int) -> int:
        return weight * (end > date)


class SetupTime(Objective):
    """The sum of all set-ups, on all machines, the first ones included."""

    name, label = "setup", "Set-up time"
    is_sum = is_setup_time = True

    def term(self, end: int, date: int, weight: int) -> int:
        return 0


@dataclass(frozen=True)
class Blend(Objective):
    """A sum of objectives with factors. It is how the search holds one while it improves the next.

    No user names one: see stages.py. At most one of its parts is a longest path.
    """

    name, label = "blend", "Blend"
    is_sum = True
    factors: tuple[tuple[Objective, int], ...]

    def term(self, end: int, date: int, weight: int) -> int:
        raise NotImplementedError("each part has its own terms")

    def value(self, ticks: Ticks, ends: Iterable[tuple[int, int]], setup: int = 0) -> int:
        listed = list(ends)
        return sum(factor * part.value(ticks, listed, setup) for part, factor in self.factors)

    @property
    def parts(self) -> Sequence[tuple[Objective, int]]:
        return self.factors


OBJECTIVES: dict[str, Objective] = {
    each.name: each
    for each in (Makespan(), FlowTime(), Tardiness(), Lateness(), LateJobs(), SetupTime())
}


def objective_named(name: str | Objective) -> Objective:
    if isinstance(name, Objective):
        return name
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"objective must be one of {', '.join(OBJECTIVES)}, not {name!r}")
    return OBJECTIVES[name]


def objectives_named(names: Any) -> tuple[Objective, ...]:
    """From a list of names, or a text with commas between them."""
    if isinstance(names, str):
        names = [name.strip() for name in names.split(",")]
    listed = tuple(map(objective_named, names if isinstance(names, list | tuple) else [names]))
    if not listed:
        raise InputError("objective must name at least one objective")
    for twice in (each for each in listed if listed.count(each) > 1):
        raise InputError(f"objective names {twice.name} twice")
    return listed
