"""A list of objectives as a series of *stages*, each of which is a problem with one objective.

Stage k minimises objective k among the orders that are as good as the best so far in all earlier
ones. An earlier longest path becomes deadlines, and so does a tardiness of 0. Any other sum stays
in the cost, with a factor so large that no later gain makes up for one tick of it. Jobs that come
first become precedence.
"""

import dataclasses
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_pfsp.model.instance import with_ticks
from gpu_pfsp.model.objective import Blend, Makespan, Objective, SetupTime
from gpu_pfsp.model.problem import Problem


def tie_breakers(problem: Problem) -> tuple[Objective, ...]:
    """For a due-date objective that stands alone. In planning again, the old order breaks ties."""
    if problem.later or problem.old_plan or not problem.objective.needs_due_dates:
        return ()
    return (Makespan(), SetupTime())[: 1 + problem.instance.ticks.has_setups]


@dataclass(frozen=True)
class Stage:
    problem: Problem  # as the user has it
    values: Sequence[int] = ()  # of the best order so far, up to this stage's. The first has none

    @property
    def number(self) -> int:
        return max(0, len(self.values) - 1)

    @property
    def objective(self) -> Objective:
        return self.problem.objectives[self.number]

    @property
    def is_last(self) -> bool:
        return self.number == len(self.problem.later)

    @cached_property
    def posed(self) -> Problem:
        """What the search solves. Raises InputError if a blend could pass 63 bits."""
        problem, ticks = self.problem, self.problem.instance.ticks
        if not (problem.first or problem.later):
            return dataclasses.replace(problem, old_plan=None) if problem.old_plan else problem
        deadlines = [] if ticks.deadline is None else [ticks.deadline]
        for objective, value in zip(problem.objectives[: self.number], self.values, strict=False):
            deadlines += [each for each in [objective.deadlines(ticks, value)] if each is not None]
        instance = with_ticks(
            problem.instance,
            deadline=np.min(deadlines, axis=0).astype(np.int64) if deadlines else None,
            precedence=_with_first(ticks.precedence, problem.first, len(ticks.times)),
        )
        parts = tuple((objective, factor) for objective, factor, _ in self._parts)
        objective = Blend(parts) if len(parts) > 1 else parts[0][0]
        return dataclasses.replace(
            problem, instance=instance, objective=objective, later=(), first=(), old_plan=None
        )

    @property
    def held(self) -> int:
        """What the earlier objectives add to the posed one, as long as they keep their values."""
        return sum(factor * value for _, factor, value in self._parts[:-1])

    @cached_property
    def _parts(self) -> list[tuple[Objective, int, int]]:
        """The objectives in the cost, each with its factor and its value so far."""
        problem, ticks = self.problem, self.problem.instance.ticks
        *earlier, (own, value) = zip(problem.objectives, self.values or [0], strict=False)
        parts, gain = [(own, 1, value)], value - problem.least(own) if earlier else 0
        for objective, value in reversed(earlier):
            if objective.deadlines(ticks, value) is None:
                parts.insert(0, (objective, gain + 1, value))
                gain += (gain + 1) * (value - problem.least(objective))
        return parts


def _with_first(pairs: np.ndarray | None, first: Sequence[int], jobs: int) -> np.ndarray | None:
    if not first:
        return pairs
    others = [(first[-1], job) for job in sorted(set(range(jobs)).difference(first))]
    own = np.array([*itertools.pairwise(first), *others], np.int64).reshape(-1, 2)
    return own if pairs is None else np.unique(np.vstack([pairs, own]), axis=0)
