"""An objective as a *cost* that is never negative: the objective less a constant offset.

With `end` for a job's last completion, its term is one of

    a longest path       end + tail, where the tail is the latest due date less the job's own
    weighted tardiness   weight * max(0, end - date)

The cost is the largest term, or their sum. Any other sum is a tardiness, perhaps without weight,
and some of these *extras*:

    a second tardiness   as above
    late jobs            weight if end > date
    set-up time          factor * the job's set-ups
    a longest path       factor * by how much `end + tail` passes the *reach*, its largest so far
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.network.arcs import Arcs


class Extras(NamedTuple):
    """A weight or a factor of 0 stands for a part that the objective lacks."""

    second_dates: np.ndarray
    second_weights: np.ndarray
    late_dates: np.ndarray
    late_weights: np.ndarray
    tails: np.ndarray
    setup_factor: int = 0
    reach_factor: int = 0

    @property
    def by_job(self) -> np.ndarray:
        """[field, job]: the five arrays."""
        return np.stack(self[:5])


class Costs(NamedTuple):
    offset: int
    max_cost: int  # no order costs more, feasible or not
    dates: np.ndarray  # [job]: the tardiness's date under a sum, and the tail under a maximum
    weights: np.ndarray
    extras: Extras | None = None


def weight_on_time(problem: Problem) -> int:
    """By how much the cost can rise when everything is one tick later."""
    ticks, total = problem.instance.ticks, 0
    for part, factor in problem.objective.parts:
        each = len(ticks.times[0]) if part.is_setup_time else 1
        total += factor * (sum(part.weights(ticks).tolist()) if part.is_weighted else each)
    return total


def costs_of(problem: Problem, arcs: Arcs, last_lags: np.ndarray, ends: list[int]) -> Costs:
    """`ends` has, for each position, a time by which its job has ended in every order."""
    ticks, latest_end, none = problem.instance.ticks, ends[-1], np.zeros(len(ends), np.int64)
    offset = max_cost = 0
    extras, linear = Extras(none, none, none, none, none), []
    for part, factor in problem.objective.parts:
        due, weights = part.dates(ticks), part.weights(ticks)
        due = np.where(due == NEVER, NEVER, due - last_lags)
        dates = np.clip(due, 0, latest_end)
        if part.is_longest_path:  # A job that is due this much after the first is never the latest.
            due = np.minimum(due, min(int(due.min()) + latest_end, NEVER))
            own, most = -int(due.max()), latest_end + int(np.ptp(due))
            extras = extras._replace(tails=due.max() - due, reach_factor=factor)
        elif part.is_weighted_tardiness:  # What is overdue at the start is so in every order.
            own = int(np.maximum(-due, 0).astype(object) @ weights.astype(object))
            most = sum(w * end for w, end in zip(sorted(weights.tolist()), ends, strict=True))
            linear.append((dates, factor * weights))
        elif part.is_late_count:
            own, most = sum(weights[due < 0].tolist()), sum(weights[due >= 0].tolist())
            extras = extras._replace(late_dates=dates, late_weights=factor * weights * (due >= 0))
        else:
            own, most = 0, _most_setup_time(arcs)
            extras = extras._replace(setup_factor=factor * bool(most))
        offset, max_cost = offset + factor * own, max_cost + factor * most
    if problem.objective.is_longest_path:
        return Costs(offset, max_cost, extras.tails, none + 1)
    for dates, weights in linear[1:]:
        extras = extras._replace(second_dates=dates, second_weights=weights)
    dates, weights = linear[0] if linear else (none, none)
    is_linear = problem.objective.is_weighted_tardiness
    return Costs(offset, max_cost, dates, weights, None if is_linear else extras)


def _most_setup_time(arcs: Arcs) -> int:
    first = 0 if arcs.first_setups is None else arcs.first_setups.max(axis=1).sum(dtype=object)
    return int(first + (0 if arcs.setups is None else arcs.setups.max(axis=1).sum(dtype=object)))
