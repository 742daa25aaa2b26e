"""Taillard's accelerated insertion, for as many jobs at once as a vector has lanes.

Each lane takes one job out of the same order and tries it at every position, from the heads and
tails of the order without it. Among equal makespans the position wins where the job leaves the
machines idle for the least time.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.random import next_of_shuffles, shuffles_of
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    aligned,
    both,
    capped_add,
    either,
    equal,
    lane_count,
    least_lane,
    less,
    load,
    maximum,
    select,
    splat,
    store,
    subtract,
    tile,
    tiled,
)

_CELL_WORK = 6


class Insertion(NamedTuple):
    """The last axis of every array but the first two is the lane."""

    times: np.ndarray  # [job, machine], tiled
    visits: np.ndarray  # positions, for `next_of_shuffles`
    source: np.ndarray  # in: the position that the job leaves
    makespan: np.ndarray  # out: the least makespan with the job elsewhere
    target: np.ndarray  # out: its position there
    own: np.ndarray  # [machine]: the job's times
    heads: np.ndarray  # [machine]
    tails: np.ndarray  # [position, machine]


def insertion_data(times: np.ndarray, lane: int) -> Insertion:
    jobs, machines = times.shape
    rows = [(), (), (), (machines,), (machines,), (jobs, machines)]
    return Insertion(
        tiled(times, lane),
        shuffles_of(jobs),
        *(aligned((*row, VECTOR_BYTES // lane), f"u{lane}") for row in rows),
    )


@inline
def fill_tails(data: Insertion, order: np.ndarray, others: int) -> None:
    machines, width = len(data.own), lane_count(data.own)
    source = load(at(data.source, 0), 0)
    zero = splat(source, 0)
    later = at(data.tails, others * machines * width)
    for k in range(machines):
        store(later, k * width, zero)
    for i in range(others - 1, -1, -1):
        before_source = less(splat(source, i), source)
        here = at(data.times, at(order, i)[0] * machines)
        next_ = at(data.times, at(order, i)[1] * machines)
        row, tail = at(later, -machines * width), zero
        for k in range(machines - 1, -1, -1):
            time = select(before_source, tile(zero, here[k]), tile(zero, next_[k]))
            tail = add(maximum(tail, load(later, k * width)), time)
            store(row, k * width, tail)
        later = row


@inline
def best_positions(data: Insertion, order: np.ndarray, length: int, may_stay: bool) -> None:
    """Find the best position of each lane's job in `order[:length]`. `order` has a spare entry."""
    machines, width = len(data.own), lane_count(data.own)
    heads, own, source = at(data.heads, 0), at(data.own, 0), load(at(data.source, 0), 0)
    zero, full = splat(source, 0), equal(source, source)
    for lane in range(width):
        times = at(data.times, at(order, at(data.source, lane)[0])[0] * machines)
        for k in range(machines):
            own[k * width + lane] = times[k]
    for k in range(machines):
        store(heads, k * width, zero)
    fill_tails(data, order, length - 1)
    barred = full if may_stay else source
    best, least_idle, target = full, full, source
    for i in range(length):
        position = splat(source, i)
        before_source = less(position, source)
        here = at(data.times, at(order, i)[0] * machines)
        next_ = at(data.times, at(order, i)[1] * machines)
        tails = at(data.tails, i * machines * width)
        done = makespan = idle = head = zero
        for k in range(machines):
            free_from = load(heads, k * width)
            start = maximum(done, free_from)
            idle = capped_add(idle, subtract(start, free_from))
            done = add(start, load(own, k * width))
            makespan = maximum(makespan, add(done, load(tails, k * width)))
            time = select(before_source, tile(zero, here[k]), tile(zero, next_[k]))
            head = add(maximum(head, free_from), time)
            store(heads, k * width, head)
        makespan = either(makespan, equal(position, barred))
        better = either(less(makespan, best), both(equal(makespan, best), less(idle, least_idle)))
        best, least_idle = select(better, makespan, best), select(better, idle, least_idle)
        target = select(better, position, target)
    store(at(data.makespan, 0), 0, best)
    store(at(data.target, 0), 0, target)


@inline
def best_move(
    data: Insertion, order: np.ndarray, length: int, placing: bool, rng: np.ndarray
) -> tuple[int, int, int, int, int]:
    """As `Moves.best_move`."""
    width = lane_count(data.source)
    for lane in range(width):
        position = length if placing else next_of_shuffles(data.visits, rng)
        at(data.source, 0)[lane] = min(position, length - 1)
    best_positions(data, order, length, placing)
    lane, least = 0, least_lane(load(at(data.makespan, 0), 0))
    while at(data.makespan, 0)[lane] != least:
        lane += 1
    source, target = int64(at(data.source, 0)[lane]), int64(at(data.target, 0)[lane])
    return (
        source,
        target,
        int64(least),
        width,
        (length + width) * (len(data.own) + 2) * _CELL_WORK,
    )
