"""An instance together with what to minimise and how jobs may move."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.closed import OpenTime, merged
from gpu_pfsp.model.constraints import Constraints
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.fields.precedence import broken_pair
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.least_setups import least_setup_time
from gpu_pfsp.model.objective import OBJECTIVES, Objective, objective_named
from gpu_pfsp.model.old_plan import OldPlan
from gpu_pfsp.model.recursion import Recursion
from gpu_pfsp.model.rule import Rule, spot_check
from gpu_pfsp.model.ticks import exact_sum
from gpu_pfsp.model.units import Unit


@dataclass(frozen=True)
class Problem:
    """What the search solves. Its methods count jobs from 0 and time in ticks."""

    instance: Instance
    objective: Objective = OBJECTIVES["makespan"]
    no_wait: bool = False
    blocking: bool = False
    rule: Rule | None = None
    # The search is given none of these: stages.py turns them into problems without.
    later: tuple[Objective, ...] = ()  # among the optima of `objective`, in order of importance
    first: tuple[int, ...] = ()  # the jobs that come first, in this order
    old_plan: OldPlan | None = None

    def __post_init__(self) -> None:
        for flag in (each.name for each in fields(self) if each.type is bool):
            value = getattr(self, flag)
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{flag} must be true or false, not {value!r}")
            object.__setattr__(self, flag, bool(value))
        object.__setattr__(self, "objective", objective_named(self.objective))
        self._check_due_dates()
        self._check_size()
        if self.instance.ticks.closed is not None:
            self._refuse_postponed_starts("closed times")
        if self.rule is not None:
            self._check_rule(self.rule)

    @cached_property
    def recursion(self) -> Recursion:
        return Recursion(self.instance, self.no_wait, self.blocking, self.rule)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """In a pickle from release 22656f0 or before, the objective is its name."""
        vars(self).update(state, objective=objective_named(state["objective"]))

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self.objective, *self.later

    @property
    def broken_by_first(self) -> tuple[int, int] | None:
        """A precedence that no order can keep if the first jobs are to come first."""
        return broken_pair(self.instance.ticks.precedence, self.first)

    @property
    def flags(self) -> dict[str, Any]:
        """How jobs may move, by the keywords of `solve`."""
        others = "instance", "objective", "later", "first", "old_plan"
        names = (each.name for each in fields(self) if each.name not in others)
        return {name: getattr(self, name) for name in names}

    @property
    def constraints(self) -> Constraints:
        """Every field of the instance and every flag that can change a schedule."""
        return Constraints.among(
            self.instance.ticks.present() | self.flags | {"first": self.first or None}
        )

    @property
    def plain(self) -> bool:
        """Whether this is the makespan without any constraint."""
        return self.objective.is_last_end and not self.constraints

    def require_plain(self, what: str) -> None:
        others = [each.name for each in self.objectives if not each.is_last_end]
        if others := others + self.constraints.other_than(()) + ["replan"] * bool(self.old_plan):
            raise InputError(
                f"{what} is for the makespan without constraints, "
                f"and this problem has {', '.join(others)}"
            )

    @cached_property
    def unit(self) -> Unit:
        """The unit of the objective."""
        return self.unit_of(self.objective)

    def unit_of(self, objective: Objective) -> Unit:
        return objective.unit(self.instance.unit, self.instance.weight_unit)

    @cached_property
    def latest_end(self) -> int:
        """No job of any order's earliest schedule ends later, unless a rule delays it."""
        ticks = self.instance.ticks
        first = 0 if ticks.release is None else int(ticks.release.max())
        if ticks.windows is not None:
            first = max(first, int(ticks.windows[:, :, 0].max()))
        work = exact_sum(ticks.times) + (0 if ticks.lags is None else exact_sum(ticks.lags))
        if ticks.setups is not None:  # A job waits once, for the longest set-up on any machine.
            work += int(ticks.setups.max(axis=(0, 1)).sum(dtype=object))
        if ticks.first_setups is not None:
            work += int(ticks.first_setups.max())
        # While every machine is open, some work, set-up or lag on the critical path goes on.
        together = OpenTime(merged(pair for each in ticks.closed or () for pair in each.tolist()))
        return together.first_open(together.finish(first, work))

    def value(self, order: Iterable[int]) -> int | None:
        """The objective of an order, or None if it is not feasible."""
        values = self.values(order, [self.objective])
        return None if values is None else values[0]

    def values(
        self, order: Iterable[int], objectives: Sequence[Objective] = ()
    ) -> list[int] | None:
        """Of these objectives, or of the problem's own. None if the order is not feasible."""
        jobs, ends, setup, ticks = list(map(int, order)), [], 0, self.instance.ticks
        if broken_pair(ticks.precedence, jobs) or tuple(jobs[: len(self.first)]) != self.first:
            return None
        for row in self.recursion.rows(jobs):
            if not self.recursion.in_time(row):
                return None
            ends.append((row.job, row.end))
            setup += sum(row.setups)
        return [each.value(ticks, ends, setup) for each in objectives or self.objectives]

    def least(self, objective: Objective) -> int:
        """No order has less: every job needs its own times and lags from its release on."""
        ticks = self.instance.ticks
        ends = ticks.times.sum(axis=1) + (0 if ticks.release is None else ticks.release)
        ends += 0 if ticks.lags is None else ticks.lags.sum(axis=1)
        setup = self.least_setup_time if objective.is_setup_time else 0
        return objective.value(ticks, enumerate(ends.tolist()), setup)

    @cached_property
    def least_setup_time(self) -> int:
        return least_setup_time(self.instance.ticks)

    def _check_due_dates(self) -> None:
        due = self.instance.ticks.due
        for objective in self.objectives:
            if objective.needs_due_dates and (due is None or (due == NEVER).all()):
                raise InputError(
                    f"the objective {objective.name} needs due dates, and the instance has no 'due'"
                )

    def _check_size(self) -> None:
        instance, latest = self.instance, self.latest_end
        if latest >= NEVER:
            raise InputError("the times are too large: a schedule's length could pass 63 bits")
        for objective in self.objectives:
            ends = ((job, latest) for job in range(instance.jobs))
            if objective.value(instance.ticks, ends, latest * instance.machines) >= NEVER:
                raise InputError(
                    f"the times and weights are too large: the {objective.name} could pass 63 bits"
                )

    def _refuse_postponed_starts(self, what: str) -> None:
        """Refuse what is met by starting later, which needs operations of a fixed length."""
        ticks, jobs = self.instance.ticks, range(self.instance.jobs)
        if self.no_wait:
            other = "no_wait"
        elif any(self.recursion.max_waits(job) for job in jobs):
            other = "max_waits (longest waits)"
        elif ticks.windows is not None and ticks.windows[:, :, 0].any():
            other = "the lower end of windows"
        else:
            return
        raise InputError(
            f"{what} cannot combine with {other}: that is met by starting an operation later, "
            "which could change how long it takes"
        )

    def _check_rule(self, rule: Rule) -> None:
        ticks = self.instance.ticks
        if not isinstance(rule, Rule):
            raise InputError("rule must be a gpu_pfsp.Rule, such as Rule(finish)")
        if ticks.closed is not None:
            raise InputError("rule cannot combine with closed times: put the pauses in the rule")
        self._refuse_postponed_starts("rule")
        if self.instance.unit.scale != 1:
            raise InputError("rule needs whole-number times: give them in a smaller unit")
        # A rule stretches the schedule, so look as far as one real schedule reaches, if further.
        reach = max(row.end for row in self.recursion.rows(range(self.instance.jobs)))
        spot_check(rule, ticks.times, min(max(self.latest_end, reach), NEVER // 2))


def checked_order(
    order: Iterable[int], jobs: int, *, first: int = 0, name: str = "order", whole: bool = True
) -> tuple[int, ...]:
    """`order`, whose jobs count from `first`, as a permutation of 0..jobs-1, or a part of one."""
    last = first + jobs - 1
    expected = f"{name} must list each job from {first} to {last} {'' if whole else 'at most '}once"
    try:
        numbers = [operator.index(job) for job in order]
    except TypeError:
        raise InputError(f"{expected}, as whole numbers") from None
    seen = set()
    for job in numbers:
        if not first <= job <= last:
            raise InputError(f"{expected}: there is no job {job}")
        if job in seen:
            raise InputError(f"{expected}: job {job} appears twice")
        seen.add(job)
    if whole and len(seen) < jobs:
        raise InputError(f"{expected}: job {min(set(range(first, last + 1)) - seen)} is missing")
    return tuple(job - first for job in numbers)
