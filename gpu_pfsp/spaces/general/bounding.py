"""Bounds of the children of one block of nodes, with one node in each lane.

A relaxation is solved once for all the free jobs, and each child's value follows by taking that
child out. So a node costs jobs x machines, as the step for its children does. A bound of all ones
means that there is no such child, or that nothing below it is feasible.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import Pointer, at
from gpu_pfsp.compiled.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    both,
    either,
    equal,
    excess,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    multiply,
    select,
    splat,
    store,
    subtract,
    unless,
)
from gpu_pfsp.spaces.general.relaxations import (
    DUE,
    FIRST_START,
    HEADS,
    HOLD,
    KIND,
    LAST_DUE,
    LEAD,
    LEAST_LEAD,
    LIMIT,
    MACHINE,
    ORDER,
    SUM,
    TERMS,
)
from gpu_pfsp.spaces.general.step import COST, FACTS, FRONT, LAST, WEIGHT, Shop, append_job

# The vectors of one child. OWN and AHEAD carry values from one pass of a relaxation to the next.
FREE, BOUND, OWN, AHEAD, STATE = range(5)
LISTED, JOBS, SORTED = range(3)


class Block(NamedTuple):
    """Scratch space. The last axis of the vectors is the node."""

    words: int  # lanes in the mask of free jobs
    parents: np.ndarray  # [word or field of the state]
    children: np.ndarray  # [job, FREE | BOUND | OWN | AHEAD | field of the state]
    lists: np.ndarray  # whether each job is free in any lane; those jobs; those jobs, sorted


@inline
def child_of(block: Block, job: int) -> Pointer:
    return at(block.children, job * block.children.shape[1] * lane_count(block.children))


@inline
def list_of(block: Block, which: int) -> Pointer:
    return at(block.lists, which * block.lists.shape[1])


@inline
def append_each(shop: Shop, block: Block) -> tuple[int, Vector]:
    """Make every child. Returns the length of JOBS, and the bound from each free job alone."""
    width, words = lane_count(block.parents), at(block.parents, 0)
    bits, state = 8 * VECTOR_BYTES // width, at(words, block.words * width)
    listed, jobs, zero = list_of(block, LISTED), list_of(block, JOBS), splat(words, 0)
    count = 0
    for job in range(len(block.children)):
        free = less(zero, both(load(words, job // bits * width), splat(words, 1 << job % bits)))
        store(child_of(block, job), FREE * width, free)
        jobs[count], listed[job] = job, mask_bits(free) != 0
        count += listed[job]
    alone, doomed = load(state, COST * width), zero
    for index in range(count):
        child = child_of(block, jobs[index])
        term, overrun = append_job(shop, state, jobs[index], at(child, STATE * width))
        free, late = load(child, FREE * width), less(zero, overrun)
        cost = load(child, (STATE + COST) * width)
        store(child, BOUND * width, either(cost, either(late, equal(free, zero))))
        alone = add(alone, both(free, term)) if shop.summed else maximum(alone, both(free, term))
        doomed = either(doomed, both(free, late))
    # A job ends no sooner later on, unless a detour through other jobs can save it a set-up.
    return count, zero if len(shop.setups) else either(alone, doomed)


@inline
def bound_sum(
    shop: Shop, block: Block, row: Pointer, terms: Pointer, leave: int, count: int
) -> None:
    """Smith's rule. It leaves out a job that would not be late, since any subset gives a bound."""
    width, jobs, zero = lane_count(terms), list_of(block, SORTED), splat(terms, 0)
    state = at(block.parents, block.words * width)
    after_last = add(load(state, leave - STATE * width), splat(terms, row[LEAST_LEAD]))
    after_last = unless(after_last, equal(load(state, LAST * width), zero))
    origin = maximum(after_last, splat(terms, row[FIRST_START]))  # no child starts before it
    clock, total, weight = origin, zero, zero
    for index in range(count):
        child, own = child_of(block, jobs[index]), at(terms, jobs[index] * TERMS)
        hold = splat(terms, own[HOLD])
        late = both(excess(add(clock, hold), splat(terms, own[DUE])), load(child, FREE * width))
        taken = less(zero, late)
        own_weight = both(taken, splat(terms, at(shop.facts, jobs[index] * FACTS)[WEIGHT]))
        store(child, OWN * width, late)
        store(child, AHEAD * width, weight)
        clock, weight = add(clock, both(taken, hold)), add(weight, own_weight)
        total = add(total, multiply(own_weight, late))
    for index in range(count):
        child, own = child_of(block, jobs[index]), at(terms, jobs[index] * TERMS)
        late = load(child, OWN * width)
        taken = less(zero, late)
        own_weight = both(taken, splat(terms, at(shop.facts, jobs[index] * FACTS)[WEIGHT]))
        # Every other job moves by `shift`, and those that came before this one by its hold too.
        shift = subtract(add(load(child, leave), splat(terms, own[LEAD] - own[HOLD])), origin)
        passed = multiply(
            select(taken, load(child, AHEAD * width), weight), splat(terms, own[HOLD])
        )
        moved = subtract(multiply(shift, weight), multiply(own_weight, add(shift, late)))
        bound = add(add(load(child, (STATE + COST) * width), total), add(moved, passed))
        store(child, BOUND * width, maximum(load(child, BOUND * width), bound))


@inline
def bound_max(block: Block, row: Pointer, terms: Pointer, leave: int, count: int) -> None:
    """Jackson's rule: the largest lateness before the child's job, and that after it."""
    width, jobs, zero = lane_count(terms), list_of(block, SORTED), splat(terms, 0)
    last_due = splat(terms, row[LAST_DUE])
    clock = ahead = behind = zero
    for index in range(count):
        child, own = child_of(block, jobs[index]), at(terms, jobs[index] * TERMS)
        free = load(child, FREE * width)
        clock = add(clock, both(free, splat(terms, own[HOLD])))
        reach = both(free, add(clock, splat(terms, row[LAST_DUE] - own[DUE])))
        store(child, OWN * width, reach)
        store(child, AHEAD * width, ahead)
        ahead = maximum(ahead, reach)
    for index in range(count - 1, -1, -1):
        child, own = child_of(block, jobs[index]), at(terms, jobs[index] * TERMS)
        reach = maximum(load(child, AHEAD * width), excess(behind, splat(terms, own[HOLD])))
        late = excess(add(add(load(child, leave), splat(terms, own[LEAD])), reach), last_due)
        bound = less(zero, late) if row[KIND] == LIMIT else late
        store(child, BOUND * width, maximum(load(child, BOUND * width), bound))
        behind = maximum(behind, load(child, OWN * width))


@inline
def bound_heads(block: Block, terms: Pointer, count: int) -> Vector:
    """The free jobs from each release on, against the latest of their due dates."""
    width, jobs = lane_count(terms), list_of(block, SORTED)
    work = due = bound = splat(terms, 0)
    for index in range(count):
        free = load(child_of(block, jobs[index]), FREE * width)
        own = at(terms, jobs[index] * TERMS)
        work = add(work, both(free, splat(terms, own[HOLD])))
        due = maximum(due, both(free, splat(terms, own[DUE])))
        bound = maximum(bound, both(free, excess(add(work, splat(terms, own[LEAD])), due)))
    return bound


@inline
def bound_children(shop: Shop, relaxations: np.ndarray, block: Block) -> int:
    """Fill the state and the BOUND of every child in JOBS. Returns the length of that list."""
    count, common = append_each(shop, block)
    jobs, width = len(block.children), lane_count(relaxations)
    listed, in_order = list_of(block, LISTED), list_of(block, SORTED)
    for number in range(len(relaxations)):
        row = at(relaxations, number * relaxations.shape[1])
        length = 0
        for position in range(jobs):
            in_order[length] = job = int64(row[ORDER + position])
            length += listed[job]
        terms, leave = at(row, ORDER + jobs), (STATE + FRONT + int64(row[MACHINE])) * width
        if row[KIND] == SUM:
            bound_sum(shop, block, row, terms, leave, count)
        elif row[KIND] == HEADS:
            common = maximum(common, bound_heads(block, terms, count))
        else:
            bound_max(block, row, terms, leave, count)
    for index in range(count):
        child = child_of(block, list_of(block, JOBS)[index])
        store(child, BOUND * width, maximum(load(child, BOUND * width), common))
    return count
