"""The constraints as arcs between events. The recursion and the bounds all start from these.

A job has m + 1 *events*: its start on each machine, and its last completion. For each event:

    spans, max_spans   the least and the most time until the job's next event
    releases           the earliest time for it
    sinks              its deadline, as an arc: the event plus its sink may not pass `latest_end`

A skipped operation is an event with a span of 0, on a machine that the job does not visit.

A longest path is the same when every arc is reversed. In that *mirror image* the last job comes
first, the last machine is the first, and releases and sinks change places.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem


class Arcs(NamedTuple):
    """The jobs' way through the shop in one direction. Arrays are [job, machine or event]."""

    blocking: bool
    visits: np.ndarray
    times: np.ndarray
    spans: np.ndarray
    max_spans: np.ndarray  # NEVER for no limit
    releases: np.ndarray
    sinks: np.ndarray
    setups: np.ndarray | None  # [machine, before, after]
    precedence: np.ndarray  # [pair]: a job, and one that must come after it
    # [machine, job], forward only. A bound may leave them out. With them, `setups` is not None.
    first_setups: np.ndarray | None = None

    @property
    def stays(self) -> np.ndarray:
        """The least time for which a job holds a machine."""
        return self.spans if self.blocking else self.times

    @property
    def earliest(self) -> np.ndarray:
        """[job, event]: its time if the job comes first. No order has it earlier."""
        through = np.pad(self.spans.cumsum(axis=1), [(0, 0), (1, 0)])
        return through + np.maximum.accumulate(self.releases - through, axis=1)

    def after_leaving(self, sinks: np.ndarray) -> np.ndarray:
        """The longest path from leaving a machine to one of these sinks; 0 without a visit."""
        through = np.pad(self.spans.cumsum(axis=1), [(0, 0), (1, 0)])
        longest = np.maximum.accumulate((sinks + through)[:, ::-1], axis=1)[:, ::-1] - through
        return self.visits * (longest[:, 1:] if self.blocking else longest[:, :-1] - self.times)

    def mirrored(self, sinks: np.ndarray) -> "Arcs":
        """The mirror image, whose paths start at these sinks."""
        visits, times = self.visits[:, ::-1], self.times[:, ::-1]
        if self.blocking:  # A job holds a machine from one event to the next, seen either way.
            spans, max_spans = self.spans[:, ::-1], self.max_spans[:, ::-1]
            starts, stops = sinks[:, ::-1], self.releases[:, ::-1]
        else:  # An operation starts, in the mirror, where it completes.
            spans = times + _from_visit_before(self.spans - self.times, self.visits, 0)[:, ::-1]
            wait = np.where(self.max_spans == NEVER, NEVER, self.max_spans - self.times)
            wait = _from_visit_before(wait, self.visits, NEVER)[:, ::-1]
            max_spans = np.where(wait == NEVER, NEVER, wait + times * (wait != NEVER))
            inner_sinks, inner_releases = sinks[:, -2::-1], self.releases[:, -2::-1]
            starts = np.pad(np.maximum(inner_sinks - times, 0), [(0, 0), (0, 1)])
            starts[:, 0] = np.maximum(starts[:, 0], sinks[:, -1])
            stops = np.hstack(
                [(inner_releases + times) * (inner_releases > 0), self.releases[:, :1]]
            )
        setups = None if self.setups is None else self.setups[::-1].transpose(0, 2, 1)
        precedence = self.precedence[:, ::-1]
        return Arcs(
            self.blocking, visits, times, spans, max_spans, starts, stops, setups, precedence
        )


def forward_arcs(problem: Problem) -> tuple[Arcs, np.ndarray]:
    """The arcs without their sinks, and the lag after each job's last operation."""
    ticks = problem.instance.ticks
    times, zeros = ticks.times, np.zeros_like(ticks.times)
    visits = zeros == 0 if ticks.skips is None else ~ticks.skips
    last = visits & (visits[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
    lags = zeros if ticks.lags is None else ticks.lags * visits
    wait = (
        lags if problem.no_wait else zeros + NEVER if ticks.max_waits is None else ticks.max_waits
    )
    endless = last | (wait >= problem.latest_end) & (wait > lags)
    max_spans = np.where(endless, NEVER, times + wait * ~endless) * visits
    releases = np.zeros((len(times), times.shape[1] + 1), np.int64)
    if ticks.windows is not None:
        releases[:, :-1] = np.maximum(ticks.windows[:, :, 0] - times, 0) * visits
    if ticks.release is not None:
        releases[:, 0] = np.maximum(releases[:, 0], ticks.release)
    setups, first = (
        x if x is not None and x.any() else None for x in (ticks.setups, ticks.first_setups)
    )
    if setups is None and first is not None:
        setups = np.zeros((*first.shape, len(times)), np.int64)
    arcs = Arcs(
        blocking=problem.blocking,
        visits=visits,
        times=times,
        spans=times + lags * ~last,
        max_spans=max_spans,
        releases=releases,
        sinks=releases * 0,
        setups=setups,
        first_setups=first,
        precedence=np.zeros((0, 2), np.int64) if ticks.precedence is None else ticks.precedence,
    )
    return arcs, lags[last]


def _from_visit_before(values: np.ndarray, visits: np.ndarray, none: int) -> np.ndarray:
    """At each visit, the value of the job's visit before it, or `none`. Elsewhere 0."""
    before = np.maximum.accumulate(visits * np.arange(1, visits.shape[1] + 1), axis=1)
    padded = np.pad(values, [(0, 0), (1, 0)], constant_values=none)
    return visits * np.take_along_axis(padded, np.pad(before[:, :-1], [(0, 0), (1, 0)]), axis=1)
