"""A problem as the kernels see it: no field is absent, and there are two objectives.

Each job has the term `max(0, end - due)`. The *cost* is the weighted sum of the terms, or the
largest of them. Flow time is tardiness with the releases as due dates, and makespan is lateness
with due dates of zero. For lateness the earliest due date moves to zero, so no cost is negative.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields import NEVER, rounding_advice
from gpu_pfsp.model.problem import Problem

_HEADROOM = 16  # the bounds add up several times, which must stay within 63 bits


class Data(NamedTuple):
    problem: Problem
    summed: bool  # the cost is a sum; otherwise it is a maximum
    offset: int  # the objective is the cost plus this
    horizon: int  # no order costs more, feasible or not
    last_end: int  # no operation ends later. It stands for an upper limit that is absent
    times: np.ndarray  # [job, machine]
    opens: np.ndarray  # [job, machine]: the earliest start that the window allows
    closes: np.ndarray  # [job, machine]: the latest end that the window and the deadline allow
    release: np.ndarray
    due: np.ndarray
    weights: np.ndarray
    setups: np.ndarray | None  # [machine, before, after]

    @property
    def limited(self) -> bool:
        """Whether an upper limit can bind."""
        return bool((self.closes < self.last_end).any())

    @property
    def blocking(self) -> bool:
        """Whether a job can hold a machine. One that never waits cannot."""
        return self.problem.blocking and not self.problem.no_wait

    @property
    def tails(self) -> np.ndarray:
        """[job, machine]: the job's time on the machines after this one."""
        return self.times.sum(axis=1, keepdims=True) - self.times.cumsum(axis=1)

    @property
    def earliest_ends(self) -> np.ndarray:
        """[job, machine]: no order ends the operation earlier."""
        through = self.times.cumsum(axis=1)
        delays = np.maximum(self.opens - (through - self.times), self.release[:, None])
        return through + np.maximum.accumulate(delays, axis=1)


def data_of(problem: Problem) -> Data:
    ticks, summed = problem.instance.ticks, problem.summed
    times, zeros = ticks.times, np.zeros(problem.instance.jobs, np.int64)
    release = zeros if ticks.release is None else ticks.release
    weights = ticks.weights if summed and ticks.weights is not None else zeros + 1
    setups = ticks.setups if ticks.setups is not None and ticks.setups.any() else None
    opens, closes = np.zeros_like(times), np.full_like(times, NEVER)
    if ticks.windows is not None:
        opens, closes = np.maximum(ticks.windows[:, :, 0] - times, 0), ticks.windows[:, :, 1].copy()
    if ticks.deadline is not None:
        closes[:, -1] = np.minimum(closes[:, -1], ticks.deadline)

    due, offset = release if summed else zeros, 0
    if problem.objective in ("tardiness", "lateness") and ticks.due is not None:
        offset = 0 if summed else -int(ticks.due.min())
        due = np.where(ticks.due == NEVER, NEVER, ticks.due + offset)

    heaviest_last = sorted(weights.tolist())
    most = NEVER // max(_HEADROOM, sum(heaviest_last) + 1 if summed else 1)
    if problem.horizon > most:
        raise InputError(
            f"times: the bounds for this model could pass 63 bits"
            f"{rounding_advice(problem.instance.unit)}"
        )
    if problem.rule is None:
        ends = _latest_ends(problem, int(max(release.max(), opens.max())), setups)
    else:
        ends = [most] * len(times)
    last_end = ends[-1]
    by_position = sum(weight * end for weight, end in zip(heaviest_last, ends, strict=True))
    return Data(
        problem=problem,
        summed=summed,
        offset=offset,
        horizon=by_position if summed else last_end,
        last_end=last_end,
        times=times,
        opens=opens,
        closes=np.minimum(closes, last_end),
        release=release,
        due=np.minimum(due, last_end),
        weights=weights,
        setups=setups,
    )


def _latest_ends(problem: Problem, first: int, setups: np.ndarray | None) -> list[int]:
    """For each position, a time by which it is through in every order.

    From `first` on nothing is held back. A job then adds at most one set-up and its own times.
    With buffers, a critical path enters each job and each machine once, which is often less.
    """
    times = problem.instance.ticks.times
    before = 0 if setups is None else setups.max(axis=(0, 1))
    ends = np.sort(times.sum(axis=1) + before)[::-1].cumsum()
    if not problem.no_wait and not problem.blocking:
        by_path = np.sort(times.max(axis=1) + before)[::-1].cumsum() + times.max(axis=0)[1:].sum()
        ends = np.minimum(ends, by_path)
    return (first + ends).tolist()
