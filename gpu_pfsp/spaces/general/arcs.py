"""What a pair of neighbouring jobs costs under set-ups, blocking or no-wait, split between the two.

`gaps[i, j]` is the least time between jobs i and j leaving a machine, when j directly follows i.
Any prices with `out[i] + into[j] <= gaps[i, j]` give a bound that needs no order. The dual of the
assignment problem gives the prices with the largest sum.
"""

import numpy as np

from gpu_pfsp.compiled.jit import kernel
from gpu_pfsp.compiled.pointers import at
from gpu_pfsp.spaces.general.data import Data

_FAR = 2**62
_OUT, _INTO, _OWNER, _DISTANCE, _CAME_FROM, _REACHED = range(6)


def gaps_on(data: Data, machine: int) -> np.ndarray:
    times, tails = data.times, data.tails

    def setups(k: int) -> np.ndarray:
        return np.zeros((len(times),) * 2, np.int64) if data.setups is None else data.setups[k]

    gaps = setups(machine) + times[:, machine]
    if data.problem.no_wait:
        beyond = tails - tails[:, [machine]]
        for k in range(times.shape[1]):
            gaps = np.maximum(gaps, setups(k) + times[:, k] + beyond[:, k] - beyond[:, [k]])
    elif data.blocking and machine + 1 < times.shape[1]:
        gaps = np.maximum(gaps, setups(machine + 1) + times[:, [machine + 1]])
    return gaps


@kernel
def solve_assignment(costs: np.ndarray, work: np.ndarray) -> None:
    """The Hungarian method, by shortest paths. `work` comes as zeros, and leaves with the duals."""
    size = len(costs)
    out, into = at(work, _OUT * (size + 1)), at(work, _INTO * (size + 1))
    owner, distance = at(work, _OWNER * (size + 1)), at(work, _DISTANCE * (size + 1))
    came_from, reached = at(work, _CAME_FROM * (size + 1)), at(work, _REACHED * (size + 1))
    for new in range(1, size + 1):  # Rows and columns count from 1; column 0 holds the new row.
        owner[0], column = new, 0
        for j in range(size + 1):
            distance[j] = _FAR
        while owner[column]:
            reached[column], row = new, owner[column]
            line, least, nearest = at(costs, (row - 1) * size), _FAR, 0
            for j in range(1, size + 1):
                if reached[j] != new:
                    reduced = line[j - 1] - out[row] - into[j]
                    if reduced < distance[j]:
                        distance[j], came_from[j] = reduced, column
                    if distance[j] < least:
                        least, nearest = distance[j], j
            for j in range(size + 1):
                if reached[j] == new:
                    out[owner[j]] += least
                    into[j] -= least
                else:
                    distance[j] -= least
            column = nearest
        while column:
            owner[column], column = owner[came_from[column]], came_from[column]


def arc_prices(data: Data, machine: int) -> tuple[np.ndarray, np.ndarray]:
    """`out` and `into` of at least two jobs, with `out >= 0` and `out + into >= 0`."""
    gaps, jobs = gaps_on(data, machine), len(data.times)
    # One more node stands for the start and the end of the schedule, which closes it to a tour.
    costs = np.pad(gaps, (0, 1))
    costs[jobs, :jobs] = data.times[:, : machine + 1].sum(axis=1)
    costs[:jobs, jobs] = data.tails[:, machine]
    np.fill_diagonal(costs, 2 * data.last_end + 1)
    work = np.zeros((6, jobs + 2), np.int64)
    solve_assignment(np.ascontiguousarray(costs), work)

    out, gaps = work[_OUT, 1:-1], costs[:jobs, :jobs]
    out = np.clip(out - out.min(), 0, data.last_end)
    while True:  # This settles as shortest paths do, because no gap is negative.
        into = (gaps - out[:, None]).min(axis=0)
        if (out + into >= 0).all():
            return out, into
        out = np.maximum(out, -into)
