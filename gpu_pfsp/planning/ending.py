"""From a series of searches to the user's result."""

import dataclasses
import signal

from gpu_pfsp.conflict.narrowing import find_conflict
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.model.conflict import Limit, limits_of
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.stages import Stage
from gpu_pfsp.parameters import DEFAULT_BATCH
from gpu_pfsp.planning.series import Series
from gpu_pfsp.report.conflict import described
from gpu_pfsp.report.result import Result
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.conclusion import Claims
from gpu_pfsp.search.run.failure import CutShortError
from gpu_pfsp.signals import Hold

_WORTH_KEEPING = 1.0  # seconds of search


def concluded(series: Series, hold: Hold) -> Result:
    """The result answers a Ctrl-C, unless it does not show it and is quickly had again.

    So Ctrl-C is not lost in a loop of small solves, which finish before they notice it.
    """
    if not series.failure:
        series.go_on()
    failure = series.failure
    if failure or series.seconds >= _WORTH_KEEPING:
        hold.answer(signal.SIGINT)
    if failure and not isinstance(failure, ResourceError):
        raise failure
    claims = series.record.claims(listing=series.options.all_optimal)
    result = Result.build(series.problem, **vars(claims))
    if failure:
        raise CutShortError(str(failure), result) from failure
    if result.stop_reason == "interrupted":
        hold.answer(signal.SIGINT)
    return _explained(result, series, hold) if result.status == "infeasible" else result


def _explained(result: Result, series: Series, hold: Hold) -> Result:
    """The result with limits that conflict. Ctrl-C ends the search for them, and nothing else."""
    if hold.stopped:
        return result
    problem = series.problem
    conflict = find_conflict(Stage(problem).posed, series.options, series.lane, series.seconds)
    hold.answer(signal.SIGINT)
    if problem.first:  # They were posed as precedence.
        own = set(limits_of(problem.instance.ticks))
        conflict = tuple(
            x for x in conflict if (x.constraint, x.job, x.machine, x.predecessor) in own
        )
    return dataclasses.replace(result, conflict=conflict)


def refuted_by_precedence(problem: Problem, options: Options) -> Result | None:
    """If the first jobs break a precedence, there is nothing to search."""
    if not (pair := problem.broken_by_first):
        return None
    claims = Claims("infeasible", "finished", None, None, "cpu", 1, DEFAULT_BATCH, 0, 0, 0, [])
    if options.all_optimal:
        claims = dataclasses.replace(claims, orders=[], orders_complete=True)
    limit = described(problem.instance, Limit("precedence", pair[1], predecessor=pair[0]))
    return dataclasses.replace(Result.build(problem, **vars(claims)), conflict=(limit,))
