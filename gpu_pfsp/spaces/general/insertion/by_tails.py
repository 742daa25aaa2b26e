"""Moves from heads and tails, under any constraints that have a mirror image.

Each lane takes one job of a run out of the same order, and tries it at every position. Among equal
costs the position wins where the job holds the machines up least.
"""

from typing import NamedTuple

import numpy as np
from numba import boolean, int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, without_lowest_bit
from gpu_pfsp.jit.random import random_below
from gpu_pfsp.jit.simd.vectors import (
    Vector,
    add,
    both,
    capped_add,
    either,
    equal,
    excess,
    lane_count,
    least_lane,
    less,
    load,
    mask_bits,
    maximum,
    select,
    splat,
    store,
    subtract,
    unless,
)
from gpu_pfsp.spaces.general.precedence import allowed_places
from gpu_pfsp.spaces.general.recursion import append_run_of_jobs, join_ends, last_on, look_up_setup
from gpu_pfsp.spaces.general.sequence import (
    SCORES,
    clear,
    copy_lane,
    extend,
    score_of,
    scratch_for,
    vectors_for,
)
from gpu_pfsp.spaces.general.shop import DEPARTURES, NUMBER, Shop
from gpu_pfsp.spaces.network.network import SUFFIX


class Insertion(NamedTuple):
    shop: Shop
    max_cost: int
    cell_work: int
    precedence: np.ndarray
    next_run: np.ndarray  # one value: the first job of the next run
    ends: (
        np.ndarray
    )  # [direction, position]: the scored state before it, or for the back from it on
    inserted: np.ndarray  # a state
    source: np.ndarray  # the position that each lane's job leaves
    first: np.ndarray  # the first and the last position that precedence allows it
    last: np.ndarray
    scratch: np.ndarray


def insertion_for(
    shop: Shop, jobs: int, max_cost: int, cell_work: int, precedence: np.ndarray
) -> Insertion:
    fields = shop.fields + SCORES
    return Insertion(
        shop,
        max_cost,
        cell_work,
        precedence,
        np.zeros(1, np.int64),
        vectors_for(shop, len(shop.cells), jobs + 1, fields),
        vectors_for(shop, fields),
        vectors_for(shop),
        vectors_for(shop),
        vectors_for(shop),
        scratch_for(shop),
    )


@inline
def state_at(data: Insertion, direction: int, position: int) -> Pointer:
    _, positions, fields, width = data.ends.shape
    return at(data.ends, (direction * positions + position) * fields * width)


@inline
def fill_ends(data: Insertion, order: Pointer, length: int, numbers: Pointer) -> None:
    """Fill `ends` and `source`. Each lane passes over the job that it has in `numbers`."""
    shop, own, sources = data.shop, load(numbers, 0), at(data.source, 0)
    store(sources, 0, splat(own, length))
    for direction in range(len(data.ends)):
        clear(shop, state_at(data, direction, length if direction else 0))
        for step in range(length):
            position = length - 1 - step if direction else step
            before = state_at(data, direction, position + (direction > 0))
            after, job = state_at(data, direction, position + (direction == 0)), order[position]
            extend(shop, direction, before, job, at(data.scratch, 0), after, boolean(False))
            lanes = mask_bits(equal(own, splat(own, job + 1)))
            while lanes:
                lane, lanes = lowest_bit(lanes), without_lowest_bit(lanes)
                copy_lane(shop, at(after, lane), at(before, lane))
                sources[lane] = position


@inline
def path_through(
    data: Insertion, own: Pointer, direction: int, position: int, setups: Pointer
) -> Vector:
    """The longest path from the inserted job into the tails. `setups` are those of the mirror."""
    shop, tail, width = data.shop, state_at(data, direction, position), lane_count(own)
    if shop.last_by_machine:
        return join_ends(shop, int64(0), own, tail, at(data.scratch, 0))
    longest = splat(own, 0)
    for k in range(shop.machines):
        mirrored = shop.machines - 1 - k
        path = add(load(own, (DEPARTURES + k) * width), load(tail, (DEPARTURES + mirrored) * width))
        if len(shop.setups):
            path = add(path, load(setups, mirrored * shop.facts.shape[1]))
        longest = maximum(longest, path)
    return longest


@inline
def best_move(
    data: Insertion, order: np.ndarray, length: int, placing: bool, rng: np.ndarray
) -> tuple[int, int, int, int, int]:
    """As `Moves.best_move`."""
    shop, jobs, placed, sources = data.shop, len(order) - 1, at(order, 0), at(data.source, 0)
    machines, width, stride = shop.machines, lane_count(sources), shop.facts.shape[1]
    length -= placing
    first = placed[length] if placing else at(data.next_run, 0)[0]
    at(data.next_run, 0)[0] = random_below(rng, jobs) if placing else (first + width) % jobs
    numbers, scratch = at(shop.facts, NUMBER * stride + first + 1), at(data.scratch, 0)
    fill_ends(data, placed, length, numbers)
    for lane in range(width):
        low, high = allowed_places(data.precedence, int64(numbers[lane]) - 1, placed, length)
        takes_part = lane == 0 if placing else sources[lane] < length
        at(data.first, 0)[lane] = low if takes_part else length + 1
        at(data.last, 0)[lane] = high

    source, own = load(sources, 0), at(data.inserted, 0)
    zero, full, latest_end = splat(source, 0), equal(source, source), splat(source, shop.latest_end)

    best, least_delay, target = full, full, source
    for position in range(length + 1):
        head, here = state_at(data, int64(0), position), splat(source, position)
        # A lane whose job is next to this position has other neighbours, but would only stay.
        before, after = (
            placed[position - 1] + 1 if position else 0,
            placed[position] + 1 if position < length else 0,
        )
        setups, apart = at(shop.setups, before * machines * stride + first + 1), stride
        mirror = at(shop.setups, (shop.setups.shape[1] + after) * machines * stride + first + 1)
        if shop.last_by_machine:
            setups, apart = at(scratch, machines * width), width
            for k in range(machines):
                pair = last_on(shop, head, k), numbers
                look_up_setup(shop, int64(0), k, pair, at(setups, k * width))
        cost, overrun = append_run_of_jobs(
            shop, int64(0), head, first + 1, (setups, apart), scratch, own
        )
        for direction in range(len(data.ends)):
            scores = at(state_at(data, direction, position), shop.fields * width)
            cost, overrun = maximum(cost, load(scores, 0)), maximum(overrun, load(scores, width))
            if direction:
                path = path_through(data, own, direction, position, mirror)
                if direction == SUFFIX:
                    cost = maximum(cost, path)
                else:
                    overrun = maximum(overrun, excess(path, latest_end))
        barred = either(
            less(here, load(at(data.first, 0), 0)), less(load(at(data.last, 0), 0), here)
        )
        if not placing:
            barred = either(barred, less(subtract(here, source), splat(here, 2)))
        score = either(score_of(cost, overrun, data.max_cost), barred)
        if not mask_bits(unless(equal(excess(score, best), zero), barred)):
            continue
        delay = zero
        for k in range(DEPARTURES, DEPARTURES + machines):
            delay = capped_add(delay, subtract(load(own, k * width), load(head, k * width)))
        better = either(less(score, best), both(equal(score, best), less(delay, least_delay)))
        best, least_delay = select(better, score, best), select(better, delay, least_delay)
        target = select(better, add(here, less(source, here)), target)

    least = least_lane(best)
    lane = lowest_bit(mask_bits(equal(best, splat(best, least))))
    store(scratch, 0, target)
    work = (length + width) * (machines + 4) * data.cell_work * (len(data.ends) + 2)
    return int64(sources[lane]), int64(scratch[lane]), int64(least), width, work
