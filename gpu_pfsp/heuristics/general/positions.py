"""What an order costs with one more job in it, at one position in each lane.

The state of the general step gets one more vector here, after the front: the sum of all overruns
of upper limits. An order is feasible where that is zero.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import Pointer, at
from gpu_pfsp.compiled.vectors import (
    VECTOR_BYTES,
    aligned,
    capped_add,
    lane_count,
    less,
    load,
    select,
    splat,
    store,
)
from gpu_pfsp.spaces.general.step import FRONT, Shop, append_job


class Lanes(NamedTuple):
    numbers: np.ndarray  # 0, 1, 2, ...
    prefix: np.ndarray  # the jobs before the first position, the same in every lane
    inserted: np.ndarray  # the jobs before the lane's position, and the new job
    whole: np.ndarray  # the jobs after it as well


def lanes_for(shop: Shop) -> Lanes:
    kind = shop.cells.dtype
    width = VECTOR_BYTES // kind.itemsize
    states = (aligned((FRONT + shop.machines + 1, width), kind) for _ in range(3))
    return Lanes(np.arange(width, dtype=kind), *states)


@inline
def clear(state: np.ndarray) -> None:
    for field in range(len(state)):
        store(at(state, 0), field * lane_count(state), splat(state, 0))


@inline
def extend(shop: Shop, state: np.ndarray, job: int) -> None:
    fields = at(state, 0)
    overrun, total = append_job(shop, fields, job, fields)[1], (len(state) - 1) * lane_count(state)
    store(fields, total, capped_add(load(fields, total), overrun))


@inline
def copy_from_lane(lanes: Lanes, target: np.ndarray, source: np.ndarray, first: int) -> None:
    width, new, old = lane_count(source), at(source, 0), at(target, 0)
    kept = less(load(at(lanes.numbers, 0), 0), splat(source, first))
    for field in range(len(source)):
        place = field * width
        store(old, place, select(kept, load(old, place), load(new, place)))


@inline
def try_positions(shop: Shop, lanes: Lanes, order: Pointer, length: int, first: int) -> None:
    """Fill `whole` for the job `order[length]` at the positions from `first` on.

    Calls go through the positions in order, from 0: each leaves `prefix` ready for the next.
    """
    width = lane_count(lanes.numbers)
    if not first:
        clear(lanes.prefix)
    for position in range(first, min(first + width, length + 1)):
        copy_from_lane(lanes, lanes.inserted, lanes.prefix, position - first)
        if position < length:
            extend(shop, lanes.prefix, order[position])
    extend(shop, lanes.inserted, order[length])
    for position in range(first, length + 1):
        if position < first + width:  # This lane starts now. Those before it are under way.
            copy_from_lane(lanes, lanes.whole, lanes.inserted, position - first)
        if position < length:
            extend(shop, lanes.whole, order[position])
