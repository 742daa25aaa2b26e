"""Reading a saved result back, and checking it against its instance."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats import as_instance
from gpu_pfsp.formats.blocks.calendar import released_at
from gpu_pfsp.model.conflict import Limit, limits_of
from gpu_pfsp.model.evaluation import find_violation
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.old_plan import OldPlan
from gpu_pfsp.model.outcome import STATUSES, Milestone, with_jobs_shifted
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.model.progress import ObjectiveValue, relative_gap
from gpu_pfsp.model.recursion import Row
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.model.schedule import (
    changes,
    job_entry,
    job_spans,
    objective_values,
    operation_entry,
    operations,
)
from gpu_pfsp.report.conflict import described
from gpu_pfsp.report.result import Result
from gpu_pfsp.report.saved_file import SavedFile, is_number, list_of, object_with, of_type, optional

_whole, _flag, _value = of_type(int), of_type(bool), optional(is_number)
_operation = object_with(job=_whole, machine=_whole, start=is_number, end=is_number)
_job = object_with(job=_whole)
_milestone = object_with(seconds=is_number, objective=_value, lower_bound=_value)
_objective = object_with(name=list(OBJECTIVES).__contains__, value=_value, lower_bound=_value)
_jobs = list_of(_whole)
_replan = object_with(now=is_number, order=_jobs, late=_jobs, release=list_of(is_number))
_index = optional(_whole)
_limit = object_with(
    constraint=of_type(str), job=_whole, machine=_index, predecessor=_index, limit=_value
)


class SavedResult(SavedFile):
    """The claims in a result file. Jobs count from 1, as they do there."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.status = self.get("status", STATUSES.__contains__)
        self.objective_name = self.get("objective_name", list(OBJECTIVES).__contains__)
        self.objective = self.get("objective", _value)
        self.lower_bound = self.get("lower_bound", _value, None)
        first = ObjectiveValue(self.objective_name, self.objective, self.lower_bound)
        listed = self.get("objectives", list_of(_objective), [])
        self._listed = [ObjectiveValue(*map(each.get, ObjectiveValue._fields)) for each in listed]
        self.objectives = [first, *self._listed[1:]]
        self.order = self.get("order", optional(list_of(_whole)))
        self.orders = self.get("orders", optional(list_of(list_of(_whole))), None)
        self._names = self.get("order_names", optional(list_of(of_type(str))), None)
        self._conflict = self.get("conflict", list_of(_limit), [])
        self._flags = self.get("no_wait", _flag, False), self.get("blocking", _flag, False)

    def problem(self, instance: Instance, rule: Rule | None = None) -> Problem:
        """After planning again, the releases are the result's own."""
        objective, *later = (OBJECTIVES[each.name] for each in self.objectives)
        jobs, old = instance.jobs, None
        first = checked_order(
            self.get("first", _jobs, []), jobs, first=1, name="first", whole=False
        )
        if replan := self.get("replan", _replan, None):
            checked_order(replan["order"], jobs, first=1, name="the old order", whole=False)
            if len(replan["release"]) != jobs:
                raise InputError(f"replan has {len(replan['release'])} releases for {jobs} jobs")
            old, own = OldPlan.from_dict(replan), instance.release or [0] * jobs
            for job in set(range(jobs)).difference(first):
                if replan["release"][job] < max(own[job], old.now):
                    raise InputError(f"job {job + 1} has not begun, and is released too early")
            instance = released_at(instance, replan["release"])
        return Problem(instance, objective, *self._flags, rule, tuple(later), first, old)

    def faults(self, instance: Instance, rule: Rule | None = None) -> list[str]:
        """Each way in which the result does not hold for `instance`. The proof is not checked."""
        if self.get("rule", _flag, False) and rule is None:
            raise InputError(
                f"{self.path} was solved with a rule: check it in Python, with "
                "gpu_pfsp.load_result(path, instance, rule=rule)"
            )
        size = self.get("instance", object_with(jobs=_whole, machines=_whole))
        if (size["jobs"], size["machines"]) != (instance.jobs, instance.machines):
            return [
                f"the result is for {size['jobs']} jobs x {size['machines']} machines, "
                f"but the instance has {instance.jobs} x {instance.machines}"
            ]
        schedule = self.get("schedule", optional(list_of(_operation))) or []
        faults = list(self._contradictions(schedule))
        faults += itertools.islice(self._conflict_faults(instance), 1)
        if self.order is not None:
            try:
                problem = self.problem(instance, rule)
                faults += self._order_faults(problem, self.order, "the order")
                faults += self._schedule_faults(problem, schedule)
                for number, order in enumerate(self.orders or (), 1):
                    faults += self._order_faults(problem, order, f"listed order {number}")
            except InputError as error:  # The file is readable, but does not fit this instance.
                faults.append(str(error))
        if not faults and self._listed and self._listed[0][:2] != self.objectives[0][:2]:
            faults.append("the first of objectives is not the result's objective")
        return faults

    def _contradictions(self, schedule: list[dict[str, Any]]) -> Iterator[str]:
        """The claims that cannot all be true, whatever the instance."""
        objective, ordered = self.objective, self.order is not None
        if (self.status in ("optimal", "feasible")) != ordered:
            yield f"the status is {self.status}, but there is {'an' if ordered else 'no'} order"
        if not ordered and (schedule or objective is not None or self.orders):
            yield "there is an objective or a schedule, but no order"
        if self._conflict and self.status != "infeasible":
            yield f"the status is {self.status}, but there is a conflict"
        for _, value, bound in self.objectives:
            if value is None or bound is None:
                continue
            if bound > value:
                yield f"the lower bound {bound} is above the objective {value}"
            elif bound < value and self.status == "optimal":
                yield f"the status is optimal, but the lower bound {bound} is below {value}"

    def _conflict_faults(self, instance: Instance) -> Iterator[str]:
        limits = set(limits_of(instance.ticks)) if self._conflict else set()
        for entry in self._conflict:
            limit = _limit_in(entry)
            if limit not in limits or described(instance, limit).limit != entry.get("limit"):
                yield f"the conflict names a limit of job {entry['job']} that the instance lacks"

    def _order_faults(self, problem: Problem, numbers: list[int], name: str) -> Iterator[str]:
        order = checked_order(numbers, problem.instance.jobs, first=1, name=name)
        ticks = problem.values(order)
        if ticks is None:
            violation = find_violation(problem, list(problem.recursion.rows(order)))
            yield f"{name} is not feasible: {violation and violation.message}"
            return
        for true, claimed in zip(objective_values(problem, ticks), self.objectives, strict=True):
            if true.value != claimed.value:
                yield f"{name} gives {true.name} {true.value}, not {claimed.value}"

    def _schedule_faults(self, problem: Problem, schedule: list[dict[str, Any]]) -> Iterator[str]:
        order = checked_order(self.order, problem.instance.jobs, first=1)
        names = [problem.instance.job_names[job] for job in order]
        if self._names not in (None, names):
            yield "order_names are not the instance's names for this order"
        rows = list(problem.recursion.rows(order))
        yield from itertools.islice(self._job_faults(problem, rows), 1)
        moved = changes(problem, job_spans(problem.instance, rows)).get("moved", ())
        if len(self.get("moved", list_of(of_type(str)), moved)) != len(moved):
            yield f"{len(moved)} jobs have moved, and moved lists another number"
        true = operations(problem, rows)
        if len(schedule) != len(true):
            yield f"the schedule has {len(schedule)} operations, not {len(true)}"
            return
        saved = {(entry["job"], entry["machine"]): entry for entry in schedule}
        for entry in (operation_entry(problem, operation) for operation in true):
            where = f"job {entry['job']} on machine {entry['machine']}"
            found = saved.get((entry["job"], entry["machine"]))
            if found is None:
                yield f"the schedule lacks {where}"
                return
            for key, value in entry.items():
                if found.get(key, value) != value:
                    yield f"the order gives {where} the {key} {value}, not {found[key]}"
                    return

    def _job_faults(self, problem: Problem, rows: list[Row]) -> Iterator[str]:
        """Due dates and notes may have been edited since, so only a job's own times must hold."""
        saved = {entry["job"]: entry for entry in self.get("jobs", list_of(_job), [])}
        for span in job_spans(problem.instance, rows):
            entry = job_entry(problem.instance, span)
            for key in filter(entry.__contains__, ("start", "end", "start_at", "end_at")):
                if (found := saved.get(entry["job"], {}).get(key, entry[key])) != entry[key]:
                    yield f"the order gives job {entry['job']} the {key} {entry[key]}, not {found}"

    def to_result(self, instance: Instance, rule: Rule | None) -> Result:
        """The result as `solve` returned it. Call this only if there are no faults."""

        def from_zero(order: list[int]) -> tuple[int, ...]:
            return tuple(job - 1 for job in order)

        history = self.get("history", list_of(_milestone), [])
        listing = object_with(start=optional(_jobs), first=optional(_jobs))
        options = self.get("options", optional(listing), None)
        return Result(
            status=self.status,
            objective_name=self.objective_name,
            objective=self.objective,
            lower_bound=self.lower_bound,
            gap=self.get("gap", _value, relative_gap(self.objective, self.lower_bound)),
            order=None if self.order is None else from_zero(self.order),
            history=tuple(Milestone(*map(each.get, Milestone._fields)) for each in history),
            orders=None if self.orders is None else tuple(map(from_zero, self.orders)),
            orders_complete=self.get("orders_complete", optional(_flag), None),
            conflict=tuple(described(instance, _limit_in(entry)) for entry in self._conflict),
            version=self.get("version", optional(of_type(str)), None),
            options=options and with_jobs_shifted(options, -1),
            _later=tuple(self.objectives[1:]),
            _problem=self.problem(instance, rule),
            **{key: self.get(key, of_type(str)) for key in ("stop_reason", "backend")},
            **{key: self.get(key, _whole) for key in ("threads", "batch", "nodes")},
            **{key: self.get(key, is_number) for key in ("seconds", "search_seconds")},
        )


def _limit_in(entry: dict[str, Any]) -> Limit:
    machine, predecessor = (
        None if entry.get(key) is None else entry[key] - 1 for key in ("machine", "predecessor")
    )
    return Limit(entry["constraint"], entry["job"] - 1, machine, predecessor)


def load_result(path: str | os.PathLike[str], instance: Any, *, rule: Rule | None = None) -> Result:
    """Open a result saved as JSON. Raises InputError unless its schedule holds for the instance.

    Parameters
    ----------
    path : str or path
        The file that `Result.save` or `--output` wrote.
    instance : Instance, dict, array_like or pandas.DataFrame
        The shop, its JSON form, or just its times with a row for each job.
    rule : Rule, optional
        The rule that the result was solved under.
    """
    saved, instance = SavedResult(Path(path)), as_instance(instance)
    if faults := saved.faults(instance, rule):
        raise InputError(f"{path} does not hold for this instance: {faults[0]}")
    return saved.to_result(instance, rule)
