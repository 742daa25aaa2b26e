"""The general step of the recursion: one more job, under any mix of constraints. Times are ticks.

Every constraint is a lower limit on a start or an upper limit on an end. The step meets the lower
limits as early as it can, so an order is feasible exactly when its rows meet the upper ones.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gpu_pfsp.model.fields import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.rule import Rule, ruled_end


class Row(NamedTuple):
    """The times of one job, on each machine."""

    job: int
    ready: list[int]  # the job before has left, and the set-up is done
    allowed: list[int]  # `ready`, raised by the job's release and windows
    starts: list[int]
    ends: list[int]
    leaves: list[int]  # later than `ends` only while the job blocks the machine


@dataclass(frozen=True)
class Recursion:
    """The recursion of one instance under one choice of constraints."""

    instance: Instance
    no_wait: bool = False
    blocking: bool = False
    rule: Rule | None = None

    def rows(self, order: Iterable[int]) -> Iterator[Row]:
        """The earliest schedule of an order or a prefix, whatever upper limits it breaks."""
        row = None
        for job in order:
            row = self.append_job(row, job)
            yield row

    def append_job(self, before: Row | None, job: int) -> Row:
        """The earliest times of `job` when it directly follows `before`."""
        ticks = self.instance.ticks
        times = ticks.times[job].tolist()

        ready = [0] * len(times) if before is None else before.leaves
        if before is not None and ticks.setups is not None:
            setups = ticks.setups[:, before.job, job].tolist()
            ready = [left + setup for left, setup in zip(ready, setups, strict=True)]

        allowed = list(ready)
        if ticks.windows is not None:
            opens = ticks.windows[job, :, 0].tolist()
            allowed = [max(r, a - p) for r, a, p in zip(ready, opens, times, strict=True)]
        if ticks.release is not None:
            allowed[0] = max(allowed[0], int(ticks.release[job]))

        clock = 0
        if self.no_wait:  # Hold the job back until it can pass every machine without a pause.
            heads = itertools.accumulate(times[:-1], initial=0)
            clock = max(limit - head for limit, head in zip(allowed, heads, strict=True))

        starts, ends, rule = [], [], self.rule
        for machine, (limit, time) in enumerate(zip(allowed, times, strict=True)):
            start = limit if limit > clock else clock
            clock = start + time if rule is None else ruled_end(rule, job, machine, start, time)
            starts.append(start)
            ends.append(clock)

        leaves = [*starts[1:], clock] if self.blocking else ends
        return Row(job, ready, allowed, starts, ends, leaves)

    def end_limits(self, job: int) -> list[int]:
        """The latest end that the job's windows and deadline allow on each machine."""
        ticks = self.instance.ticks
        if ticks.windows is None:
            limits = [NEVER] * self.instance.machines
        else:
            limits = ticks.windows[job, :, 1].tolist()
        if ticks.deadline is not None:
            limits[-1] = min(limits[-1], int(ticks.deadline[job]))
        return limits

    def in_time(self, row: Row) -> bool:
        """Whether the row meets its job's windows and deadline."""
        ticks = self.instance.ticks
        if ticks.windows is None and ticks.deadline is None:
            return True
        limits = self.end_limits(row.job)
        return all(end <= limit for end, limit in zip(row.ends, limits, strict=True))
