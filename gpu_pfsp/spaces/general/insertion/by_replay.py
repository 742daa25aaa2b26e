"""Moves without a mirror image: each lane tries one position, and replays the jobs after it."""

from typing import NamedTuple

import numpy as np
from numba import boolean, int64, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.random import next_of_shuffles, random_below, shuffles_of
from gpu_pfsp.jit.simd.vectors import lane_count, least_lane, load, store
from gpu_pfsp.parameters import MOST_REPLAY_WORK, REPLAY_REACH
from gpu_pfsp.spaces.general.precedence import allowed_places
from gpu_pfsp.spaces.general.sequence import (
    SCORES,
    clear,
    copy_lane,
    extend,
    score_of,
    scratch_for,
    vectors_for,
)
from gpu_pfsp.spaces.general.shop import DEPARTURES, Shop


class Replay(NamedTuple):
    shop: Shop
    max_cost: int
    step_work: int
    precedence: np.ndarray
    visits: np.ndarray  # positions, for `next_of_shuffles`
    others: np.ndarray  # the order without the job
    prefix: np.ndarray  # the scored state before a position
    inserted: np.ndarray  # that with the job there
    whole: np.ndarray  # that with the other jobs after it
    scratch: np.ndarray


def replay_for(
    shop: Shop, jobs: int, max_cost: int, cell_work: int, precedence: np.ndarray
) -> Replay:
    return Replay(
        shop,
        max_cost,
        (shop.machines + 4) * cell_work,
        precedence,
        shuffles_of(jobs),
        np.zeros(jobs, np.int64),
        vectors_for(shop, shop.fields + SCORES),
        vectors_for(shop, shop.fields + SCORES),
        vectors_for(shop, shop.fields + SCORES),
        scratch_for(shop),
    )


@inline
def best_move(
    data: Replay, order: np.ndarray, length: int, placing: bool, rng: np.ndarray
) -> tuple[int, int, int, int, int]:
    """As `Moves.best_move`. Among equal costs the earliest end of the last job wins."""
    shop, others, scratch = data.shop, at(data.others, 0), at(data.scratch, 0)
    width, size = lane_count(scratch), (shop.fields + SCORES) * lane_count(scratch)
    prefix, inserted = at(data.prefix, 0), at(data.inserted, 0)
    whole, yes, front = at(data.whole, 0), boolean(True), int64(0)
    length -= 1
    source = length if placing else min(next_of_shuffles(data.visits, rng), length)
    job = at(order, 0)[source]
    for position in range(length):
        others[position] = at(order, position >= source)[position]
    low, high = allowed_places(data.precedence, job, others, length)
    if placing:
        low = max(low, high - MOST_REPLAY_WORK * width // (data.step_work * (length + 1)))
    else:
        low, high = max(low, source - REPLAY_REACH), min(high, source + REPLAY_REACH)

    best, earliest, target, ties, steps, built = uint64(-1), uint64(0), source, 0, 0, 0
    clear(shop, prefix)
    for first in range(low, high + 1, width):
        stop = min(first + width, high + 1)
        while True:  # Each lane gets the prefix of its position; spare lanes get the last.
            for lane in range(
                max(0, built - first), width if built + 1 == stop else built - first + 1
            ):
                copy_lane(shop, at(inserted, lane), prefix)
            if built < length:
                extend(shop, front, prefix, others[built], scratch, prefix, yes)
            built += 1
            if built == stop:
                break
        for position in range(first - 1, length):
            state, next_job = (inserted, job) if position < first else (whole, others[position])
            extend(shop, front, state, next_job, scratch, state, yes)
            steps += 1
            if position < first:
                for field in range(0, size, width):
                    store(whole, field, load(inserted, field))
            elif position + 1 < stop:  # This lane starts now. Those before it are under way.
                copy_lane(shop, at(whole, position + 1 - first), at(inserted, position + 1 - first))
            elif not position & 7 and uint64(least_lane(load(whole, shop.fields * width))) > best:
                break
        scores = at(whole, shop.fields * width)
        store(scratch, 0, score_of(load(scores, 0), load(scores, width), data.max_cost))
        for position in range(first, stop):
            score = uint64(scratch[position - first])
            end = uint64(whole[(DEPARTURES + shop.machines - 1) * width + position - first])
            if (placing or position != source) and (
                score < best or (score == best and end <= earliest)
            ):
                ties = ties + 1 if score == best and end == earliest else 1
                if not random_below(rng, ties):
                    best, earliest, target = score, end, position
    best = best if best == uint64(-1) else min(best, uint64(2**63 - 2))
    return source, target, int64(best), 1, (steps + built + high - low + 2) * data.step_work
