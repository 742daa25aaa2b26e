"""The one-machine bound at both ends at once, for short times: each end has one byte of a lane.

A job that comes next leaves machine k idle for

    idle(k) = max(0, idle(k-1) + p(k-1) - (front(k) - front(k-1)))

Its bound is the node's own, plus the most by which idle(k) passes machine k's *spare* time: how
far `front + rest + back` on that machine is below the largest. Sums stop at 255. That can only
lower an idle time, so the bound stays true. Deep in a tree it is nearly always exact as well.
"""

import numpy as np

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at, recast
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    both,
    capped_add,
    either,
    equal,
    excess,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    minimum,
    multiply,
    shift_down,
    shift_up,
    splat,
    store,
    subtract,
    tile,
    unless,
    view,
)
from gpu_pfsp.nodes.block import JOBS_AT_ONCE, Block, state_of, with_one_job
from gpu_pfsp.nodes.branching import Scores
from gpu_pfsp.parameters import MOST_BYTE_GAP, MOST_BYTE_TIME
from gpu_pfsp.spaces.plain.data import PlainData

Child = tuple[Vector, Vector, Vector]  # in bytes: idle(k), its most over the spare, and its sum
Own = tuple[Vector, Vector]  # the node's bound, and its `limit - bound` summed over the machines
Tally = tuple[Vector, Vector, Vector]  # in bytes: the node's gap, its children's, their least idle

FULL = 255


def fits_bytes(times: np.ndarray, lane: int) -> bool:
    return lane == 2 and int(times.max()) <= MOST_BYTE_TIME


@inline
def paired(front: Vector, back: Vector) -> Vector:
    full = splat(front, FULL)
    return either(minimum(front, full), shift_up(minimum(back, full), 8))


@inline
def sum_loads(data: PlainData, block: Block) -> tuple[Vector, Vector]:
    """Put `front + rest + back` in the first half of `beyond`. Returns its largest, and its sum."""
    machines, width, front = data.machines, lane_count(block.fields), state_of(block)
    last, rest = at(front, (2 * machines - 1) * width), at(front, 2 * machines * width)
    largest = total = splat(front, 0)
    for k in range(machines):
        here = add(add(load(front, k * width), load(rest, k * width)), load(last, -k * width))
        store(at(data.beyond, 0), k * width, here)
        largest, total = maximum(largest, here), add(total, here)
    return largest, total


@inline
def open_in_bytes(data: PlainData, block: Block, limit: Vector) -> tuple[bool, Own]:
    """Put the spare times and both ends' steps in `beyond`, if bytes serve every node.

    They do not for a leaf, whose bound must be its exact cost, nor at an empty end.
    """
    machines, width, front = data.machines, lane_count(limit), state_of(block)
    back, loads = at(front, machines * width), at(data.beyond, 0)
    (bound, total), zero = sum_loads(data, block), splat(limit, 0)
    own = bound, subtract(multiply(limit, splat(limit, machines)), total)
    roomy = less(splat(limit, MOST_BYTE_GAP), excess(limit, bound))
    empty = equal(minimum(load(front, 0), load(back, 0)), zero)
    live = less(load(at(block.fields, 0), 0), limit)
    if mask_bits(either(both(live, either(roomy, empty)), with_one_job(block))):
        return False, own
    for k in range(machines - 1):
        ahead = subtract(load(front, (k + 1) * width), load(front, k * width))
        behind = subtract(load(back, (k + 1) * width), load(back, k * width))
        store(loads, (machines + k) * width, paired(ahead, behind))
    for k in range((machines + 1) // 2):
        here, mirrored = k * width, (machines - 1 - k) * width
        near, far = subtract(bound, load(loads, here)), subtract(bound, load(loads, mirrored))
        store(loads, here, paired(near, far))
        store(loads, mirrored, paired(far, near))
    return True, own


@inline
def next_machine(child: Child, step: Vector, spare: Vector, time: int) -> Child:
    idle = excess(capped_add(child[0], tile(step, time)), step)
    return idle, maximum(child[1], excess(idle, spare)), capped_add(child[2], idle)


@inline
def count_child(
    data: PlainData, block: Block, job: int, child: Child, bound: Vector, tally: Tally
) -> Tally:
    """Write its bounds, and mark it in `marks`, where eight jobs share a byte."""
    (room, gaps, least), width = tally, lane_count(bound)
    over, bounds = view(child[1], bound), at(block.bounds, 2 * job * width)
    store(bounds, 0, add(bound, both(over, splat(bound, FULL))))
    store(bounds, width, add(bound, shift_down(over, 8)))
    marks = at(data.marks, (job >> 3) * 2 * VECTOR_BYTES)
    bit = both(load(marks, 0), tile(room, at(data.pairs, (job + 1) * data.machines)[-1]))
    gap = unless(excess(room, child[1]), equal(bit, splat(bit, 0)))
    dead = equal(gap, splat(gap, 0))
    store(marks, VECTOR_BYTES, either(load(marks, VECTOR_BYTES), unless(bit, dead)))
    return room, capped_add(gaps, gap), minimum(least, either(child[2], dead))


@inline
def score_in_bytes(
    data: PlainData, block: Block, count: int, limit: Vector, own: Own, with_slack: bool
) -> Scores:
    """Fill `bounds` and `alive`. Four jobs go at a time, so that they share their loads."""
    machines, width, (bound, slack) = data.machines, lane_count(limit), own
    spares, marks = recast(at(data.beyond, 0), data.marks), recast(data.marks, limit)
    steps, zero, full = at(spares, machines * VECTOR_BYTES), splat(limit, 0), splat(limit, FULL)
    for word in range(block.words):
        free = load(at(block.fields, width), word * width)
        for part in range(2):
            jobs = both(shift_down(free, 8 * part), full)
            store(marks, (4 * word + 2 * part) * width, either(jobs, shift_up(jobs, 8)))
            store(marks, (4 * word + 2 * part + 1) * width, zero)
    room, none = excess(limit, bound), splat(spares, 0)
    tally = view(paired(room, room), none), none, splat(none, FULL)
    for spare in range(JOBS_AT_ONCE):
        at(block.jobs, count)[spare] = block.layout.jobs
    for group in range(0, count, JOBS_AT_ONCE):
        j0, j1 = at(block.jobs, group)[0], at(block.jobs, group)[1]
        j2, j3 = at(block.jobs, group)[2], at(block.jobs, group)[3]
        p0, p1 = at(data.pairs, j0 * machines), at(data.pairs, j1 * machines)
        p2, p3 = at(data.pairs, j2 * machines), at(data.pairs, j3 * machines)
        c0 = c1 = c2 = c3 = (none, none, none)
        for k in range(machines - 1):
            step, spare = load(steps, k * VECTOR_BYTES), load(spares, (k + 1) * VECTOR_BYTES)
            c0, c1 = next_machine(c0, step, spare, p0[k]), next_machine(c1, step, spare, p1[k])
            c2, c3 = next_machine(c2, step, spare, p2[k]), next_machine(c3, step, spare, p3[k])
        tally = count_child(data, block, j0, c0, bound, tally)
        tally = count_child(data, block, j1, c1, bound, tally)
        tally = count_child(data, block, j2, c2, bound, tally)
        tally = count_child(data, block, j3, c3, bound, tally)
    for word in range(block.words):
        low, high = load(marks, (4 * word + 1) * width), load(marks, (4 * word + 3) * width)
        alive = at(block.alive, 2 * word * width)
        store(alive, 0, either(both(low, full), shift_up(high, 8)))
        store(alive, width, either(shift_down(low, 8), unless(high, full)))
    gaps, least = view(tally[1], limit), view(tally[2], limit) if with_slack else zero
    slacks = excess(slack, both(least, full)), excess(slack, shift_down(least, 8))
    return both(gaps, full), shift_down(gaps, 8), slacks[0], slacks[1]
