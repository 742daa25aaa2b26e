"""A schedule in the user's units."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpu_pfsp.model.dates import CLOCK_UNITS
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import ObjectiveValue
from gpu_pfsp.model.recursion import Row


@dataclass(frozen=True, slots=True)
class Operation:
    """One job on one machine. Both count from 0."""

    job: int
    machine: int
    start: float
    end: float
    leave: float
    """When the job leaves the machine: after `end` only under blocking."""
    setup: float
    """The length of the set-up before it, which may begin when the job before leaves."""


class JobSpan(NamedTuple):
    """One job from its first start to its end, which includes a lag after its last operation."""

    job: int
    start: float
    end: float
    due: float | None
    late_by: float


def job_spans(instance: Instance, rows: Iterable[Row]) -> tuple[JobSpan, ...]:
    value, spans = instance.unit.value, []
    for row in rows:
        due = NEVER if instance.ticks.due is None else int(instance.ticks.due[row.job])
        times = value(row.starts[row.route[0]]), value(row.end)
        late_by = value(max(0, row.end - due))
        spans.append(JobSpan(row.job, *times, None if due == NEVER else value(due), late_by))
    return tuple(spans)


def objective_values(
    problem: Problem, values: Sequence[int] | None, bounds: Sequence[int | None] | None = None
) -> tuple[ObjectiveValue, ...]:
    """From the ticks of each of the problem's objectives."""
    found, nothing = [], [None] * len(problem.objectives)
    for each, *ticks in zip(problem.objectives, values or nothing, bounds or nothing, strict=True):
        numbers = (None if x is None else problem.unit_of(each).value(x) for x in ticks)
        found.append(ObjectiveValue(each.name, *numbers))
    return tuple(found)


def changes(problem: Problem, spans: Sequence[JobSpan]) -> dict[str, tuple[str, ...]]:
    """The names of the jobs that `moved` and are `newly_late`, if the problem has an old plan."""
    if (old := problem.old_plan) is None:
        return {}
    was_late, names = set(old.late), problem.instance.job_names
    jobs = {
        "moved": old.moved([span.job for span in spans]),
        "newly_late": [span.job for span in spans if span.late_by and span.job not in was_late],
    }
    return {key: tuple(names[job] for job in each) for key, each in jobs.items()}


def operations(problem: Problem, rows: Iterable[Row]) -> tuple[Operation, ...]:
    """The operations of `rows`, job by job."""
    value = problem.instance.unit.value
    return tuple(
        Operation(
            row.job, k, *map(value, (row.starts[k], row.ends[k], row.leaves[k], row.setups[k]))
        )
        for row in rows
        for k in row.route
    )


def time_fields(problem: Problem) -> list[str]:
    """The times of an operation that are written out: `leave` and `setup` only if they can tell."""
    has_setups = problem.instance.ticks.has_setups
    return ["start", "end"] + ["leave"] * problem.blocking + ["setup"] * has_setups


def operation_entry(problem: Problem, operation: Operation) -> dict[str, Any]:
    """The JSON form of an operation."""
    times = {name: getattr(operation, name) for name in time_fields(problem)}
    times |= _dates(problem.instance, start=operation.start, end=operation.end)
    return {"job": operation.job + 1, "machine": operation.machine + 1, **times}


def job_entry(instance: Instance, span: JobSpan) -> dict[str, Any]:
    """The JSON form of a job in a plan."""
    entry: dict[str, Any] = {"job": span.job + 1, "name": instance.job_names[span.job]}
    entry |= {"start": span.start, "end": span.end}
    entry |= _dates(instance, start=span.start, end=span.end)
    if instance.due is not None:
        entry |= {"due": span.due, **_dates(instance, due=span.due), "late_by": span.late_by}
    if notes := instance.notes:
        entry["notes"] = {heading: texts[span.job] for heading, texts in notes.items()}
    return entry


def _dates(instance: Instance, **times: float | None) -> dict[str, str | None]:
    if instance.start_date is None:
        return {}
    return {
        f"{name}_at": None if time is None else instance.date_of(time).isoformat()
        for name, time in times.items()
    }


def problem_entries(problem: Problem) -> dict[str, Any]:
    """The JSON keys that say which problem an answer belongs to."""
    instance = problem.instance
    clock = {
        "start_date": instance.start_date and instance.start_date.isoformat(),
        "time_unit": CLOCK_UNITS.get(instance.unit.clock, instance.time_unit),
    }
    entries: dict[str, Any] = {
        "instance": {
            "name": instance.name,
            "jobs": instance.jobs,
            "machines": instance.machines,
            "digest": instance.digest,
        },
        **{key: value for key, value in clock.items() if value},
        "objective_name": problem.objective.name,
        "no_wait": problem.no_wait,
        "blocking": problem.blocking,
        "rule": problem.rule is not None,
    }
    if problem.first:
        entries["first"] = [job + 1 for job in problem.first]
    if problem.old_plan:
        entries["replan"] = problem.old_plan.to_dict() | {"release": list(instance.release or ())}
    return entries
