"""The backward pass of the recursion, and the critical path. Times are ticks."""

import itertools
from collections.abc import Sequence

from gpu_pfsp.model.fields import NEVER
from gpu_pfsp.model.recursion import Recursion, Row
from gpu_pfsp.model.rule import ruled_end


def latest_ends(recursion: Recursion, rows: Sequence[Row], horizon: int) -> list[list[int]]:
    """The latest end of each operation over all schedules of this order that end by `horizon`.

    `rows` is the earliest schedule, and must be feasible.
    """
    machines = recursion.instance.machines
    leave_by = [NEVER] * machines
    grid = []
    for position, row in reversed(list(enumerate(rows))):
        times = recursion.instance.ticks.times[row.job].tolist()
        limits = [
            min(*pair, horizon)
            for pair in zip(recursion.end_limits(row.job), leave_by, strict=True)
        ]

        clock = horizon
        if recursion.no_wait:  # The job moves as one piece, so its tightest limit holds for all.
            tails = itertools.accumulate(times[:0:-1], initial=0)
            clock = min(limit + tail for limit, tail in zip(limits[::-1], tails, strict=True))

        starts, ends = [0] * machines, [0] * machines
        for machine in reversed(range(machines)):
            # Under blocking, to start here is to leave the machine before.
            start_by = leave_by[machine - 1] if recursion.blocking and machine else NEVER
            end_by = min(clock, limits[machine])
            start_by = min(start_by, end_by - times[machine])
            starts[machine], ends[machine] = _latest_run(recursion, row, machine, start_by, end_by)
            clock = starts[machine]
        grid.append(ends)

        if position:
            setups = zip(row.ready, rows[position - 1].leaves, strict=True)
            leave_by = [s - (ready - left) for s, (ready, left) in zip(starts, setups, strict=True)]
    return grid[::-1]


def _latest_run(
    recursion: Recursion, row: Row, machine: int, start_by: int, end_by: int
) -> tuple[int, int]:
    """The latest start and end of one operation within both limits."""
    rule, time = recursion.rule, int(recursion.instance.ticks.times[row.job, machine])
    if rule is None:
        return start_by, start_by + time
    low, high = row.starts[machine], start_by  # A rule is monotone, so bisection inverts it.
    while low < high:
        middle = (low + high + 1) // 2
        if ruled_end(rule, row.job, machine, middle, time) <= end_by:
            low = middle
        else:
            high = middle - 1
    return low, ruled_end(rule, row.job, machine, low, time)


def critical_path(rows: Sequence[Row], position: int, machine: int) -> list[tuple[int, int]]:
    """A chain of (job, machine), each holding back the next, that ends at the given operation."""
    path = []
    while True:
        row = rows[position]
        # The job is held where it starts as soon as allowed: upstream, or with no-wait anywhere.
        nearest_first = itertools.chain(range(machine, -1, -1), range(machine + 1, len(row.starts)))
        held = next(k for k in nearest_first if row.starts[k] == row.allowed[k])
        step = 1 if held > machine else -1
        path += [(row.job, k) for k in range(machine, held + step, step)]
        if position == 0 or row.starts[held] > row.ready[held]:
            return path[::-1]
        position -= 1
        blocked = rows[position].leaves[held] > rows[position].ends[held]
        machine = held + 1 if blocked else held
