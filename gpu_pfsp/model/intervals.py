"""The backward pass of the recursion, and the critical path. Times are ticks."""

import itertools
from collections.abc import Sequence

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.recursion import Recursion, Row
from gpu_pfsp.model.rule import ruled_end


def latest_ends(recursion: Recursion, rows: Sequence[Row], horizon: int) -> list[list[int]]:
    """The latest end of each operation over all schedules of this order that end by `horizon`.

    `rows` is the earliest schedule, and must be feasible. The answer has a list for each row, with
    an entry for each machine of its route.
    """
    machines, calendars = recursion.instance.machines, recursion.calendars
    leave_by = [NEVER] * machines
    grid = []
    for row in reversed(rows):
        route, limits, lags = row.route, recursion.end_limits(row.job), recursion.lags(row.job)
        times = recursion.instance.ticks.times[row.job].tolist()

        starts, ends, clock = [0] * machines, [0] * machines, horizon
        for step, k in reversed(list(enumerate(route))):
            end_by = min(clock - lags[k], limits[k], leave_by[k])
            # Under blocking, to start here is to leave the machine before.
            start_by = leave_by[route[step - 1]] if recursion.blocking and step else NEVER
            starts[k], ends[k] = _latest_run(recursion, row, k, times[k], start_by, end_by)
            clock = starts[k]

        if (waits := recursion.max_waits(row.job)) is not None:
            for k, following in itertools.pairwise(route):
                starts[following] = min(starts[following], ends[k] + waits[k])
                ends[following] = starts[following] + times[following]

        grid.append([ends[k] for k in route])
        for k in route:
            start, setup = starts[k], row.setups[k]
            leave_by[k] = calendars[k].last_start(start, setup) if calendars else start - setup
    return grid[::-1]


def _latest_run(
    recursion: Recursion, row: Row, machine: int, time: int, start_by: int, end_by: int
) -> tuple[int, int]:
    """The latest start and end of one operation within both limits."""
    if recursion.calendars:
        calendar = recursion.calendars[machine]
        start = calendar.last_open(min(start_by, calendar.last_start(end_by, time)))
        return start, calendar.finish(start, time)
    rule, high = recursion.rule, min(start_by, end_by - time)
    if rule is None:
        return high, high + time
    low = row.starts[machine]  # A rule is monotone, so bisection inverts it.
    while low < high:
        middle = (low + high + 1) // 2
        if ruled_end(rule, row.job, machine, middle, time) <= end_by:
            low = middle
        else:
            high = middle - 1
    return low, ruled_end(rule, row.job, machine, low, time)


def last_to_end(rows: Sequence[Row]) -> Row:
    """With skips or lags, this need not be the last job of the order."""
    return max(reversed(rows), key=lambda row: row.end)


def critical_path(
    recursion: Recursion, rows: Sequence[Row], job: int, machine: int
) -> list[tuple[int, int]]:
    """A chain of (job, machine), each holding back the next, that ends at the given operation."""
    position = {row.job: position for position, row in enumerate(rows)}
    path = []
    while True:
        row = rows[position[job]]
        chain = _held_through(recursion, row, machine)
        path += [(job, k) for k in chain]
        held = chain[-1]
        before = rows[position[job] - 1].last_jobs[held] if position[job] else None
        if before is None or row.allowed[held] > row.ready[held]:
            return path[::-1]
        job, machine, row = before, held, rows[position[before]]
        if row.leaves[held] > row.ends[held]:  # It was blocked.
            machine = row.route[row.route.index(held) + 1]


def _held_through(recursion: Recursion, row: Row, machine: int) -> list[int]:
    """The job's machines from this one to the one where it starts as soon as it is allowed."""
    route, lags, step = row.route, recursion.lags(row.job), row.route.index(machine)
    chain = []
    for i in range(step, -1, -1):
        k = route[i]
        chain.append(k)
        arrives = row.ends[route[i - 1]] + lags[route[i - 1]] if i else 0
        cause = max(row.allowed[k], arrives)
        if row.starts[k] > cause and not recursion.calendars:
            break
        if cause == row.allowed[k]:
            return chain
    # It was put off so as not to wait too long for a later machine.
    held = next(i for i in range(step, len(route)) if row.starts[route[i]] == row.allowed[route[i]])
    return list(route[step : held + 1])
