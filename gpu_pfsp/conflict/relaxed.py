"""Copies of a problem that keep only some of its limits, and perhaps only some of its jobs."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_pfsp.model.conflict import Limit
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import twin_of
from gpu_pfsp.model.objective import FlowTime, Lateness
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.ticks import Ticks

# The fields with a row for each job, and their entry for a job that takes no time and has no limit.
_IDLE: dict[str, Any] = {
    **dict.fromkeys(("times", "release", "due", "lags"), 0),
    **dict.fromkeys(("deadline", "max_waits"), NEVER),
    "weights": 1,
    "skips": False,
    "windows": (0, NEVER),
}


def jobs_of(limits: Sequence[Limit]) -> list[int]:
    named = {job for limit in limits for job in (limit.job, limit.predecessor)}
    return sorted(job for job in named if job is not None)


def keeping(ticks: Ticks, limits: Sequence[Limit], jobs: Sequence[int]) -> Ticks:
    """The shop of these jobs, numbered anew, with no other limits than these."""
    place = {job: number for number, job in enumerate(jobs)}
    fields = {name: rows[list(jobs)] for name, rows in ticks.present().items() if name in _IDLE}
    fields["deadline"] = np.full(len(jobs), NEVER)
    if ticks.windows is not None:
        fields["windows"][:, :, 1] = NEVER
    if ticks.setups is not None:
        fields["setups"] = ticks.setups[:, jobs][:, :, jobs]
    if ticks.first_setups is not None:
        fields["first_setups"] = ticks.first_setups[:, jobs]
    pairs = []
    for limit in limits:
        if limit.predecessor is not None:
            pairs.append((place[limit.predecessor], place[limit.job]))
        elif limit.machine is not None:
            fields["windows"][place[limit.job], limit.machine, 1] = limit.latest_end(ticks)
        else:
            fields["deadline"][place[limit.job]] = limit.latest_end(ticks)
    precedence = np.array(pairs, np.int64) if pairs else None
    return Ticks(**fields, closed=ticks.closed, precedence=precedence)


def with_detours(part: Ticks, whole: Ticks, jobs: Sequence[int]) -> Ticks:
    """`part`, which has these jobs of `whole`, with set-ups that no other jobs in between can beat.

    A detour takes at least a set-up to another job, that job's time, and a set-up from another.
    First set-ups are left out, since another job may come first.
    """
    part = dataclasses.replace(part, first_setups=None)
    if whole.setups is None or part.setups is None:
        return part
    others = np.ones(whole.times.shape, bool) if whole.skips is None else ~whole.skips
    others[list(jobs)] = False
    least = {"axis": 2, "where": others.T[:, None], "initial": part.setups.max()}
    away = (whole.setups[:, jobs] + whole.times.T[:, None]).min(**least)
    back = whole.setups.transpose(0, 2, 1)[:, jobs].min(**least)
    detours = away[:, :, None] + back[:, None, :]
    return dataclasses.replace(part, setups=np.minimum(part.setups, detours))


def with_last_job(ticks: Ticks, release: int) -> Ticks:
    """One more job, which comes after all others. It lengthens every schedule, and forbids none."""
    jobs = len(ticks.times)
    given = {"release": np.zeros(jobs, np.int64)} | ticks.present()
    fields: dict[str, Any] = {
        name: np.concatenate([rows, np.full_like(rows[:1], _IDLE[name])])
        for name, rows in given.items()
        if name in _IDLE
    }
    fields["release"][-1] = release
    if ticks.setups is not None:
        fields["setups"] = np.pad(ticks.setups, [(0, 0), (0, 1), (0, 1)])
    if ticks.first_setups is not None:
        fields["first_setups"] = np.pad(ticks.first_setups, [(0, 0), (0, 1)])
    pairs = np.array([(job, jobs) for job in range(jobs)], np.int64)
    precedence = pairs if ticks.precedence is None else np.vstack([ticks.precedence, pairs])
    return Ticks(**fields, closed=ticks.closed, precedence=precedence)


def posed(problem: Problem, ticks: Ticks) -> Problem:
    """The problem on other numbers, under the simplest objective of its kind: a sum or a maximum.

    The maximum is the lateness, as a makespan may become plain or lose its calendar, and then
    needs other machine code.
    """
    jobs = len(ticks.times)
    weights = None if ticks.weights is None else np.minimum(ticks.weights, 1)
    ticks = dataclasses.replace(ticks, due=np.zeros(jobs, np.int64), weights=weights)
    instance = twin_of(problem.instance, ticks=ticks, job_names=("",) * jobs, _notes=())
    objective = FlowTime() if problem.objective.is_sum else Lateness()
    return dataclasses.replace(problem, instance=instance, objective=objective)
