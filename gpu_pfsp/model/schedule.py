"""A schedule in the user's units."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpu_pfsp.model.dates import CLOCK_UNITS
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem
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
    """The length of the set-up before it, which begins when the job before leaves."""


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
    has_setups = problem.instance.ticks.setups is not None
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
    return {
        "instance": {"name": instance.name, "jobs": instance.jobs, "machines": instance.machines},
        **{key: value for key, value in clock.items() if value},
        "objective_name": problem.objective.name,
        "no_wait": problem.no_wait,
        "blocking": problem.blocking,
        "rule": problem.rule is not None,
    }
