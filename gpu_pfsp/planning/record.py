"""What a series of searches has found and proved so far. Values are in ticks."""

import dataclasses
import functools
from collections.abc import Sequence

from gpu_pfsp.checkpoint.summary import Summary
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import ObjectiveValue, Progress
from gpu_pfsp.model.stages import Stage
from gpu_pfsp.nodes.incumbent import Order
from gpu_pfsp.search.run.conclusion import Claims
from gpu_pfsp.search.run.history import History
from gpu_pfsp.search.run.search import Listener
from gpu_pfsp.search.run.snapshot import Snapshot


class Record:
    _last: Claims  # of the last stage that ran. Its counters cover all before it

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.order: Order | None = None
        self.stages = 0  # how many have had their turn
        self.stop_reason = "finished"  # unless a stage did not
        self.history: History = []  # of the first objective
        self._bounds = list(map(problem.least, problem.objectives)) if problem.later else [0]
        self._values_of = functools.lru_cache(2)(problem.values)
        self._listed: list[Order] = []
        self._complete, self._tie_seconds = False, 0.0

    @property
    def values(self) -> list[int]:
        """Of the order, for each objective. Empty without an order."""
        return (self.order and self._values_of(self.order)) or []

    def is_proved(self, count: int | None = None) -> bool:
        """Whether the order is optimal in this many objectives, or in all."""
        return self.order is not None and self._bounds[:count] == self.values[:count]

    def stop(self, reason: str) -> None:
        if self.stop_reason == "finished" or reason == "interrupted":
            self.stop_reason = reason

    def restore(self, saved: Summary) -> None:
        number = saved.stage.number
        self._bounds[:number], self.history = saved.stage.values[:number], saved.snapshot.history

    def snapshot(self, stage: Stage, floor: int) -> Snapshot:
        """The order and the counters from which a later stage goes on."""
        last, order = self._last, self.order or ()
        counters = last.nodes, last.seconds, last.search_seconds
        return Snapshot(floor, stage.posed.value(order), [order], *counters, [])

    def take_stage(self, stage: Stage, claims: Claims, exact: bool) -> None:
        """`exact` says that all earlier objectives were proved. Only then does a bound count."""
        self._last, self.stages, self.order = claims, stage.number + 1, claims.order
        if exact and claims.lower_bound is not None:
            self._bounds[stage.number] = claims.lower_bound - stage.held
        self.history = self.history if stage.number else claims.history
        self._listed, self._complete = (
            list(claims.orders or ()),
            exact and bool(claims.orders_complete),
        )
        self.stop(claims.stop_reason)

    def take_tie(self, claims: Claims) -> None:
        self.order, self._tie_seconds = claims.order, self._tie_seconds + claims.seconds
        if claims.stop_reason == "interrupted":
            self.stop("interrupted")

    def take_order(self, order: Sequence[int]) -> None:
        self.order = tuple(order)

    def claims(self, listing: bool) -> Claims:
        last, values, history = self._last, self.values, self.history
        seconds, (bound, *later) = last.seconds + self._tie_seconds, self._bounds
        if self.order is None:
            return dataclasses.replace(
                last,
                orders=[] if listing else None,
                orders_complete=last.stop_reason == "finished" if listing else None,
            )
        if history and history[-1][1] != values[0]:
            history = [*history, (seconds, values[0], bound)]
        listed = self._listed
        if self._problem.later or self._problem.old_plan:  # The order may have got better since.
            listed = [each for each in listed if self._problem.values(each) == values]
        return dataclasses.replace(
            last,
            status="optimal" if self.is_proved() else "feasible",
            stop_reason=self.stop_reason,
            order=self.order,
            lower_bound=bound,
            later_bounds=later,
            seconds=seconds,
            history=history,
            orders=(listed or [self.order]) if listing else None,
            orders_complete=self._complete if listing else None,
        )

    def translating(self, stage: Stage, listener: Listener | None) -> Listener | None:
        """A listener to the stage's search that speaks of the user's objectives."""
        if listener is None or not stage.number:
            return listener
        problem, own = self._problem, self._problem.unit_of(stage.objective)
        exact, least = self.is_proved(stage.number), problem.least(stage.objective)

        def translate(progress: Progress) -> object:
            values = (progress.order and self._values_of(progress.order)) or self.values
            floor = int(stage.posed.unit.parse(progress.lower_bound)) - stage.held
            bound = own.value(max(least, floor) if exact else least)
            return listener(
                dataclasses.replace(
                    progress,
                    objective=problem.unit.value(values[0]),
                    lower_bound=problem.unit.value(self._bounds[0]),
                    later=ObjectiveValue(
                        stage.objective.name, own.value(values[stage.number]), bound
                    ),
                )
            )

        return translate
