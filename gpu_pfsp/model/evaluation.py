"""What one given order achieves, and how much room each of its operations has."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields import NEVER
from gpu_pfsp.model.instance import as_instance
from gpu_pfsp.model.intervals import critical_path, latest_ends
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.model.recursion import Row
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.model.schedule import Operation, operation_entry, operations, problem_entries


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
    """The first operation that cannot end in time."""

    job: int
    machine: int
    constraint: str
    """`window`, `deadline` or `horizon`."""
    limit: float
    earliest_end: float
    message: str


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

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs and machines count from 1."""
        broken = self.violation
        return {
            **problem_entries(self._problem),
            "feasible": self.feasible,
            "objective": self.objective,
            "order": [job + 1 for job in self.order],
            "order_names": [self._problem.instance.job_names[job] for job in self.order],
            "horizon": self.horizon,
            "violation": broken
            and {**vars(broken), "job": broken.job + 1, "machine": broken.machine + 1},
            "critical_path": [{"job": j + 1, "machine": k + 1} for j, k in self.critical_path],
            "schedule": [
                operation_entry(self._problem, each)
                | {"earliest_end": each.end, "latest_end": each.latest_end, "slack": each.slack}
                for each in self.schedule
            ],
        }


def evaluate(
    instance: Any,
    order: Iterable[int],
    *,
    horizon: float | str | None = None,
    objective: str = "makespan",
    no_wait: bool = False,
    blocking: bool = False,
    rule: Rule | None = None,
) -> Evaluation:
    """The earliest schedule of `order` (jobs from 0), with the latest end of every operation.

    The latest ends are those of schedules that finish by `horizon`, by default the makespan.
    """
    problem = Problem(as_instance(instance), objective, no_wait, blocking, rule)
    jobs = checked_order(order, problem.instance.jobs)
    rows = list(problem.recursion.rows(jobs))
    last = rows[-1].ends[-1] if horizon is None else _horizon_ticks(problem, horizon)
    value = problem.instance.unit.value

    violation = find_violation(problem, rows, last)
    rooms: list[tuple[float | None, float | None]]
    if violation is None:
        target = len(rows) - 1, problem.instance.machines - 1
        rooms = [
            (value(latest), value(latest - end))
            for row, latests in zip(rows, latest_ends(problem.recursion, rows, last), strict=True)
            for end, latest in zip(row.ends, latests, strict=True)
        ]
    else:
        target = jobs.index(violation.job), violation.machine
        rooms = [(None, None)] * (len(rows) * problem.instance.machines)

    ticks = None if violation else problem.value(jobs)
    return Evaluation(
        feasible=violation is None,
        objective_name=problem.objective,
        objective=None if ticks is None else problem.unit.value(ticks),
        order=jobs,
        horizon=value(last),
        violation=violation,
        critical_path=tuple(critical_path(rows, *target)),
        schedule=tuple(
            TimedOperation(op.job, op.machine, op.start, op.end, op.leave, op.setup, *room)
            for op, room in zip(operations(problem, rows), rooms, strict=True)
        ),
        _problem=problem,
    )


def _horizon_ticks(problem: Problem, horizon: float | str) -> int:
    """The horizon, rounded down to the precision of the instance's times."""
    try:
        ticks = math.floor(problem.instance.unit.parse(horizon))
    except InputError as error:
        raise InputError(f"horizon: {error}") from None
    if not 0 <= ticks < NEVER:
        raise InputError(f"horizon must be at least 0 and within 63 bits, not {horizon}")
    return ticks


def find_violation(problem: Problem, rows: Sequence[Row], horizon: int = NEVER) -> Violation | None:
    """The first limit that an earliest schedule breaks; the horizon only if it breaks no other."""
    deadlines, last = problem.instance.ticks.deadline, problem.instance.machines - 1
    for row in rows:
        for machine, limit in enumerate(problem.recursion.end_limits(row.job)):
            if row.ends[machine] > limit:
                is_deadline = (
                    machine == last and deadlines is not None and deadlines[row.job] == limit
                )
                return _violation(
                    problem, row, machine, "deadline" if is_deadline else "window", limit
                )
    if rows[-1].ends[last] > horizon:
        return _violation(problem, rows[-1], last, "horizon", horizon)
    return None


def _violation(problem: Problem, row: Row, machine: int, constraint: str, limit: int) -> Violation:
    instance, end = problem.instance, row.ends[machine]
    unit = instance.unit
    what = {"window": "its window closes at", "deadline": "its deadline is"}
    message = (
        f"{instance.job_names[row.job]} cannot end on {instance.machine_names[machine]} before "
        f"{unit.text(end)}, and {what.get(constraint, 'the horizon is')} {unit.text(limit)}"
    )
    return Violation(row.job, machine, constraint, unit.value(limit), unit.value(end), message)
