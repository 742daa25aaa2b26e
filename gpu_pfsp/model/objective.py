"""The objectives. Each is one class, which gives a job's term and says what holds for it.

The value of an order is the sum of its jobs' terms, or the largest of them. No term falls when its
job ends later, so the earliest schedule of an order is its best.

A bound or a heuristic asks for the property that it needs, and never for an objective's name. Every
property is false unless a class says otherwise, so a new objective gets no bound by accident.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.ticks import Ticks


@dataclass(frozen=True)
class Objective(ABC):
    """What to minimise. Its methods count jobs from 0 and time in ticks."""

    name: ClassVar[str]  # in options and files
    label: ClassVar[str]  # in reports

    is_sum: ClassVar[bool] = False
    """The value is the sum of the terms, and jobs have weights. Else it is the largest term."""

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
        if self.is_sum and ticks.weights is not None:
            return ticks.weights
        return np.ones(len(ticks.times), np.int64)

    def value(self, ticks: Ticks, ends: Iterable[tuple[int, int]]) -> int:
        """From pairs of a job and its end."""
        dates, weights = self.dates(ticks).tolist(), self.weights(ticks).tolist()
        terms = (self.term(end, dates[job], weights[job]) for job, end in ends)
        return sum(terms) if self.is_sum else max(terms)


class Makespan(Objective):
    """The latest end of any job."""

    name, label = "makespan", "Makespan"
    is_longest_path = is_last_end = has_every_job_late = True

    def term(self, end: int, date: int, weight: int) -> int:
        return end


class FlowTime(Objective):
    """The weighted sum of the times from each job's release to its end."""

    name, label = "flowtime", "Flow time"
    is_sum = is_weighted_tardiness = has_every_job_late = True

    def term(self, end: int, date: int, weight: int) -> int:
        return weight * (end - date)

    def dates(self, ticks: Ticks) -> np.ndarray:
        return super().dates(ticks) if ticks.release is None else ticks.release


class Tardiness(Objective):
    """The weighted sum of the times by which jobs end after their due dates."""

    name, label = "tardiness", "Tardiness"
    is_sum = is_weighted_tardiness = needs_due_dates = True

    def term(self, end: int, date: int, weight: int) -> int:
        return weight * max(0, end - date)


class Lateness(Objective):
    """The most by which any job ends after its due date. A job without one does not count."""

    name, label = "lateness", "Lateness"
    is_longest_path = needs_due_dates = may_be_negative = True

    def term(self, end: int, date: int, weight: int) -> int:
        return -NEVER if date == NEVER else end - date


OBJECTIVES: dict[str, Objective] = {
    each.name: each for each in (Makespan(), FlowTime(), Tardiness(), Lateness())
}


def objective_named(name: str | Objective) -> Objective:
    if isinstance(name, Objective):
        return name
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"objective must be one of {', '.join(OBJECTIVES)}, not {name!r}")
    return OBJECTIVES[name]
