"""The children of a block under any constraints: their states, at each end that can grow."""

from typing import NamedTuple

import numpy as np
from numba import boolean, int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, recast
from gpu_pfsp.jit.simd.reals import Reals, spread, to_reals
from gpu_pfsp.jit.simd.shuffles import transpose
from gpu_pfsp.jit.simd.vectors import Vector, lane_count, load, select, splat, store
from gpu_pfsp.nodes.expansion import Place
from gpu_pfsp.nodes.fields import copy_as_child
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.general.dominance import Table
from gpu_pfsp.spaces.general.recursion import last_on
from gpu_pfsp.spaces.general.sequence import extend
from gpu_pfsp.spaces.general.shop import COST, FREE_WEIGHT, FRONT, ROWS, WEIGHT, Shop

# The vectors of one child, around its COST. OWN and AHEAD carry a relaxation from pass to pass.
FREE, OWN, AHEAD, CHILD_ROWS = 0, 2, 3, 4


class Children(NamedTuple):
    """One thread's scratch space. The last axis of the vectors is the node."""

    rows: int
    states: np.ndarray  # [job, FREE | COST | OWN | AHEAD | field of a row]
    scored: np.ndarray  # one state, as in sequence.py
    events: np.ndarray  # the step's scratch
    beyond: np.ndarray  # [machine]: `rest`, and the other end
    setups: np.ndarray  # [machine, number]: after the last job of one end
    lines: np.ndarray  # [node, number]: the same for one machine, before it is transposed
    lists: np.ndarray  # whether each job is free in any node; those jobs, sorted


class Tables(NamedTuple):
    shop: Shop
    children: Children
    holds: np.ndarray  # [job, machine]: the job's part of `rest`
    precedence: np.ndarray
    relaxations: np.ndarray
    alone: bool  # bound by each free job as if it came next
    for_beam: bool  # a term that is settled only prunes, so that bounds tell of what is to come
    dominance: Table
    sift: np.ndarray  # the addresses of a `LookUp`'s sift and reader, and the end that it serves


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
            row = (end * shop.setups.shape[1] + int64(before[node])) * shop.machines + k
            number = first - first % width
            while number <= last:
                store(lines, node * stride + number, load(at(shop.setups, row * stride), number))
                number += width
        for number in range(first, last + 1, half):
            transpose(at(lines, number), stride, at(children.setups, (k * stride + number) * width))


@inline
def take_out(tables: Tables, state: Pointer, job: int) -> None:
    """The job is no longer free."""
    shop, rows = tables.shop, tables.children.rows
    state[FREE_WEIGHT] -= at(shop.facts, WEIGHT * shop.facts.shape[1])[job + 1]
    rest, holds = at(state, ROWS + rows * shop.fields), at(tables.holds, job * shop.machines)
    for k in range(shop.machines if rows > 1 else 0):
        rest[k] -= holds[k]


@inline
def write_child(
    tables: Tables, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    (node, job, end), shop, width = place, tables.shop, lane_count(tables.holds)
    copy_as_child(layout, child, parent, job, end)
    state = recast(at(child, layout.state_at), tables.holds)
    made = at(child_of(tables.children, job), node)
    state[COST] = made[COST * width] if shop.summed else bound
    for field in range(end * shop.fields, (tables.children.rows if end else 1) * shop.fields):
        state[ROWS + field] = made[(CHILD_ROWS + field) * width]
    take_out(tables, state, job)


@inline
def grow_child(
    tables: Tables, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    (_, job, end), shop, width = place, tables.shop, lane_count(tables.holds)
    copy_as_child(layout, child, parent, job, end)
    state, lanes = recast(at(child, layout.state_at), tables.holds), at(tables.children.scored, 0)
    store(lanes, shop.fields * width, splat(lanes, state[COST]))
    for row in range(end, tables.children.rows if end else 1):
        own = at(state, ROWS + row * shop.fields)
        for field in range(shop.fields):
            store(lanes, field * width, splat(lanes, own[field]))
        extend(shop, row, lanes, job, at(tables.children.events, 0), lanes, boolean(False))
        for field in range(shop.fields):
            own[field] = lanes[field * width]
    state[COST] = lanes[shop.fields * width]
    take_out(tables, state, job)


@inline
def leaving_time(
    tables: Tables, at_back: Vector, job: int, k: int, times: tuple[Reals, Reals, Reals, Reals]
) -> Reals:
    width, unit = lane_count(at_back), times[3]
    front = at(child_of(tables.children, job), (CHILD_ROWS + FRONT + k) * width)
    back = at(front, tables.shop.fields * width * (tables.children.rows > 1))
    return to_reals(select(at_back, load(back, 0), load(front, 0))) * unit + spread(unit, 1e-3)
