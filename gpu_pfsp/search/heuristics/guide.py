"""The guide by which a beam ranks children: lower is better. The space gives its weights.

Like the guides of Libralesso, Focke, Secardin and Jost (2022) it mixes the bound with idle time,
and shifts from one to the other with depth. Beside the bound, each machine adds at each end:

    idle time        dearer on the machines that come first, seen from that end
    load             its jobs' time, so that an end takes those that are short first and long later
    idle share       idle time over completion time, which counts most for a short end
    lack of a queue  the square of how far a machine is from a safe distance behind the last one

Each free job may add a price. Times are in units of the mean time.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.simd.reals import Reals, larger, load_reals, spread, store_reals, to_reals
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    aligned,
    lane_count,
    less,
    load,
    select,
    splat,
)
from gpu_pfsp.nodes.block import Block, state_of
from gpu_pfsp.nodes.branching import children_of
from gpu_pfsp.spaces.protocol import (
    GROWING,
    GUIDE_FEATURES,
    IDLE,
    LOAD,
    QUEUE,
    RESTING,
    SHARE,
    BeamView,
    Weights,
)

_TINY = 1e-3  # keeps the idle share finite at an empty end


class Guide(NamedTuple):
    scale: float
    front_at: int
    back_at: int
    rest_at: int
    load_at: int  # the beam's own state: the prefix's load
    times: np.ndarray  # [end, job, machine]
    totals: np.ndarray  # [machine]
    growing: np.ndarray  # [machine, completion | work, node]: the chosen end of a block
    weights: Weights


def guide_for(view: BeamView, lane: int, load_at: int) -> Guide:
    times, machines = view.times, view.times.shape[1]
    scale = 1 / max(float(times.mean()), 1e-9)
    scaled = (times * scale).astype("f4", order="C")
    return Guide(
        scale=scale,
        front_at=view.front_at,
        back_at=view.back_at,
        rest_at=view.rest_at,
        load_at=load_at,
        times=np.stack([scaled, scaled[:, ::-1]]),
        totals=(times.sum(axis=0) * scale).astype("f4"),
        growing=aligned((machines, 2, VECTOR_BYTES // lane), "f4"),
        weights=Weights.zeros(0, machines),
    )


@inline
def terms_at(guide: Guide, depth: int, side: int) -> Pointer:
    return at(guide.weights.terms, (2 * depth + side) * len(guide.totals) * GUIDE_FEATURES)


@inline
def machine_terms(terms: Pointer, safe: Reals, done: Reals, work: Reals) -> Reals:
    """Of a machine that has a queue if it completes at `safe` or later."""
    lack = larger(safe - done, spread(done, 0))
    dearness = spread(done, terms[IDLE]) + spread(done, terms[SHARE]) / done
    queue = lack * lack * spread(done, terms[QUEUE])
    return (done - work) * dearness + work * spread(done, terms[LOAD]) + queue


@inline
def prices_at(guide: Guide, depth: int) -> Pointer:
    stages, jobs = guide.weights.prices.shape
    return at(guide.weights.prices, min(depth + 1, jobs - 1) * stages // jobs * jobs)


@inline
def open_block(guide: Guide, block: Block, depth: int, count: int) -> Reals:
    """Fill `growing`, and return the terms that all children of a node share."""
    machines, at_back = len(guide.totals), load(at(block.ends, 0), 0)
    width, terms, state = lane_count(at_back), terms_at(guide, depth, RESTING), state_of(block)
    scale, tiny = spread(at_back, guide.scale), spread(at_back, _TINY)
    front, back = at(state, guide.front_at * width), at(state, guide.back_at * width)
    rest, work = at(state, guide.rest_at * width), at(state, guide.load_at * width)
    shared = safe = zero = spread(at_back, 0)
    distance = spread(at_back, at(guide.weights.distance, depth)[0])
    for k in range(machines):
        here, mirrored = k * width, machines - 1 - k
        front_done = to_reals(load(front, here)) * scale + tiny
        front_work = to_reals(load(work, here)) * scale
        back_done, back_work = tiny, zero
        if guide.back_at:
            back_done = to_reals(load(back, here)) * scale + tiny
            others = to_reals(load(rest, mirrored * width)) + to_reals(load(work, mirrored * width))
            back_work = spread(at_back, at(guide.totals, mirrored)[0]) - others * scale
        growing = at(guide.growing, 2 * here)
        store_reals(growing, 0, select(at_back, back_done, front_done))
        store_reals(growing, width, select(at_back, back_work, front_work))
        done, own = select(at_back, front_done, back_done), select(at_back, front_work, back_work)
        shared = shared + machine_terms(at(terms, k * GUIDE_FEATURES), safe, done, own)
        safe = done + distance
    for index in range(count if len(guide.weights.prices) else 0):
        price = spread(zero, prices_at(guide, depth)[at(block.jobs, 0)[index]])
        shared = shared + select(less(splat(at_back, 0), children_of(block, index)[2]), price, zero)
    return shared


def child_terms_with(leaving_time: Callable[..., Reals]) -> Callable[..., Reals]:
    @inline
    def child_terms(
        data: Any, guide: Guide, depth: int, at_back: Vector, job: int, bound: Vector
    ) -> Reals:
        """The terms that depend on the job that each node of the open block takes."""
        (_, jobs, machines), width = guide.times.shape, lane_count(at_back)
        terms, weights = terms_at(guide, depth, GROWING), guide.weights
        forward, mirrored = (
            at(guide.times, job * machines),
            at(guide.times, (jobs + job) * machines),
        )
        total = to_reals(bound) * spread(bound, at(weights.bound, depth)[0] * guide.scale)
        if len(weights.prices):
            total = total - spread(total, prices_at(guide, depth)[job])
        distance, unit = spread(total, at(weights.distance, depth)[0]), spread(total, guide.scale)
        earlier = spread(total, 0) - distance
        for k in range(machines):
            growing = at(guide.growing, 2 * k * width)
            time = select(at_back, spread(total, mirrored[k]), spread(total, forward[k]))
            done = leaving_time(
                data, at_back, job, k, (earlier, load_reals(total, growing, 0), time, unit)
            )
            work = load_reals(total, growing, width) + time
            total = total + machine_terms(
                at(terms, k * GUIDE_FEATURES), earlier + distance, done, work
            )
            earlier = done
        return total

    return child_terms
