"""The paper by Kupriyanov and Roschin in plain Python, to read beside it and to test against.

`times[job][machine]` holds integers. Positions `j`, machines `k` and jobs count from 0.
"""

import math
from collections.abc import Callable, Iterator, Sequence

Times = Sequence[Sequence[int]]
Order = tuple[int, ...]
Interval = tuple[int, int]


def completion_row(above: Sequence[int], job_times: Sequence[int]) -> list[int]:
    """Equations 5 and 7 for one position: `C(j, .)` from `C(j-1, .)`."""
    row = []
    left = 0
    for up, time in zip(above, job_times, strict=True):
        left = max(up, left) + time
        row.append(left)
    return row


def completion_times(times: Times, order: Sequence[int]) -> list[list[int]]:
    """Equation 7: `C(j, k)` for every position of an order or a prefix."""
    rows = [[0] * len(times[0])]
    for job in order:
        rows.append(completion_row(rows[-1], times[job]))
    return rows[1:]


def makespan(times: Times, order: Sequence[int]) -> int:
    """`C(n, m)`."""
    return completion_times(times, order)[-1][-1]


def lower_bound(times: Times, prefix: Sequence[int], k: int, completion: int) -> int:
    """Equation 8: `LB(j, k)` for the last job of `prefix`, whose `C(j, k)` is `completion`."""
    later_jobs = (job for job in range(len(times)) if job not in prefix)
    return completion + sum(times[prefix[-1]][k + 1 :]) + sum(times[job][-1] for job in later_jobs)


def permutations(
    jobs: Order, skip: Callable[[Order], bool] = lambda prefix: False, prefix: Order = ()
) -> Iterator[Order]:
    """Equation 9: every tail of a prefix comes before the prefix changes.

    `skip` sees each prefix once, before its tails, and cuts that whole block by returning true.
    """
    if not jobs:
        yield prefix
    for i, job in enumerate(jobs):
        if not skip((*prefix, job)):
            yield from permutations(jobs[:i] + jobs[i + 1 :], skip, (*prefix, job))


def branch_and_bound(
    times: Times, watch: Callable[[Order, int, bool], object] = lambda *_: None
) -> tuple[int, Order]:
    """Section 3: the least makespan, and the first order that has it.

    `watch` sees each prefix that is tried, its largest `LB(j, k)`, and whether it is cut.
    """
    best: float = math.inf
    best_order: Order = ()
    rows = [[0] * len(times[0])]  # rows[j + 1] is C(j, .); a change at j keeps those above

    def skip(prefix: Order) -> bool:
        rows[len(prefix) :] = [completion_row(rows[len(prefix) - 1], times[prefix[-1]])]
        bound = max(lower_bound(times, prefix, k, c) for k, c in enumerate(rows[-1]))
        watch(prefix, bound, bound >= best)
        return bound >= best

    for order in permutations(tuple(range(len(times))), skip):
        best, best_order = rows[-1][-1], order  # LB(n, m) = C(n, m), so a survivor is better
    return int(best), best_order


def forward_intervals(
    times: Times, order: Sequence[int], t_max: int, first: Interval | None = None
) -> list[list[Interval]]:
    """Equation 4 as printed, with `first` as the initial interval of the first operation.

    The lower ends are the earliest completion times (theorem 2). The upper ends ignore waiting and
    the work still to come: `gpu_pfsp.evaluate` adds the backward pass that makes them exact.
    """
    grid: list[list[Interval]] = []
    for j, job in enumerate(order):
        row: list[Interval] = []
        for k, time in enumerate(times[job]):
            before = ([grid[j - 1][k]] if j else []) + ([row[k - 1]] if k else [])
            if before:
                lows, highs = zip(*before, strict=True)
                row.append((max(lows) + time, max(highs) + time))
            else:
                low, high = first or (0, t_max)
                row.append((max(time, low), min(t_max, high)))
        grid.append(row)
    return grid
