"""What one given order achieves, and how much room each of its operations has."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from gpu_pfsp.errors import InputError
from gpu_pfsp.markup import html_facts, html_table
from gpu_pfsp.model.dates import date_text, read_moment, seconds_in, unit_seconds
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.fields.precedence import broken_pair
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.intervals import critical_path, last_to_end, latest_ends
from gpu_pfsp.model.orders import read_order
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import ObjectiveValue
from gpu_pfsp.model.recursion import Row
from gpu_pfsp.model.schedule import (
    JobSpan,
    Operation,
    changes,
    job_spans,
    objective_values,
    operation_entry,
    operations,
    problem_entries,
)
from gpu_pfsp.model.units import quantity

_MOST_LINKS = 10**6


@dataclass(frozen=True, slots=True)
class TimedOperation(Operation):
    """An operation with the interval in which it may end. An infeasible order has no interval."""

    latest_end: float | None
    slack: float | None

    @property
    def earliest_end(self) -> float:
        return self.end


@dataclass(frozen=True)
class Violation:
    """The first operation that cannot end in time, or the first job that comes too early."""

    job: int
    machine: int
    constraint: str
    """`window`, `deadline` or `horizon`; or `precedence` or `first`, which have no limit or end."""
    limit: float | None
    earliest_end: float | None
    message: str


class LateJob(NamedTuple):
    job: int
    late_by: float
    chain: tuple[tuple[int, int], ...]
    """(job, machine) pairs, each of which holds back the next, up to the job's last operation."""


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """What `evaluate` found. Jobs and machines count from 0, and values are in the user's units."""

    feasible: bool
    objective_name: str
    objective: float | None
    order: tuple[int, ...]
    horizon: float
    violation: Violation | None
    critical_path: tuple[tuple[int, int], ...] = field(repr=False)
    """(job, machine) pairs that lead to the last operation, or to the violation."""
    schedule: tuple[TimedOperation, ...] = field(repr=False)
    _problem: Problem = field(repr=False, compare=False)

    @cached_property
    def objectives(self) -> tuple[ObjectiveValue, ...]:
        """The value of each that was asked for. None has a bound."""
        values = self._problem.values(self.order) if self.feasible else None
        return objective_values(self._problem, values)

    @cached_property
    def late(self) -> tuple[LateJob, ...]:
        """The jobs that end after their due dates. After a million links, the chains are empty."""
        rows, links, found = {row.job: row for row in self._rows}, 0, []
        for span in self._spans:
            if span.late_by:
                last = span.job, rows[span.job].route[-1]
                fits = links < _MOST_LINKS
                chain = critical_path(self._problem.recursion, self._rows, *last) if fits else ()
                links += len(chain)
                found.append(LateJob(span.job, span.late_by, tuple(chain)))
        return tuple(found)

    @cached_property
    def _rows(self) -> list[Row]:
        return list(self._problem.recursion.rows(self.order))

    @cached_property
    def _spans(self) -> tuple[JobSpan, ...]:
        return job_spans(self._problem.instance, self._rows)

    def _repr_html_(self) -> str:
        """The values, and a row for each operation, for a notebook."""
        instance, critical = self._problem.instance, set(self.critical_path)
        jobs, machines = instance.job_names, instance.machine_names
        labels = (each.label for each in self._problem.objectives)
        facts = [(label, str(x.value)) for label, x in zip(labels, self.objectives, strict=True)]
        facts = [("Infeasible", self.violation.message)] if self.violation else facts
        rows = [
            (
                *(jobs[op.job], machines[op.machine], op.start, op.end, op.latest_end, op.slack),
                "*" * ((op.job, op.machine) in critical),
            )
            for op in self.schedule
        ]
        headings = "Job", "Machine", "Start", "Earliest end", "Latest end", "Slack", "Critical"
        return html_facts([*facts, ("Horizon", str(self.horizon))]) + html_table(headings, rows)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs and machines count from 1."""
        broken, names = self.violation, self._problem.instance.job_names

        def links(path: Iterable[tuple[int, int]]) -> list[dict[str, int]]:
            return [{"job": job + 1, "machine": machine + 1} for job, machine in path]

        return {
            **problem_entries(self._problem),
            "feasible": self.feasible,
            "objective": self.objective,
            "objectives": [{"name": each.name, "value": each.value} for each in self.objectives],
            "order": [job + 1 for job in self.order],
            "order_names": [names[job] for job in self.order],
            **{key: list(each) for key, each in changes(self._problem, self._spans).items()},
            "horizon": self.horizon,
            "violation": broken
            and {**vars(broken), "job": broken.job + 1, "machine": broken.machine + 1},
            "critical_path": links(self.critical_path),
            "late": [
                {"job": job + 1, "name": names[job], "late_by": by, "chain": links(chain)}
                for job, by, chain in self.late
            ],
            "schedule": [
                operation_entry(self._problem, each)
                | {"earliest_end": each.end, "latest_end": each.latest_end, "slack": each.slack}
                for each in self.schedule
            ],
        }


def evaluate_order(
    problem: Problem, order: Iterable[int] | Iterable[str], horizon: int | None
) -> Evaluation:
    """The work of `gpu_pfsp.evaluate`. The horizon is in ticks."""
    jobs, recursion = read_order(order, problem.instance), problem.recursion
    rows = list(recursion.rows(jobs))
    final = last_to_end(rows)
    last = final.end if horizon is None else horizon
    value, schedule = problem.instance.unit.value, operations(problem, rows)

    violation = find_violation(problem, rows, last)
    rooms: list[tuple[float | None, float | None]] = [(None, None)] * len(schedule)
    path = []
    if violation is None:
        path = critical_path(recursion, rows, final.job, final.route[-1])
        rooms = [
            (value(latest), value(latest - row.ends[k]))
            for row, latests in zip(rows, latest_ends(recursion, rows, last), strict=True)
            for k, latest in zip(row.route, latests, strict=True)
        ]
    elif violation.limit is not None:
        path = critical_path(recursion, rows, violation.job, violation.machine)

    ticks = None if violation else problem.value(jobs)
    return Evaluation(
        feasible=violation is None,
        objective_name=problem.objective.name,
        objective=None if ticks is None else problem.unit.value(ticks),
        order=jobs,
        horizon=value(last),
        violation=violation,
        critical_path=tuple(path),
        schedule=tuple(
            TimedOperation(op.job, op.machine, op.start, op.end, op.leave, op.setup, *room)
            for op, room in zip(schedule, rooms, strict=True)
        ),
        _problem=problem,
    )


def ticks_at(
    instance: Instance, moment: float | str | datetime, name: str, *, day_ends: bool
) -> Fraction:
    """A time or a date that an option gives. A day alone means its start, or else its end."""
    zero, unit = instance.start_date, instance.unit
    seconds = unit_seconds(unit, instance.time_unit)
    try:
        if zero and seconds and quantity(moment) is None:
            span = read_moment(moment, "it", day_ends=day_ends) - zero
            ticks = seconds_in(span) * unit.scale / seconds
        else:
            ticks = unit.parse(moment)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not 0 <= ticks < NEVER:
        least = date_text(zero) if zero and quantity(moment) is None else 0
        raise InputError(f"{name} must be at least {least} and within 63 bits, not {moment}")
    return ticks


def find_violation(problem: Problem, rows: Sequence[Row], horizon: int = NEVER) -> Violation | None:
    """The first limit that an earliest schedule breaks; the horizon only if it breaks no other."""
    instance, recursion = problem.instance, problem.recursion
    if pair := broken_pair(instance.ticks.precedence, [row.job for row in rows]):
        before, after = pair
        message = f"{instance.job_names[after]} must come after {instance.job_names[before]}"
        return Violation(after, recursion.route(after)[0], "precedence", None, None, message)
    for place, (job, row) in enumerate(zip(problem.first, rows, strict=False), 1):
        if job != row.job:
            message = f"{instance.job_names[job]} is one of the first jobs, and has place {place}"
            return Violation(row.job, row.route[0], "first", None, None, message)
    for row in rows:
        limits, last = recursion.end_limits(row.job), row.route[-1]
        for k in row.route:
            if row.ends[k] <= limits[k]:
                continue
            deadline = (
                NEVER if instance.ticks.deadline is None else instance.ticks.deadline[row.job]
            )
            if k == last and int(deadline) - limits[k] == row.end - row.ends[k]:
                return _violation(instance, row, k, "deadline", int(deadline))
            return _violation(instance, row, k, "window", limits[k])
    if (row := last_to_end(rows)).end > horizon:
        return _violation(instance, row, row.route[-1], "horizon", horizon)
    return None


def _violation(instance: Instance, row: Row, machine: int, kind: str, limit: int) -> Violation:
    unit, end = instance.unit, row.ends[machine] if kind == "window" else row.end

    def when(ticks: int) -> str:
        dated = instance.start_date is not None
        return date_text(instance.date_of(unit.value(ticks))) if dated else unit.text(ticks)

    what = {"window": "its window closes at", "deadline": "its deadline is"}
    place = instance.machine_names[machine] + ", with the lag after it," * (end > row.ends[machine])
    message = (
        f"{instance.job_names[row.job]} cannot end on {place} before {when(end)}, "
        f"and {what.get(kind, 'the horizon is')} {when(limit)}"
    )
    return Violation(row.job, machine, kind, unit.value(limit), unit.value(end), message)
