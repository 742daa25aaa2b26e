"""The problem of planning again at some moment, given the plan that is running."""

import dataclasses
import logging
import math
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction

from gpu_pfsp.formats.blocks.calendar import released_at
from gpu_pfsp.model.evaluation import ticks_at
from gpu_pfsp.model.old_plan import OldPlan
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.saved_plan import PlannedJob

_log = logging.getLogger("gpu_pfsp")
_FINER = 100  # A time that is finer than a tick by more than this is rounded up.


def replanned(problem: Problem, plan: Sequence[PlannedJob], now: float | str | datetime) -> Problem:
    """The plan's jobs up to the last that has begun come first, and then the problem's first ones.

    A job that has begun is released at its old start, and no other before `now`.
    """
    instance, scale = problem.instance, problem.instance.unit.scale
    moment = ticks_at(instance, now, "now", day_ends=False)
    own = instance.ticks.release
    releases = [moment] * instance.jobs if own is None else [max(moment, x) for x in own.tolist()]
    begun = [place for place, each in enumerate(plan) if each.start < moment]
    for job, start, _ in (plan[place] for place in begun):
        releases[job] = max(Fraction(0), start)
    if any(plan[place].start < 0 for place in begun):
        _log.warning(
            "Some jobs began before the instance's start date, and are planned from there in full: "
            "keep the old start date, or give only the work that is left."
        )

    def rounded(ticks: Fraction) -> Fraction:
        return Fraction(ticks if (ticks * _FINER).denominator == 1 else math.ceil(ticks), scale)

    order = tuple(each.job for each in plan)
    at = rounded(moment)
    return dataclasses.replace(
        problem,
        instance=released_at(instance, list(map(rounded, releases))),
        first=tuple(dict.fromkeys([*order[: max(begun, default=-1) + 1], *problem.first])),
        old_plan=OldPlan(
            order,
            tuple(each.job for each in plan if each.late),
            int(at) if at.denominator == 1 else float(at),
        ),
    )
