"""A problem as the compiled step sees it: every constraint is an arc between events.

A job has m + 1 *events*: its start on each machine, and its last completion. An event follows the
one before by at least `gaps` and at most `waits`, and comes no sooner than `opens`. A skipped
operation is an event with no gap and no wait, on a machine that the job does not visit. Upper
limits are `sinks`: no event plus its sink may pass `last_end`.

Each job has a *term*. Under a sum it is `weight * max(0, end - due)`: flow time is tardiness with
the releases as due dates. Under a maximum it is `end + tail`: lateness has a long tail for an early
due date, and makespan has none. The *cost* is the sum of the terms, or the largest of them.

A maximum is a longest path, so the same step runs backwards on a mirror image, in which tails and
sinks are `opens`, and `opens` are sinks. The back has two rows: one for the cost, one for limits.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.fields.numbers import NEVER, rounding_advice
from gpu_pfsp.model.problem import Problem

_HEADROOM = 16  # the bounds add up several times, which must stay within 63 bits


class Course(NamedTuple):
    """The jobs' way through the shop in one direction. Arrays are [job, machine or event]."""

    blocking: bool
    visits: np.ndarray
    times: np.ndarray
    gaps: np.ndarray
    waits: np.ndarray  # NEVER for no limit
    opens: np.ndarray
    sinks: np.ndarray
    setups: np.ndarray | None  # [machine, before, after]
    precedence: np.ndarray  # [pair]: a job, and one that must come after it

    @property
    def stays(self) -> np.ndarray:
        """The least time for which a job holds a machine."""
        return self.gaps if self.blocking else self.times

    @property
    def earliest(self) -> np.ndarray:
        """No order has an event earlier."""
        through = np.pad(self.gaps.cumsum(axis=1), [(0, 0), (1, 0)])
        return through + np.maximum.accumulate(self.opens - through, axis=1)

    def after_leaving(self, sinks: np.ndarray) -> np.ndarray:
        """The longest path from leaving a machine to one of these sinks; 0 without a visit."""
        through = np.pad(self.gaps.cumsum(axis=1), [(0, 0), (1, 0)])
        longest = np.maximum.accumulate((sinks + through)[:, ::-1], axis=1)[:, ::-1] - through
        return self.visits * (longest[:, 1:] if self.blocking else longest[:, :-1] - self.times)

    def mirrored(self, sinks: np.ndarray) -> "Course":
        """The same paths from the other side, starting at these sinks."""
        visits, times = self.visits[:, ::-1], self.times[:, ::-1]
        if self.blocking:  # A job holds a machine from one event to the next, seen either way.
            gaps, waits = self.gaps[:, ::-1], self.waits[:, ::-1]
            starts, stops = sinks[:, ::-1], self.opens[:, ::-1]
        else:  # An operation starts, in the mirror, where it completes.
            gaps = times + _from_visit_before(self.gaps - self.times, self.visits, 0)[:, ::-1]
            slack = np.where(self.waits == NEVER, NEVER, self.waits - self.times)
            slack = _from_visit_before(slack, self.visits, NEVER)[:, ::-1]
            waits = np.where(slack == NEVER, NEVER, slack + times * (slack != NEVER))
            inner_sinks, inner_opens = sinks[:, -2::-1], self.opens[:, -2::-1]
            starts = np.pad(np.maximum(inner_sinks - times, 0), [(0, 0), (0, 1)])
            starts[:, 0] = np.maximum(starts[:, 0], sinks[:, -1])
            stops = np.hstack([(inner_opens + times) * (inner_opens > 0), self.opens[:, :1]])
        setups = None if self.setups is None else self.setups[::-1].transpose(0, 2, 1)
        precedence = self.precedence[:, ::-1]
        return Course(self.blocking, visits, times, gaps, waits, starts, stops, setups, precedence)


class Model(NamedTuple):
    problem: Problem
    offset: int  # the objective is the cost plus this
    horizon: int  # no order costs more, feasible or not
    last_end: int  # no event of any order is later
    dates: np.ndarray  # [job]: the due date under a sum, and the tail under a maximum
    weights: np.ndarray
    forward: Course

    @property
    def summed(self) -> bool:
        return self.problem.summed

    @property
    def limited(self) -> bool:
        """Whether an upper limit can bind."""
        return bool(self.forward.sinks.any())

    @property
    def closed(self) -> tuple[np.ndarray, ...] | None:
        closed = self.problem.instance.ticks.closed
        return closed if closed is not None and any(map(len, closed)) else None

    @property
    def stretched(self) -> bool:
        """Whether the length of an operation depends on its start."""
        return self.problem.rule is not None or self.closed is not None

    @property
    def has_mirror(self) -> bool:
        return not self.summed and not self.stretched

    @property
    def cost_sinks(self) -> np.ndarray:
        """The tails, as sinks."""
        sinks = np.zeros_like(self.forward.sinks)
        sinks[:, -1] = 0 if self.summed else self.dates
        return sinks

    def courses(self) -> list[Course]:
        """One for each row of a node: the front, the back, and the back's row of limits."""
        sinks = [self.cost_sinks, self.forward.sinks][: self.has_mirror * (1 + self.limited)]
        return [self.forward, *map(self.forward.mirrored, sinks)]


def model_of(problem: Problem) -> Model:
    ticks, summed, jobs = problem.instance.ticks, problem.summed, problem.instance.jobs
    weights = ticks.weights if summed and ticks.weights is not None else np.ones(jobs, np.int64)
    heaviest_last = sorted(weights.tolist())
    most = NEVER // max(_HEADROOM, sum(heaviest_last) + 1 if summed else 1)
    dated = problem.objective in ("tardiness", "lateness") and ticks.due is not None
    due = ticks.due if dated else ticks.release if summed else None
    due = np.zeros(jobs, np.int64) if due is None else due
    if problem.horizon > most or due.min() < -most:
        raise InputError(
            f"times: the bounds for this model could pass 63 bits"
            f"{rounding_advice(problem.instance.unit)}"
        )
    course, last_lags = _course_of(problem)
    ends = _latest_ends(problem, course) if problem.rule is None else [most] * jobs
    last_end = ends[-1]
    course = course._replace(sinks=_sinks(problem, course, last_lags, last_end))

    due = np.where(due == NEVER, NEVER, due - last_lags)
    if summed:  # What is overdue at the start is so in every order.
        offset = int(np.maximum(-due, 0).astype(object) @ weights.astype(object))
        dates = np.clip(due, 0, last_end)
        horizon = sum(weight * end for weight, end in zip(heaviest_last, ends, strict=True))
    else:  # A job that is due this much later than the first is never the latest.
        first = int(due.min())
        due = np.minimum(due, min(first + last_end, NEVER))
        offset, dates = -int(due.max()), due.max() - due
        horizon = last_end + int(dates.max())
    return Model(problem, offset, horizon, last_end, dates, weights, course)


def _course_of(problem: Problem) -> tuple[Course, np.ndarray]:
    """The forward course without its sinks, and the lag after each job's last operation."""
    ticks = problem.instance.ticks
    times, zeros = ticks.times, np.zeros_like(ticks.times)
    visits = zeros == 0 if ticks.skips is None else ~ticks.skips
    last = visits & (visits[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
    lags = zeros if ticks.lags is None else ticks.lags * visits
    slack = (
        lags if problem.no_wait else zeros + NEVER if ticks.max_waits is None else ticks.max_waits
    )
    endless = last | (slack >= problem.horizon) & (slack > lags)
    waits = np.where(endless, NEVER, times + slack * ~endless) * visits
    opens = np.zeros((len(times), times.shape[1] + 1), np.int64)
    if ticks.windows is not None:
        opens[:, :-1] = np.maximum(ticks.windows[:, :, 0] - times, 0) * visits
    if ticks.release is not None:
        opens[:, 0] = np.maximum(opens[:, 0], ticks.release)
    course = Course(
        blocking=problem.blocking,
        visits=visits,
        times=times,
        gaps=times + lags * ~last,
        waits=waits,
        opens=opens,
        sinks=opens * 0,
        setups=ticks.setups if ticks.setups is not None and ticks.setups.any() else None,
        precedence=np.zeros((0, 2), np.int64) if ticks.precedence is None else ticks.precedence,
    )
    return course, lags[last]


def _sinks(problem: Problem, course: Course, last_lags: np.ndarray, last_end: int) -> np.ndarray:
    ticks, sinks = problem.instance.ticks, course.sinks.copy()
    if ticks.windows is not None:
        closes = np.clip(ticks.windows[:, :, 1], -1, last_end)
        sinks[:, :-1] = (last_end - closes + course.times) * (closes < last_end) * course.visits
    if ticks.deadline is not None:
        sinks[:, -1] = last_end - np.clip(ticks.deadline - last_lags, -1, last_end)
    return sinks


def _from_visit_before(values: np.ndarray, visits: np.ndarray, none: int) -> np.ndarray:
    """At each visit, the value of the job's visit before it, or `none`. Elsewhere 0."""
    before = np.maximum.accumulate(visits * np.arange(1, visits.shape[1] + 1), axis=1)
    padded = np.pad(values, [(0, 0), (1, 0)], constant_values=none)
    return visits * np.take_along_axis(padded, np.pad(before[:, :-1], [(0, 0), (1, 0)]), axis=1)


def _latest_ends(problem: Problem, course: Course) -> list[int]:
    """For each position, a time by which it is through in every order.

    From the last `opens` on nothing is held back. A job then adds at most one set-up and its own
    gaps. A critical path that never turns back within a job has fewer gaps than that: with buffers
    it enters each job and each machine once, and under blocking it has one for each of them.
    """
    gaps, (jobs, machines) = course.gaps, course.gaps.shape
    closed = problem.instance.ticks.closed
    if closed is not None and any(map(len, closed)):
        return [problem.horizon] * jobs

    def largest(values: np.ndarray) -> np.ndarray:
        return np.sort(values, axis=None)[::-1].cumsum()

    before = 0 * gaps[:, 0] if course.setups is None else course.setups.max(axis=(0, 1))
    ends = largest(gaps.sum(axis=1) + before)
    if (course.waits[course.visits] == NEVER).all():
        if not course.blocking:
            ends = np.minimum(ends, largest(gaps.max(axis=1) + before) + gaps.max(axis=0)[1:].sum())
        elif course.visits.all():
            ends = np.minimum(ends, largest(gaps)[machines - 1 :][:jobs] + largest(before))
    return (int(course.opens.max()) + ends).tolist()
