"""Reading a saved result back, and checking it against its instance."""

import itertools
import json
import math
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats import as_instance
from gpu_pfsp.model.conflict import Limit, limits_of
from gpu_pfsp.model.evaluation import find_violation
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.outcome import FORMAT, STATUSES, Milestone
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.model.progress import relative_gap
from gpu_pfsp.model.recursion import Row
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.model.schedule import job_entry, job_spans, operation_entry, operations
from gpu_pfsp.report.conflict import described
from gpu_pfsp.report.result import Result

_MAX_BYTES = 2**29
_REQUIRED: Any = object()

Test = Callable[[Any], bool]


def _of(*kinds: type) -> Test:
    return lambda value: type(value) in kinds


def _number(value: Any) -> bool:
    return (
        abs(value) < 2**64 if type(value) is int else type(value) is float and math.isfinite(value)
    )


def _optional(test: Test) -> Test:
    return lambda value: value is None or test(value)


def _list_of(test: Test) -> Test:
    return lambda value: type(value) is list and all(map(test, value))


def _object(**tests: Test) -> Test:
    return lambda value: type(value) is dict and all(t(value.get(k)) for k, t in tests.items())


_whole, _flag, _value = _of(int), _of(bool), _optional(_number)
_operation = _object(job=_whole, machine=_whole, start=_number, end=_number)
_job = _object(job=_whole)
_milestone = _object(seconds=_number, objective=_value, lower_bound=_value)
_index = _optional(_whole)
_limit = _object(constraint=_of(str), job=_whole, machine=_index, predecessor=_index, limit=_value)


class SavedResult:
    """The claims in a result file. Jobs count from 1, as they do there."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._entries = _read_object(path)
        if self._get("format", _whole) != FORMAT:
            raise InputError(
                f"{path} has format {self._entries['format']}, and this release reads format "
                f"{FORMAT}: upgrade gpu-pfsp"
            )
        self.status = self._get("status", STATUSES.__contains__)
        self.objective_name = self._get("objective_name", list(OBJECTIVES).__contains__)
        self.objective = self._get("objective", _value)
        self.lower_bound = self._get("lower_bound", _value, None)
        self.order = self._get("order", _optional(_list_of(_whole)))
        self.orders = self._get("orders", _optional(_list_of(_list_of(_whole))), None)
        self._names = self._get("order_names", _optional(_list_of(_of(str))), None)
        self._conflict = self._get("conflict", _list_of(_limit), [])
        self._flags = self._get("no_wait", _flag, False), self._get("blocking", _flag, False)

    def _get(self, key: str, test: Test, default: Any = _REQUIRED) -> Any:
        if key not in self._entries:
            if default is _REQUIRED:
                raise InputError(f"{self._path} is not a saved result: it has no {key!r}")
            return default
        if not test(self._entries[key]):
            raise InputError(f"{self._path} is not a saved result: its {key!r} is malformed")
        return self._entries[key]

    def problem(self, instance: Instance, rule: Rule | None = None) -> Problem:
        return Problem(instance, OBJECTIVES[self.objective_name], *self._flags, rule)

    def faults(self, instance: Instance, rule: Rule | None = None) -> list[str]:
        """Each way in which the result does not hold for `instance`. The proof is not checked."""
        if self._get("rule", _flag, False) and rule is None:
            raise InputError(
                f"{self._path} was solved with a rule: check it in Python, with "
                "gpu_pfsp.load_result(path, instance, rule=rule)"
            )
        size = self._get("instance", _object(jobs=_whole, machines=_whole))
        if (size["jobs"], size["machines"]) != (instance.jobs, instance.machines):
            return [
                f"the result is for {size['jobs']} jobs x {size['machines']} machines, "
                f"but the instance has {instance.jobs} x {instance.machines}"
            ]
        schedule = self._get("schedule", _optional(_list_of(_operation))) or []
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
        return faults

    def _contradictions(self, schedule: list[dict[str, Any]]) -> Iterator[str]:
        """The claims that cannot all be true, whatever the instance."""
        objective, bound = self.objective, self.lower_bound
        ordered = self.order is not None
        if (self.status in ("optimal", "feasible")) != ordered:
            yield f"the status is {self.status}, but there is {'an' if ordered else 'no'} order"
        if not ordered and (schedule or objective is not None or self.orders):
            yield "there is an objective or a schedule, but no order"
        if self._conflict and self.status != "infeasible":
            yield f"the status is {self.status}, but there is a conflict"
        if objective is not None and bound is not None:
            if bound > objective:
                yield f"the lower bound {bound} is above the objective {objective}"
            elif bound < objective and self.status == "optimal":
                yield f"the status is optimal, but the lower bound {bound} is below {objective}"

    def _conflict_faults(self, instance: Instance) -> Iterator[str]:
        limits = set(limits_of(instance.ticks)) if self._conflict else set()
        for entry in self._conflict:
            limit = _limit_in(entry)
            if limit not in limits or described(instance, limit).limit != entry.get("limit"):
                yield f"the conflict names a limit of job {entry['job']} that the instance lacks"

    def _order_faults(self, problem: Problem, numbers: list[int], name: str) -> Iterator[str]:
        order = checked_order(numbers, problem.instance.jobs, first=1, name=name)
        ticks = problem.value(order)
        if ticks is None:
            violation = find_violation(problem, list(problem.recursion.rows(order)))
            yield f"{name} is not feasible: {violation and violation.message}"
        elif (value := problem.unit.value(ticks)) != self.objective:
            yield f"{name} gives {problem.objective.name} {value}, not {self.objective}"

    def _schedule_faults(self, problem: Problem, schedule: list[dict[str, Any]]) -> Iterator[str]:
        order = checked_order(self.order, problem.instance.jobs, first=1)
        names = [problem.instance.job_names[job] for job in order]
        if self._names not in (None, names):
            yield "order_names are not the instance's names for this order"
        rows = list(problem.recursion.rows(order))
        yield from itertools.islice(self._job_faults(problem, rows), 1)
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
        saved = {entry["job"]: entry for entry in self._get("jobs", _list_of(_job), [])}
        for span in job_spans(problem.instance, rows):
            entry = job_entry(problem.instance, span)
            for key in filter(entry.__contains__, ("start", "end", "start_at", "end_at")):
                if (found := saved.get(entry["job"], {}).get(key, entry[key])) != entry[key]:
                    yield f"the order gives job {entry['job']} the {key} {entry[key]}, not {found}"

    def to_result(self, instance: Instance, rule: Rule | None) -> Result:
        """The result as `solve` returned it. Call this only if there are no faults."""

        def from_zero(order: list[int]) -> tuple[int, ...]:
            return tuple(job - 1 for job in order)

        history = self._get("history", _list_of(_milestone), [])
        return Result(
            status=self.status,
            objective_name=self.objective_name,
            objective=self.objective,
            lower_bound=self.lower_bound,
            gap=self._get("gap", _value, relative_gap(self.objective, self.lower_bound)),
            order=None if self.order is None else from_zero(self.order),
            history=tuple(Milestone(*map(each.get, Milestone._fields)) for each in history),
            orders=None if self.orders is None else tuple(map(from_zero, self.orders)),
            orders_complete=self._get("orders_complete", _optional(_flag), None),
            conflict=tuple(described(instance, _limit_in(entry)) for entry in self._conflict),
            _problem=self.problem(instance, rule),
            **{key: self._get(key, _of(str)) for key in ("stop_reason", "backend")},
            **{key: self._get(key, _whole) for key in ("threads", "batch", "nodes")},
            **{key: self._get(key, _number) for key in ("seconds", "search_seconds")},
        )


def _limit_in(entry: dict[str, Any]) -> Limit:
    machine, predecessor = (
        None if entry.get(key) is None else entry[key] - 1 for key in ("machine", "predecessor")
    )
    return Limit(entry["constraint"], entry["job"] - 1, machine, predecessor)


def _read_object(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > _MAX_BYTES
            content = b"" if too_large else stream.read(_MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if too_large:
        raise InputError(f"{path} is larger than {_MAX_BYTES >> 20} MB, the limit for a result")
    try:
        entries = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved result: it is not JSON ({error})") from None
    if not isinstance(entries, dict):
        raise InputError(f"{path} is not a saved result: it is not a JSON object")
    return entries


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
