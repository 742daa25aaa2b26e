"""From some of the jobs to a whole first order."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.stages import Stage, tie_breakers
from gpu_pfsp.parameters import INSERTION_WORK
from gpu_pfsp.planning.ranking import Jobs, Ranking, with_move
from gpu_pfsp.spaces.general.precedence import allowed_order


def completed(problem: Problem, listed: Sequence[int]) -> Jobs:
    """The listed jobs in their order, with each other one at its best place among them.

    A job that must precede an earlier one goes just before that. The order may miss a deadline.
    """
    ticks, pinned = problem.instance.ticks, len(problem.first)
    order = list(dict.fromkeys([*problem.first, *listed]))
    urgency = np.zeros(len(ticks.times)) if ticks.due is None else ticks.due
    missing = sorted(set(range(len(urgency))).difference(order), key=lambda j: (urgency[j], j))
    order += missing
    if (pairs := Stage(problem).posed.instance.ticks.precedence) is not None:
        order = allowed_order(pairs[:, ::-1], np.array(order[::-1]))[::-1].tolist()
    if not missing:
        return order
    ties = tie_breakers(dataclasses.replace(problem, old_plan=None))
    ranking = Ranking(problem, [*problem.objectives, *ties])
    tries = INSERTION_WORK // (len(missing) * ranking.order_work)
    for job in filter(set(missing).__contains__, order.copy()) if tries else ():
        source = order.index(job)
        targets = range(source, pinned - 1, -(1 + source // tries))
        trials = (with_move(order, source, target) for target in targets)
        order = min(ranking.ranked(trials), key=lambda trial: trial[0])[1]
    return order
