"""A schedule in the user's units."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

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
    return {"job": operation.job + 1, "machine": operation.machine + 1, **times}


def problem_entries(problem: Problem) -> dict[str, Any]:
    """The JSON keys that say which problem an answer belongs to."""
    instance = problem.instance
    return {
        "instance": {"name": instance.name, "jobs": instance.jobs, "machines": instance.machines},
        "objective_name": problem.objective,
        "no_wait": problem.no_wait,
        "blocking": problem.blocking,
        "rule": problem.rule is not None,
    }
