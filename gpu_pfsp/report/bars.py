"""What a plan's machines do and when: the content of every Gantt chart, and of the totals."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.time_scale import open_parts


class Bar(NamedTuple):
    """Times are in the user's units. Closed time has the job -1."""

    job: int
    machine: int
    start: float
    end: float


class Load(NamedTuple):
    """Of one machine."""

    work: float
    setup: float
    busy: float  # the share of its open time that the two take, up to the plan's end


class Bars:
    def __init__(self, result: Outcome) -> None:
        self._result, self._instance = result, result._problem.instance
        self.end = max((span.end for span in result._spans), default=0)

    @property
    def work(self) -> list[Bar]:
        return [Bar(op.job, op.machine, op.start, op.end) for op in self._result.schedule]

    @cached_property
    def setups(self) -> list[Bar]:
        """Each ends as near to its job's start as the machine's closed times allow."""
        if not self._instance.ticks.has_setups:
            return []
        recursion, value = self._result._problem.recursion, self._instance.unit.value
        return [
            Bar(row.job, machine, value(start), value(end))
            for row in recursion.rows(self._result.order or ())
            for machine, start, end in recursion.setup_periods(row)
        ]

    @property
    def blocked(self) -> list[Bar]:
        held = (op for op in self._result.schedule if op.leave > op.end)
        return [Bar(op.job, op.machine, op.end, op.leave) for op in held]

    @property
    def closed(self) -> list[Bar]:
        periods, end = enumerate(self._instance.closed or ()), self.end
        return [Bar(-1, k, a, min(b, end)) for k, each in periods for a, b in each if a < end]

    def pieces(self, bars: Iterable[Bar]) -> list[Bar]:
        """The bars without their machines' closed times, in which work pauses."""
        if (closed := self._instance.closed) is None:
            return list(bars)
        return [
            Bar(job, k, *part)
            for job, k, start, end in bars
            for part in (open_parts(closed[k], start, end) if start < end else [(start, end)])
        ]

    @cached_property
    def setup_ticks(self) -> list[int]:
        """The total on each machine."""
        recursion, has_setups = self._result._problem.recursion, self._instance.ticks.has_setups
        rows = recursion.rows(self._result.order or ()) if has_setups else ()
        nothing = [0] * self._instance.machines
        return list(map(sum, zip(nothing, *(row.setups for row in rows), strict=True)))

    def load(self, machine: int) -> Load:
        value = self._instance.unit.value
        work = value(self._instance.ticks.times[:, machine].sum())
        setup = value(self.setup_ticks[machine])
        opened = sum(end - start for *_, start, end in self.pieces([Bar(-1, machine, 0, self.end)]))
        return Load(work, setup, (work + setup) / (opened or 1))
