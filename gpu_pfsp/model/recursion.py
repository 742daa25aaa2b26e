"""The general step of the recursion: one more job, under any mix of constraints. Times are ticks.

Every constraint on times is a lower limit on a start or an upper limit on an end. The step meets
the lower limits as early as it can, so an order is feasible exactly when its rows meet the upper
ones and it keeps the precedence.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gpu_pfsp.model.closed import OpenTime
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.rule import Rule, ruled_end


class Row(NamedTuple):
    """The times of one job, on each machine. Where it skips one, all repeat the last `leaves`."""

    job: int
    ready: list[int]  # the job before has left, and the set-up is done
    allowed: list[int]  # `ready`, raised by the job's release and windows
    starts: list[int]
    ends: list[int]
    leaves: list[int]  # later than `ends` only while the job blocks the machine
    end: int  # of the job: its last operation's, plus the lag after that
    route: Sequence[int]  # the machines that the job visits
    setups: list[int]  # the length of the set-up before the job
    last_jobs: list[int | None]  # the last job on each machine, this one included


@dataclass(frozen=True)
class Recursion:
    """The recursion of one instance under one choice of constraints."""

    instance: Instance
    no_wait: bool = False
    blocking: bool = False
    rule: Rule | None = None

    @cached_property
    def calendars(self) -> list[OpenTime] | None:
        closed = self.instance.ticks.closed
        return None if closed is None else [OpenTime(periods.tolist()) for periods in closed]

    def rows(self, order: Iterable[int]) -> Iterator[Row]:
        """The earliest schedule of an order or a prefix, whatever upper limits it breaks."""
        row = None
        for job in order:
            row = self.append_job(row, job)
            yield row

    def append_job(self, before: Row | None, job: int) -> Row:
        """The earliest times of `job` when it directly follows `before`."""
        ticks, machines, calendars = self.instance.ticks, self.instance.machines, self.calendars
        route, times, lags = self.route(job), ticks.times[job].tolist(), self.lags(job)
        left = [0] * machines if before is None else before.leaves
        last_jobs: list[int | None] = [None] * machines if before is None else before.last_jobs[:]

        ready, setups = left[:], [0] * machines
        for k in route:
            if ticks.setups is not None and (last := last_jobs[k]) is not None:
                setups[k] = int(ticks.setups[k, last, job])
            elif ticks.first_setups is not None and last_jobs[k] is None:
                setups[k] = int(ticks.first_setups[k, job])
            if setup := setups[k]:
                ready[k] = calendars[k].finish(left[k], setup) if calendars else left[k] + setup
            last_jobs[k] = job

        allowed = ready[:]
        if ticks.windows is not None:
            opens = ticks.windows[job, :, 0].tolist()
            allowed = [max(r, a - p) for r, a, p in zip(ready, opens, times, strict=True)]
        if ticks.release is not None:
            allowed[route[0]] = max(allowed[route[0]], int(ticks.release[job]))

        starts, ends, clock = left[:], left[:], 0
        for k in route:
            starts[k] = start = allowed[k] if allowed[k] > clock else clock
            if calendars:
                starts[k] = start = calendars[k].first_open(start)
                ends[k] = calendars[k].finish(start, times[k])
            elif self.rule is not None:
                ends[k] = ruled_end(self.rule, job, k, start, times[k])
            else:
                ends[k] = start + times[k]
            clock = ends[k] + lags[k]

        if (waits := self.max_waits(job)) is not None:  # Start later rather than wait too long.
            for following, k in itertools.pairwise(reversed(route)):
                ends[k] = max(ends[k], starts[following] - waits[k])
                starts[k] = ends[k] - times[k]

        leaves = ends[:]
        if self.blocking:
            for k, following in itertools.pairwise(route):
                leaves[k] = starts[following]
        return Row(job, ready, allowed, starts, ends, leaves, clock, route, setups, last_jobs)

    def setup_periods(self, row: Row) -> Iterator[tuple[int, int, int]]:
        """The machine, start and end of each set-up, as late as it can be before its job."""
        for k in filter(row.setups.__getitem__, row.route):
            if calendars := self.calendars:
                start = calendars[k].last_start(row.starts[k], row.setups[k])
                yield k, start, calendars[k].finish(start, row.setups[k])
            else:
                yield k, row.starts[k] - row.setups[k], row.starts[k]

    def route(self, job: int) -> Sequence[int]:
        skips = self.instance.ticks.skips
        if skips is None:
            return range(self.instance.machines)
        return [k for k, skipped in enumerate(skips[job].tolist()) if not skipped]

    def lags(self, job: int) -> list[int]:
        lags = self.instance.ticks.lags
        return [0] * self.instance.machines if lags is None else lags[job].tolist()

    def max_waits(self, job: int) -> list[int] | None:
        if self.no_wait:
            return self.lags(job)
        waits = self.instance.ticks.max_waits
        if waits is None or (waits[job, self.route(job)[:-1]] == NEVER).all():
            return None
        return waits[job].tolist()

    def end_limits(self, job: int) -> list[int]:
        """The latest end that the job's windows and deadline allow on each machine."""
        ticks = self.instance.ticks
        if ticks.windows is None:
            limits = [NEVER] * self.instance.machines
        else:
            limits = ticks.windows[job, :, 1].tolist()
        if ticks.deadline is not None and ticks.deadline[job] != NEVER:
            last = self.route(job)[-1]
            limits[last] = min(limits[last], int(ticks.deadline[job]) - self.lags(job)[last])
        return limits

    def in_time(self, row: Row) -> bool:
        """Whether the row meets its job's windows and deadline."""
        ticks = self.instance.ticks
        if ticks.windows is None and ticks.deadline is None:
            return True
        limits = self.end_limits(row.job)
        return all(end <= limit for end, limit in zip(row.ends, limits, strict=True))
