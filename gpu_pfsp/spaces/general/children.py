"""The children of a block under any constraints: their states, at each end that can grow."""

from typing import NamedTuple

import numpy as np
from numba import boolean, int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, recast
from gpu_pfsp.jit.simd.reals import Reals, spread, to_reals
from gpu_pfsp.jit.simd.shuffles import transpose
from gpu_pfsp.jit.simd.vectors import Vector, lane_count, load, select, splat, store
from gpu_pfsp.nodes.backend import Steering
from gpu_pfsp.nodes.expansion import Place
from gpu_pfsp.nodes.fields import copy_as_child
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.bounds.job_prices.in_nodes import CurrentPrices
from gpu_pfsp.spaces.general.calendar_bound import Calendars
from gpu_pfsp.spaces.general.dominance import DominanceTable
from gpu_pfsp.spaces.general.recursion import last_on
from gpu_pfsp.spaces.general.sequence import extend
from gpu_pfsp.spaces.general.shop import (
    CHILD_ENDS_AT,
    COST,
    DEPARTURES,
    ENDS_AT,
    FREE_WEIGHT,
    WEIGHT,
    Shop,
)


class Children(NamedTuple):
    """One thread's scratch space. The last axis of the vectors is the node."""

    directions: int
    states: np.ndarray  # [job, field of a child]
    scored: np.ndarray  # one state, as in sequence.py
    events: np.ndarray  # the step's scratch
    beyond: np.ndarray  # [end, machine]: what the cost exceeds a time on that machine by
    setups: np.ndarray  # [machine, number]: after the last job of one end
    lines: np.ndarray  # [node, number]: the same for one machine, before it is transposed
    lists: (
        np.ndarray
    )  # two rows: whether each job is free in any node, and those jobs in some order


class GeneralData(NamedTuple):
    shop: Shop
    children: Children
    holds: np.ndarray  # [job, machine]: the job's part of `rest`
    precedence: np.ndarray  # also holds equal jobs in their order
    relaxations: np.ndarray
    alone: bool  # bound by each free job as if it came next
    for_beam: bool  # a placed job's term only prunes, so that bounds rank nodes by what is left
    dominance: DominanceTable
    steering: Steering
    calendars: Calendars
    prices: CurrentPrices


@inline
def child_of(children: Children, job: int) -> Pointer:
    states = children.states
    return at(states, job * states.shape[1] * lane_count(states))


@inline
def spread_setups(
    shop: Shop, children: Children, end: int, state: Pointer, first: int, last: int
) -> None:
    """Fill `setups` for the numbers from `first` to `last`."""
    width, stride, lines = lane_count(state), shop.facts.shape[1], at(children.lines, 0)
    half = width // 2
    first -= first % half
    for k in range(shop.machines):
        before = last_on(shop, state, k)
        for node in range(width):
            line = (end * shop.setups.shape[1] + int64(before[node])) * shop.machines + k
            number = first - first % width
            while number <= last:
                store(lines, node * stride + number, load(at(shop.setups, line * stride), number))
                number += width
        for number in range(first, last + 1, half):
            transpose(at(lines, number), stride, at(children.setups, (k * stride + number) * width))


@inline
def take_out(data: GeneralData, state: Pointer, job: int) -> None:
    """Take the job's weight and times from those of the free jobs."""
    shop, directions = data.shop, data.children.directions
    state[FREE_WEIGHT] -= at(shop.facts, WEIGHT * shop.facts.shape[1])[job + 1]
    rest, holds = at(state, ENDS_AT + directions * shop.fields), at(data.holds, job * shop.machines)
    for k in range(shop.machines if directions > 1 else 0):
        rest[k] -= holds[k]


@inline
def write_child(
    data: GeneralData, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    (node, job, end), shop, width = place, data.shop, lane_count(data.holds)
    copy_as_child(layout, child, parent, job, end)
    state = recast(at(child, layout.state_at), data.holds)
    made = at(child_of(data.children, job), node)
    state[COST] = made[COST * width] if shop.summed else bound
    for field in range(end * shop.fields, (data.children.directions if end else 1) * shop.fields):
        state[ENDS_AT + field] = made[(CHILD_ENDS_AT + field) * width]
    take_out(data, state, job)


@inline
def grow_child(
    data: GeneralData, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    (_, job, end), shop, width = place, data.shop, lane_count(data.holds)
    copy_as_child(layout, child, parent, job, end)
    state, lanes = recast(at(child, layout.state_at), data.holds), at(data.children.scored, 0)
    store(lanes, shop.fields * width, splat(lanes, state[COST]))
    for direction in range(end, data.children.directions if end else 1):
        own = at(state, ENDS_AT + direction * shop.fields)
        for field in range(shop.fields):
            store(lanes, field * width, splat(lanes, own[field]))
        extend(shop, direction, lanes, job, at(data.children.events, 0), lanes, boolean(False))
        for field in range(shop.fields):
            own[field] = lanes[field * width]
    state[COST] = lanes[shop.fields * width]
    take_out(data, state, job)


@inline
def leaving_time(
    data: GeneralData, at_back: Vector, job: int, k: int, times: tuple[Reals, Reals, Reals, Reals]
) -> Reals:
    width, unit = lane_count(at_back), times[3]
    front = at(child_of(data.children, job), (CHILD_ENDS_AT + DEPARTURES + k) * width)
    back = at(front, data.shop.fields * width * (data.children.directions > 1))
    return to_reals(select(at_back, load(back, 0), load(front, 0))) * unit + spread(unit, 1e-3)
