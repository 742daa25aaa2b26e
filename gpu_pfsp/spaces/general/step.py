"""The general step of the recursion on vectors: one job is appended to a prefix in each lane.

The *state* of a prefix is its free weight, its last job, its cost, and its front: the time at
which that job leaves each machine. Here each of these is a vector, and in a record one lane.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.memory import call_at, gather
from gpu_pfsp.compiled.pointers import Pointer, at
from gpu_pfsp.compiled.vectors import (
    Vector,
    add,
    excess,
    lane_count,
    load,
    maximum,
    multiply,
    splat,
    store,
    subtract,
)
from gpu_pfsp.errors import InputError
from gpu_pfsp.spaces.general.data import Data

FREE_WEIGHT, LAST, COST, FRONT = range(4)  # LAST counts jobs from 1, and is 0 at the root
TIME, OPENS, CLOSES, CELL = range(4)
RELEASE, DUE, WEIGHT, FACTS = range(4)

_BROKEN_RULE = (
    "rule: finish failed, or returned an end before start + duration or near 2**63. "
    "It must answer for every start, also past the end of any schedule"
)


class Shop(NamedTuple):
    machines: int
    summed: bool
    no_wait: bool
    blocking: bool
    held: bool  # a job may have to start later than the front and its release allow
    limited: bool
    rule: int  # the address of the compiled rule, or 0
    last_end: int
    cells: np.ndarray  # [job, machine, TIME | OPENS | CLOSES]
    facts: np.ndarray  # [job, RELEASE | DUE | WEIGHT]
    setups: np.ndarray  # [job, machine, LAST], or empty


def shop_of(data: Data, lane_type: np.dtype, rule: int) -> Shop:
    jobs, machines = data.times.shape
    setups = np.zeros((0 if data.setups is None else jobs, machines, jobs + 1), lane_type)
    if data.setups is not None:
        setups[:, :, 1:] = data.setups.transpose(2, 0, 1)
    return Shop(
        machines=machines,
        summed=data.summed,
        no_wait=data.problem.no_wait,
        blocking=data.blocking,
        held=data.problem.no_wait or data.setups is not None or bool(data.opens.any()),
        limited=data.limited,
        rule=rule,
        last_end=data.last_end,
        cells=np.stack([data.times, data.opens, data.closes], 2).astype(lane_type, order="C"),
        facts=np.stack([data.release, data.due, data.weights], 1).astype(lane_type, order="C"),
        setups=setups,
    )


@inline
def ruled_ends(shop: Shop, job: int, machine: int, time: int, lanes: Pointer) -> None:
    """Replace the start in each lane by the end that the user's rule gives."""
    start = end = -1
    for lane in range(lane_count(lanes)):
        if int64(lanes[lane]) != start:
            start = int64(lanes[lane])
            end = call_at(shop.rule, (job, machine, start, time))
            if not start + time <= end <= shop.last_end:
                raise InputError(_BROKEN_RULE)
        lanes[lane] = end


@inline
def append_job(shop: Shop, before: Pointer, job: int, after: Pointer) -> tuple[Vector, Vector]:
    """Write the state with the job appended, in place if wished.

    Returns the job's term of the cost, and by how much it passes its upper limits.
    """
    machines, width = shop.machines, lane_count(before)
    cells, facts = at(shop.cells, job * machines * CELL), at(shop.facts, job * FACTS)
    ready, leaves = at(before, FRONT * width), at(after, FRONT * width)
    clock = splat(before, facts[RELEASE])
    head = overrun = splat(before, 0)

    if shop.held:
        last, setups = load(before, LAST * width), shop.setups
        for k in range(machines):
            allowed = load(ready, k * width)
            if len(setups):
                row = at(setups, (job * machines + k) * setups.shape[2])
                allowed = add(allowed, gather(row, last))
            allowed = maximum(allowed, splat(before, cells[k * CELL + OPENS]))
            store(leaves, k * width, allowed)
            if shop.no_wait:  # Hold the job back until it can pass every machine without a pause.
                clock = maximum(clock, excess(allowed, head))
                head = add(head, splat(before, cells[k * CELL + TIME]))
        ready = leaves

    for k in range(machines):
        start, time = maximum(clock, load(ready, k * width)), cells[k * CELL + TIME]
        clock = add(start, splat(before, time))
        if shop.rule:
            store(leaves, k * width, start)
            ruled_ends(shop, job, k, int64(time), at(leaves, k * width))
            clock = load(leaves, k * width)
        store(leaves, k * width, clock)
        if shop.blocking and k:
            store(leaves, (k - 1) * width, start)
        if shop.limited:
            overrun = maximum(overrun, excess(clock, splat(before, cells[k * CELL + CLOSES])))

    weight, cost = splat(before, facts[WEIGHT]), load(before, COST * width)
    term = multiply(weight, excess(clock, splat(before, facts[DUE])))
    store(after, FREE_WEIGHT * width, subtract(load(before, FREE_WEIGHT * width), weight))
    store(after, LAST * width, splat(before, job + 1))
    store(after, COST * width, add(cost, term) if shop.summed else maximum(cost, term))
    return term, overrun
