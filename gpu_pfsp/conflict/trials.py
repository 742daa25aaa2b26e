"""Asking the search whether any order meets some of a problem's limits."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence

from gpu_pfsp.conflict.relaxed import jobs_of, keeping, posed, with_detours, with_last_job
from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.jit.interrupts import compiling_until
from gpu_pfsp.model.conflict import Limit
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.ticks import Ticks
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.spaces.open_clock import on_open_clock

_TRIAL_SHARE = 1 / 4  # of the time that is left
_MOST_JOBS_UNAIDED = 12  # up to here the tree needs no heuristics
_NARROWEST_LANE = 2


class Trials:
    """Each runs on one thread of the CPU, with the machine code of the first search."""

    def __init__(
        self, problem: Problem, options: Options, lane: int, seconds_left: Callable[[], float]
    ) -> None:
        """`options` and `lane`, in bytes, are those of the search that found no order."""
        self._problem, _ = on_open_clock(problem)
        self._lane, self._seconds_left, self._heuristic = lane, seconds_left, options.heuristic
        self._options = Options(
            backend="cpu", threads=1, memory=options.memory, bound="machine", branching="forward"
        )

    def refute(self, limits: Sequence[Limit]) -> bool:
        """Whether it is proved that no order meets these limits."""
        if all(limit.constraint == "precedence" for limit in limits):  # They have no cycle.
            return False
        try:
            return self._seconds_left() > 0 and self._refute(limits)
        except (InputError, ResourceError, MemoryError):  # No explanation is worth the result.
            return False

    def _refute(self, limits: Sequence[Limit]) -> bool:
        """Jobs without a limit can go last, so they matter only where they shorten a set-up."""
        problem, ticks, jobs = self._problem, self._problem.instance.ticks, jobs_of(limits)
        if problem.rule is None:  # A rule knows the jobs by their numbers.
            part = keeping(ticks, limits, jobs)
            found = self._search(with_detours(part, ticks, jobs))
            if found is None or found.best is None:
                return _proves_none(found)
            order = found.best[1][: len(jobs)]
            if not ticks.has_setups or posed(problem, part).value(order) is not None:
                return False
        return _proves_none(self._search(keeping(ticks, limits, range(len(ticks.times)))))

    def _search(self, ticks: Ticks) -> Incumbent | None:
        """What a search knows at its first schedule, or when its time is over."""
        aided = len(ticks.times) > _MOST_JOBS_UNAIDED and self._heuristic != "none"
        if self._lane > _NARROWEST_LANE and self._problem.rule is None:
            ticks = with_last_job(ticks, 1 << 4 * self._lane)  # too late for a narrower lane
        problem = posed(self._problem, ticks)
        return (self._run(problem, "auto") if aided else None) or self._run(problem, "none")

    def _run(self, problem: Problem, heuristic: str) -> Incumbent | None:
        """None if the search would have to compile, or a signal has come."""
        seconds = self._seconds_left() * _TRIAL_SHARE
        options = dataclasses.replace(self._options, heuristic=heuristic, time_limit=seconds)
        with (
            compiling_until(lambda: True),
            contextlib.closing(Search(problem, options, lambda _: True)) as search,
        ):
            search.plant()
            search.run()
            if search.incumbent.best or search.group.reason != "interrupted":
                return search.incumbent
        return None


def _proves_none(found: Incumbent | None) -> bool:
    return found is not None and found.best is None and found.proved
