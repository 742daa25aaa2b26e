"""Operations whose length depends on their start: closed times, and a user's rule."""

import numpy as np
from numba import int64

from gpu_pfsp.errors import InputError
from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.memory import call_at
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.simd.vectors import (
    Vector,
    add,
    both,
    excess,
    lane_count,
    least_lane,
    less,
    mask_bits,
    maximum,
    select,
    splat,
    subtract,
    unless,
)

_BROKEN_RULE = (
    "rule: finish failed, or returned an end before start + duration or near 2**63. "
    "It must answer for every start, also past the end of any schedule"
)


@inline
def past_closed(closed: np.ndarray, k: int, start: Vector, work: Vector) -> tuple[Vector, Vector]:
    """The first open moment from `start` on, and when the work is done in open time."""
    period, left, first = at(closed, k * closed.shape[1] * 2), closed.shape[1], least_lane(start)
    last = at(period, 2 * left - 2)
    while left > 1:
        half = left >> 1
        period, left = at(period, 2 * half * (period[2 * half - 1] <= first)), left - half
    end = add(start, work)
    while period[0] != last[0]:
        closes, opens = splat(start, period[0]), splat(start, period[1])
        before = less(start, closes)
        if not mask_bits(less(closes, maximum(end, add(start, splat(start, 1))))):
            break
        wait = unless(excess(opens, start), before)
        pause = both(less(closes, end), subtract(opens, closes))
        start, end = add(start, wait), add(end, select(before, pause, wait))
        period = at(period, 2)
    return start, end


@inline
def ends_by_rule(rule: int, latest_end: int, job: int, k: int, time: int, lanes: Pointer) -> None:
    """Replace the start in each lane by the end that the user's rule gives."""
    start = end = -1
    for lane in range(lane_count(lanes)):
        if int64(lanes[lane]) != start:
            start = int64(lanes[lane])
            end = call_at(rule, (job, k, start, time))
            if not start + time <= end <= latest_end:
                raise InputError(_BROKEN_RULE)
        lanes[lane] = end
