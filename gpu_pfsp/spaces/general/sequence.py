"""The recursion along a whole order, for moves and for restoring nodes.

A *scored* state is that of an end, followed by two scores: its cost, and by how much it overruns
deadlines and windows.
"""

import numpy as np

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    aligned,
    capped_add,
    equal,
    lane_count,
    load,
    maximum,
    minimum,
    select,
    splat,
    store,
)
from gpu_pfsp.spaces.general.recursion import append_job, last_on, look_up_setup
from gpu_pfsp.spaces.general.shop import LAST_JOB, Shop

SCORES = 2


def vectors_for(shop: Shop, *shape: int) -> np.ndarray:
    return aligned((*shape, VECTOR_BYTES // shop.facts.itemsize), shop.facts.dtype)


def scratch_for(shop: Shop) -> np.ndarray:
    """For `extend`: the events, the set-ups and the job."""
    return vectors_for(shop, 2 * shop.machines + 1)


@inline
def clear(shop: Shop, state: Pointer) -> None:
    for field in range(LAST_JOB, shop.fields + SCORES):
        store(state, field * lane_count(state), splat(state, 0))


@inline
def copy_lane(shop: Shop, target: Pointer, source: Pointer) -> None:
    """Both point into one lane of a scored state."""
    for field in range(shop.fields + SCORES):
        target[field * lane_count(target)] = source[field * lane_count(target)]


@inline
def extend(
    shop: Shop,
    direction: int,
    before: Pointer,
    job: int,
    scratch: Pointer,
    after: Pointer,
    summing: bool,
) -> None:
    """Append the job to a scored state. Overruns add up if `summing`; else the largest counts."""
    machines, width = shop.machines, lane_count(before)
    setups, numbers = at(scratch, machines * width), at(scratch, 2 * machines * width)
    if len(shop.setups):
        store(numbers, 0, splat(numbers, job + 1))
        for k in range(machines):
            pair = last_on(shop, before, k), numbers
            look_up_setup(shop, min(direction, 1), k, pair, at(setups, k * width))
    term, overrun = append_job(shop, direction, before, job + 1, (setups, width), scratch, after)
    cost_at, overrun_at = shop.fields * width, (shop.fields + 1) * width
    cost, earlier = load(before, cost_at), load(before, overrun_at)
    store(after, cost_at, add(cost, term) if shop.summed else maximum(cost, term))
    store(after, overrun_at, capped_add(earlier, overrun) if summing else maximum(earlier, overrun))


@inline
def score_of(cost: Vector, overrun: Vector, max_cost: int) -> Vector:
    """The cost where an order is feasible, and else past `max_cost` by its overrun.

    It stays below all ones, which stands for a move that is not allowed.
    """
    late = minimum(capped_add(overrun, splat(cost, max_cost)), splat(cost, -2))
    return select(equal(overrun, splat(cost, 0)), cost, late)
