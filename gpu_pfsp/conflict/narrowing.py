"""From all the limits of an infeasible problem to a few that conflict."""

import contextlib
import graphlib
import time
from collections.abc import Callable, Iterator, Sequence

from gpu_pfsp.conflict.trials import Trials
from gpu_pfsp.model.conflict import ConflictingLimit, Limit, limits_of
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.conflict import described
from gpu_pfsp.search.options import Options
from gpu_pfsp.signals import held

BUDGET = 2.0  # seconds
_FEW = (1, 2, 4, 8, 12)
_MOST_LIMITS = 10_000


def find_conflict(
    problem: Problem, options: Options, lane: int, spent: float
) -> tuple[ConflictingLimit, ...]:
    """Limits that no order meets, none of them needless unless time runs out or a signal comes.

    A search with these `options` and this `lane` has proved the problem infeasible, in `spent`
    seconds of its time limit.
    """
    with _budget(options, spent) as seconds_left:
        trials = Trials(problem, options, lane, seconds_left)
        limits = narrowed(_tightest_first(problem, seconds_left), trials.refute, seconds_left)
    if len(limits) > _MOST_LIMITS:
        return ()
    return tuple(described(problem.instance, limit) for limit in sorted(limits))


def few_limits_conflict(problem: Problem, options: Options, lane: int, spent: float) -> bool:
    """Whether a few of the tightest limits are proved to leave no order.

    The search of the whole shop may not see that for hours, as it tries the other jobs in turn.
    """
    with _budget(options, spent) as seconds_left:
        trials = Trials(problem, options, lane, seconds_left)
        limits = _tightest_first(problem, seconds_left)
        return any(trials.refute(limits[:size]) for size in _FEW if size < 2 * len(limits))


@contextlib.contextmanager
def _budget(options: Options, spent: float) -> Iterator[Callable[[], float]]:
    """A function that gives the seconds that are left, and 0 once a signal has come."""
    allowed = BUDGET if options.time_limit is None else min(BUDGET, options.time_limit - spent)
    end = time.perf_counter() + allowed
    with held() as hold:
        yield lambda: 0.0 if hold.stopped else max(0.0, end - time.perf_counter())


def narrowed(
    limits: Sequence[Limit],
    refute: Callable[[Sequence[Limit]], bool],
    seconds_left: Callable[[], float],
) -> list[Limit]:
    """A refuted part of `limits`, which are refuted as a whole. Early ones are preferred.

    The last limit of the shortest refuted prefix is needed, and those after it are not. Steps that
    double find that prefix: from the front at first, so that trials are small, then from the back.
    """
    needed: list[Limit] = []
    rest = list(limits)
    while rest and seconds_left():
        short, long, step = -1 if needed else 0, len(rest), 1
        while long - short > 1:
            middle = (short + long) // 2
            size = max(long - step, middle) if needed else min(short + step, middle)
            short, long = (short, size) if refute(needed + rest[:size]) else (size, long)
            step *= 2
        del rest[long:]
        if rest:
            needed.append(rest.pop())
    return needed + rest


def _tightest_first(problem: Problem, seconds_left: Callable[[], float]) -> list[Limit]:
    """The limits by their slack when the job goes first. Empty if time runs out.

    A precedence has the least slack of the jobs that wait for it. Without any, it cannot matter.
    """
    ticks, slack, pairs = problem.instance.ticks, {}, []
    least, row = [NEVER] * problem.instance.jobs, None
    for limit in limits_of(ticks):
        if not seconds_left():
            return []
        if (latest := limit.latest_end(ticks)) is None:
            pairs.append(limit)
            continue
        if row is None or row.job != limit.job:
            row = problem.recursion.append_job(None, limit.job)
        slack[limit] = latest - limit.end_in(row)
        least[limit.job] = min(least[limit.job], slack[limit])
    waiting: dict[int, list[int]] = {}
    for before, after in problem.instance.precedence or ():
        waiting.setdefault(before, []).append(after)
    for job in graphlib.TopologicalSorter(waiting).static_order():
        least[job] = min(least[other] for other in (job, *waiting.get(job, ())))
    slack |= {pair: least[pair.job] for pair in pairs if least[pair.job] != NEVER}
    return sorted(slack, key=slack.__getitem__)
