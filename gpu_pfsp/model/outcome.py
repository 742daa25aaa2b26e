"""The answer of a search."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

from gpu_pfsp.model.conflict import ConflictingLimit
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import ObjectiveValue, relative_gap
from gpu_pfsp.model.schedule import (
    JobSpan,
    Operation,
    changes,
    job_entry,
    job_spans,
    objective_values,
    operation_entry,
    operations,
    problem_entries,
)
from gpu_pfsp.version import __version__

FORMAT = 1
STATUSES = ("optimal", "feasible", "infeasible", "cutoff", "unknown")
EVALUATED = "evaluated"  # the stop reason of an order that was given, with no search


class Milestone(NamedTuple):
    """The best objective and the lower bound at one moment of the search."""

    seconds: float
    objective: float | None
    lower_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A checked answer. Jobs and machines count from 0, and values are in the user's units."""

    status: str
    stop_reason: str
    objective_name: str
    objective: float | None
    lower_bound: float | None
    gap: float | None
    order: tuple[int, ...] | None
    backend: str
    threads: int
    batch: int
    nodes: int
    seconds: float
    search_seconds: float
    history: tuple[Milestone, ...] = field(repr=False)
    orders: tuple[tuple[int, ...], ...] | None = field(repr=False)
    orders_complete: bool | None = field(repr=False)
    conflict: tuple[ConflictingLimit, ...] = field(default=(), repr=False)
    version: str | None = field(default=None, repr=False, compare=False)
    options: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    _later: tuple[ObjectiveValue, ...] = field(default=(), repr=False)
    _problem: Problem = field(repr=False, compare=False)

    @classmethod
    def build(
        cls,
        problem: Problem,
        *,
        status: str,
        stop_reason: str,
        order: Iterable[int] | None,
        lower_bound: int | None,
        backend: str,
        threads: int,
        batch: int,
        nodes: int,
        seconds: float,
        search_seconds: float,
        history: Sequence[tuple[float, int | None, int | None]] = (),
        orders: Iterable[Iterable[int]] | None = None,
        orders_complete: bool | None = None,
        later_bounds: Sequence[int] = (),
    ) -> Self:
        """Make a result from a search's claims, in ticks, recomputing every order by plain code.

        Claims that contradict the recomputation raise AssertionError: they are the solver's fault.
        """
        best = None if order is None else tuple(map(int, order))
        values = None if best is None else _recomputed(problem, best)
        bound = None if lower_bound is None else int(lower_bound)
        bounds = [bound, *later_bounds, *map(problem.least, problem.later[len(later_bounds) :])]
        listed = None if orders is None else tuple(tuple(map(int, each)) for each in orders)
        if status not in STATUSES or (status in ("optimal", "feasible")) != (best is not None):
            raise AssertionError(f"the status {status!r} does not fit the order {best}")
        if status == "optimal" and bounds != values:
            raise AssertionError(f"the order is called optimal at {bounds}, but gives {values}")
        for low, high in zip(bounds, values or (), strict=False):
            if low is not None and low > high:
                raise AssertionError(f"the lower bound {low} is above the objective {high}")
        if any(_recomputed(problem, each) != values for each in listed or ()):
            raise AssertionError("the listed orders do not all have the same objective")
        ticks = values[0] if values else None

        def value(amount: int | None) -> float | None:
            return None if amount is None else problem.unit.value(int(amount))

        return cls(
            status=status,
            stop_reason=stop_reason,
            objective_name=problem.objective.name,
            objective=value(ticks),
            lower_bound=value(bound),
            gap=relative_gap(ticks, bound),
            order=best,
            backend=backend,
            threads=int(threads),
            batch=int(batch),
            nodes=int(nodes),
            seconds=float(seconds),
            search_seconds=float(search_seconds),
            history=tuple(Milestone(float(t), value(u), value(b)) for t, u, b in history),
            orders=listed,
            orders_complete=orders_complete,
            version=__version__,
            _later=objective_values(problem, values, bounds if values else None)[1:],
            _problem=problem,
        )

    @property
    def objectives(self) -> tuple[ObjectiveValue, ...]:
        """Each that was asked for, in order of importance."""
        return ObjectiveValue(self.objective_name, self.objective, self.lower_bound), *self._later

    @property
    def moved(self) -> tuple[str, ...] | None:
        """With `replan`: by name, the fewest old jobs without which the order is the old one."""
        return changes(self._problem, self._spans).get("moved")

    @property
    def newly_late(self) -> tuple[str, ...] | None:
        """With `replan`: the names of the late jobs that the old plan had in time, or lacked."""
        return changes(self._problem, self._spans).get("newly_late")

    @property
    def order_names(self) -> tuple[str, ...] | None:
        if self.order is None:
            return None
        return tuple(self._problem.instance.job_names[job] for job in self.order)

    @cached_property
    def schedule(self) -> tuple[Operation, ...]:
        """Every operation, job by job in the order found. Empty if there is no order."""
        return operations(self._problem, self._problem.recursion.rows(self.order or ()))

    @cached_property
    def _spans(self) -> tuple[JobSpan, ...]:
        return job_spans(self._problem.instance, self._problem.recursion.rows(self.order or ()))

    @cached_property
    def _listed_ticks(self) -> int | None:
        """The objective of the jobs in the order in which the input lists them."""
        return self._problem.value(range(self._problem.instance.jobs))

    @property
    def input_order_objective(self) -> float | None:
        """The objective of the input's own order, or None if that is infeasible."""
        return None if self._listed_ticks is None else self._problem.unit.value(self._listed_ticks)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs and machines count from 1."""
        entries = {
            "format": FORMAT,
            "version": self.version,
            **problem_entries(self._problem),
            "status": self.status,
            "stop_reason": self.stop_reason,
            "conflict": [limit.to_dict() for limit in self.conflict],
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "objectives": [each._asdict() for each in self.objectives],
            "input_order_objective": self.input_order_objective,
            "order": None if self.order is None else [job + 1 for job in self.order],
            "order_names": None if self.order_names is None else list(self.order_names),
            **{key: list(names) for key, names in changes(self._problem, self._spans).items()},
            "jobs": [job_entry(self._problem.instance, span) for span in self._spans],
            "schedule": [operation_entry(self._problem, each) for each in self.schedule],
            "options": self.options and with_jobs_shifted(self.options, 1),
            "backend": self.backend,
            "threads": self.threads,
            "batch": self.batch,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "search_seconds": self.search_seconds,
            "history": [milestone._asdict() for milestone in self.history],
        }
        if self.orders is not None:
            entries["orders"] = [[job + 1 for job in order] for order in self.orders]
            entries["orders_complete"] = self.orders_complete
        return entries


def with_jobs_shifted(options: dict[str, Any], by: int) -> dict[str, Any]:
    """Jobs count from 1 in the JSON form of the options, and from 0 in Python."""
    listing = (key for key in ("start", "first") if options.get(key))
    return options | {key: [job + by for job in options[key]] for key in listing}


def _recomputed(problem: Problem, order: tuple[int, ...]) -> list[int]:
    if sorted(order) != list(range(problem.instance.jobs)):
        raise AssertionError(f"the order {order} is not a permutation of the jobs")
    values = problem.values(order)
    if values is None:
        raise AssertionError(f"the order {order} is not feasible")
    return values
