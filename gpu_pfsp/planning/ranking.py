"""Comparing many orders by a list of objectives, within a budget of work."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gpu_pfsp.model.objective import Objective
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.stages import Stage
from gpu_pfsp.spaces.general.many_orders import ManyOrders

Rank = tuple[int, ...]  # the overrun, then each objective. Less is better
Jobs = list[int]

_PYTHON_WORK, _JOB_WORK = 5000, 150  # to make one order and to hand it over
_JOBS_AT_ONCE = 1 << 13


class Ranking:
    def __init__(self, problem: Problem, objectives: Sequence[Objective]) -> None:
        posed, self._jobs = Stage(problem).posed, problem.instance.jobs
        self._each = [ManyOrders(dataclasses.replace(posed, objective=o)) for o in objectives]
        self.order_work = sum(each.work for each in self._each)
        self.order_work += _PYTHON_WORK + _JOB_WORK * self._jobs
        self.work = 0  # so far

    def of(self, order: Jobs) -> Rank:
        return next(self.ranked([order]))[0]

    def ranked(self, orders: Iterable[Jobs], until: float = np.inf) -> Iterator[tuple[Rank, Jobs]]:
        """Each order with its rank, until `work` has reached this much."""
        orders = iter(orders)
        while self.work < until:
            if not (some := list(itertools.islice(orders, 1 + _JOBS_AT_ONCE // self._jobs))):
                return
            self.work += len(some) * self.order_work
            array = np.array(some)
            values, overruns = zip(*(each.values(array) for each in self._each), strict=True)
            yield from zip(
                map(tuple, np.stack([overruns[0], *values], 1).tolist()), some, strict=True
            )


def with_move(order: Jobs, source: int, target: int) -> Jobs:
    """The order in which the job at one position has gone to another."""
    moved = order.copy()
    moved.insert(target, moved.pop(source))
    return moved
