"""What a pair of neighbouring jobs costs under set-ups, blocking or no-wait, split between the two.

`gaps[i, j]` is the least time between jobs i and j leaving a machine, when j directly follows i.
Any prices with `out[i] + into[j] <= gaps[i, j]` give a bound that needs no order. The dual of the
assignment problem gives the prices with the largest sum. No job may skip a machine.
"""

import numpy as np

from gpu_pfsp.spaces.network.arcs import Course
from gpu_pfsp.spaces.network.assignment import assignment_duals


def never_waits(course: Course) -> bool:
    return bool((course.waits == course.gaps)[:, :-1].all())


def gaps_on(course: Course, machine: int) -> np.ndarray:
    (jobs, machines), stays = course.times.shape, course.stays

    def setups(k: int) -> np.ndarray:
        return np.zeros((jobs, jobs), np.int64) if course.setups is None else course.setups[k]

    gaps = setups(machine) + stays[:, machine]
    if never_waits(course):
        starts = course.gaps.cumsum(axis=1) - course.gaps
        leaves = starts + stays
        starts, leaves = starts - leaves[:, [machine]], leaves - leaves[:, [machine]]
        for k in range(machines):
            gaps = np.maximum(gaps, setups(k) + leaves[:, [k]] - starts[:, k])
    elif course.blocking and machine + 1 < machines:
        gaps = np.maximum(gaps, setups(machine + 1) + stays[:, [machine + 1]])
    return gaps


def arc_prices(course: Course, machine: int, last_end: int) -> tuple[np.ndarray, np.ndarray]:
    """`out` and `into` of at least two jobs, with `out >= 0` and `out + into >= 0`."""
    gaps, jobs = gaps_on(course, machine), len(course.times)
    # One more node stands for the start and the end of the schedule, which closes it to a tour.
    costs = np.pad(gaps, (0, 1))
    costs[jobs, :jobs] = course.gaps[:, :machine].sum(axis=1) + course.stays[:, machine]
    costs[:jobs, jobs] = course.gaps.sum(axis=1) - costs[jobs, :jobs]
    np.fill_diagonal(costs, 2 * last_end + 1)

    out, gaps = assignment_duals(costs)[0][:jobs], costs[:jobs, :jobs]
    out = np.clip(out - out.min(), 0, last_end)
    while True:  # This settles as shortest paths do, because no gap is negative.
        into = (gaps - out[:, None]).min(axis=0)
        if (out + into >= 0).all():
            return out, into
        out = np.maximum(out, -into)
