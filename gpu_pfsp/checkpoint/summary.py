"""The JSON part of a checkpoint. Jobs count from 1 there, and objectives are whole ticks."""

import dataclasses
import hashlib
import math
import operator
from dataclasses import dataclass
from typing import Any, Self

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.objective import objective_named
from gpu_pfsp.model.old_plan import OldPlan
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.model.rule import Rule, ruled_end
from gpu_pfsp.model.stages import Stage
from gpu_pfsp.nodes.incumbent import Order
from gpu_pfsp.search.options import Options, whole_number
from gpu_pfsp.search.run.snapshot import Snapshot
from gpu_pfsp.version import __version__

_PROBLEM_KEYS = ("objective", "no_wait", "blocking")
_OPTION_KEYS = ("bound", "branching", "cutoff", "all_optimal", "max_solutions", "heuristic", "seed")
_MARKED_CALLS = 4099


@dataclass(frozen=True)
class Summary:
    """Of the options, only those that say what is searched for are saved.

    The snapshot is of the stage's own search, but its history is that of the first objective. All
    earlier stages are proved.
    """

    stage: Stage
    options: Options
    snapshot: Snapshot

    @property
    def problem(self) -> Problem:
        return self.stage.problem

    @property
    def format(self) -> int:
        """The lowest that can hold it."""
        return 2 if self._planning() else 1

    def _planning(self) -> dict[str, Any]:
        problem = self.problem
        entries = {
            "later": [each.name for each in problem.later],
            "first": [job + 1 for job in problem.first],
            "old_plan": problem.old_plan and problem.old_plan.to_dict(),
            "stage": list(self.stage.values),
        }
        return {key: value for key, value in entries.items() if value}

    def entries(self) -> dict[str, Any]:
        problem, snapshot = self.problem, self.snapshot
        return {
            "written_by": __version__,
            "instance": problem.instance.to_dict(),
            "model": {
                **{key: getattr(problem, key) for key in _PROBLEM_KEYS},
                "objective": problem.objective.name,
                **{key: getattr(self.options, key) for key in _OPTION_KEYS},
                "rule": rule_mark(problem),
                **self._planning(),
            },
            "ticks_per_unit": problem.unit.scale,
            "floor": int(snapshot.floor),
            "objective": snapshot.objective,
            "orders": [[job + 1 for job in order] for order in snapshot.orders],
            "nodes": snapshot.nodes,
            "seconds": snapshot.seconds,
            "search_seconds": snapshot.search_seconds,
            "history": snapshot.history,
        }

    @classmethod
    def of(cls, entries: Any) -> tuple[Self, str | None]:
        """The summary without its rule, and the rule's mark."""
        model, instance = entries["model"], Instance.from_dict(entries["instance"])
        old = OldPlan.from_dict(model["old_plan"]) if "old_plan" in model else None
        checked_order(old.order if old else (), instance.jobs, whole=False)
        problem = Problem(
            instance,
            **{key: model[key] for key in _PROBLEM_KEYS},
            later=tuple(map(objective_named, model.get("later", ()))),
            first=checked_order(model.get("first", ()), instance.jobs, first=1, whole=False),
            old_plan=old,
        )
        stage = Stage(problem, list(map(operator.index, model.get("stage", ()))))
        if stage.number > len(problem.later) or problem.broken_by_first:
            raise ValueError("no search could have had its stage")
        options = Options(**{key: model[key] for key in _OPTION_KEYS})
        _ticks(options.cutoff)
        if entries["ticks_per_unit"] != problem.unit.scale:
            raise ValueError("its unit is not the instance's")
        snapshot = Snapshot(
            floor=operator.index(entries["floor"]),
            objective=_ticks(entries["objective"]),
            orders=[checked_order(order, instance.jobs, first=1) for order in entries["orders"]],
            nodes=whole_number("nodes", entries["nodes"], 0),
            seconds=_seconds(entries["seconds"]),
            search_seconds=_seconds(entries["search_seconds"]),
            history=[(_seconds(t), _ticks(u), operator.index(b)) for t, u, b in entries["history"]],
        )
        return cls(stage, options, snapshot), model["rule"]

    def under(self, rule: Rule) -> Self:
        problem = dataclasses.replace(self.problem, rule=rule)
        return dataclasses.replace(self, stage=Stage(problem, self.stage.values))

    def with_order(self, order: Order) -> Self:
        """With this as the best order, unless it is worse for the stage."""
        value, old = self.stage.posed.value(order), self.snapshot
        if value is None or (old.objective is not None and value > old.objective):
            return self
        ties = [each for each in old.orders if value == old.objective and each != order]
        orders = [order, *ties] if self.options.for_stage(self.stage).all_optimal else [order]
        snapshot = dataclasses.replace(old, objective=value, orders=orders)
        return dataclasses.replace(self, snapshot=snapshot)

    def holds(self) -> bool:
        """Whether the best order has the objective that is claimed for it."""
        objective, orders = self.snapshot.objective, self.snapshot.orders
        if objective is None or not orders:
            return objective is None and not orders and not self.stage.number
        return self.stage.posed.value(orders[0]) == objective


def rule_mark(problem: Problem) -> str | None:
    """A digest of a rule's answers to fixed questions, by which most other rules are told apart."""
    if problem.rule is None:
        return None
    times, ends = problem.instance.ticks.times, []
    for call in range(_MARKED_CALLS):
        job, machine = divmod(call * 7919 % times.size, times.shape[1])
        start = int(times.sum()) * call // _MARKED_CALLS
        ends.append(ruled_end(problem.rule, job, machine, start, int(times[job, machine])))
    return hashlib.sha256(" ".join(map(str, ends)).encode()).hexdigest()


def _ticks(value: Any) -> int | None:
    return None if value is None else operator.index(value)


def _seconds(value: Any) -> float:
    if not 0 <= value < math.inf:
        raise ValueError(f"{value!r} is not a number of seconds")
    return float(value)
