"""Construction by insertion, and from its order iterated greedy, for any model.

Orders compare by their overrun of upper limits first, so the search walks towards feasible ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from gpu_pfsp.compiled.chance import random_below, random_fraction, random_state
from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import at
from gpu_pfsp.compiled.vectors import lane_count
from gpu_pfsp.heuristics.general.positions import Lanes, clear, extend, lanes_for, try_positions
from gpu_pfsp.heuristics.insertion import move_job
from gpu_pfsp.model.incumbent import Incumbent
from gpu_pfsp.spaces.general.backend import GeneralModel
from gpu_pfsp.spaces.general.data import Data
from gpu_pfsp.spaces.general.step import COST, Shop

_NONE = 2**63 - 1
_MOST_REMOVED, _LONGEST_RUN = 8, 10
_FAR = 3
_OPENING_WORK = 4 * 10**9  # a node limit waits no longer than this for the construction
# `state` holds three scores, each as (overrun, cost, end of the last job), and then the counters.
FOUND, TRIAL, KEPT = 0, 3, 6
LENGTH, FIRST, POSITION, TIES, CALM, NEXT, BUILT, COUNTERS = range(9, 17)


class Chain(NamedTuple):
    """A search that can stop after any vector of positions."""

    trial: np.ndarray  # the first LENGTH jobs are placed, and the next one is being tried
    kept: np.ndarray  # the accepted order
    visits: np.ndarray  # the jobs in random order, for the insertion search
    state: np.ndarray  # CALM counts the jobs tried since the last better order
    chance: np.ndarray
    temperature: float  # for the cost
    overrun_temperature: float


@inline
def score_of(state: np.ndarray, lane: int) -> tuple[int, int, int]:
    values, width, last = at(state, lane), lane_count(state), len(state) - 1
    overrun = int64(min(uint64(values[last * width]), uint64(_NONE - 1)))
    return overrun, int64(values[COST * width]), int64(values[(last - 1) * width])


@inline
def against(score: tuple[int, int, int], state: np.ndarray, other: int) -> int:
    """Negative if the score is better than the other one, and zero if they are the same."""
    held = at(state, other)
    return score[0] - held[0] or score[1] - held[1] or score[2] - held[2]


@inline
def note(score: tuple[int, int, int], state: np.ndarray, place: int) -> None:
    held = at(state, place)
    held[0], held[1], held[2] = score


@inline
def loss_of(chain: Chain, score: int) -> float:
    """How much worse a score is than that of the accepted order, in temperatures."""
    new, old = at(chain.state, score), at(chain.state, KEPT)
    if new[0] != old[0]:
        return (new[0] - old[0]) / chain.overrun_temperature
    return (new[1] - old[1]) / chain.temperature


@inline
def worth_searching(chain: Chain) -> bool:
    """A rebuilt order that is far worse gets an insertion search in about half of the time."""
    return loss_of(chain, FOUND) < _FAR or random_below(chain.chance, len(chain.visits)) < 2


@inline
def accept_and_destroy(chain: Chain) -> None:
    state, jobs = at(chain.state, 0), len(chain.visits)
    source, target = at(chain.kept, 0), at(chain.trial, 0)
    if random_fraction(chain.chance) < math.exp(-loss_of(chain, TRIAL)):
        source, target = target, source
        note((state[TRIAL], state[TRIAL + 1], state[TRIAL + 2]), chain.state, KEPT)
    for position in range(jobs):
        target[position] = source[position]
    if not random_below(chain.chance, 3):  # Neighbours that fit each other only move well together.
        run = 1 + random_below(chain.chance, min(_LONGEST_RUN, jobs))
        start = random_below(chain.chance, jobs - run + 1)
        goal = random_below(chain.chance, jobs - run + 1)
        for step in range(run):
            index = run - 1 - step if start < goal else step
            move_job(chain.trial, start + index, goal + index)
    state[LENGTH] = max(0, jobs - 2 - random_below(chain.chance, _MOST_REMOVED - 1))
    for length in range(jobs, state[LENGTH], -1):
        move_job(chain.trial, random_below(chain.chance, length), length - 1)
    state[TRIAL], state[CALM] = _NONE, 0


@inline
def lift_next_job(chain: Chain) -> None:
    """Take out the next job of an endless series of shuffles."""
    visits, state, jobs = at(chain.visits, 0), at(chain.state, 0), len(chain.visits)
    index, position = state[NEXT], 0
    other = index + random_below(chain.chance, jobs - index)
    visits[index], visits[other] = visits[other], visits[index]
    while at(chain.trial, 0)[position] != visits[index]:
        position += 1
    move_job(chain.trial, position, jobs - 1)
    state[LENGTH], state[NEXT] = jobs - 1, (index + 1) % jobs


@kernel
def iterate(shop: Shop, lanes: Lanes, chain: Chain, steps: int, limit: int) -> int:
    """Go on for about so many steps, or until `trial` is complete, feasible and below the limit.

    Returns the steps that are left. The first call only scores the order that it is given.
    """
    state, jobs, width = at(chain.state, 0), len(chain.visits), lane_count(lanes.numbers)
    if steps > 0 and state[KEPT] == _NONE:
        clear(lanes.whole)
        for position in range(jobs):
            extend(shop, lanes.whole, at(chain.kept, 0)[position])
        note(score_of(lanes.whole, 0), chain.state, KEPT)
        return steps - jobs
    while steps > 0:
        if state[LENGTH] == jobs and state[CALM] < jobs:
            lift_next_job(chain)
        elif state[LENGTH] == jobs:
            accept_and_destroy(chain)
        length, first = state[LENGTH], state[FIRST]
        try_positions(shop, lanes, at(chain.trial, 0), length, first)
        stop = min(first + width, length + 1)
        steps -= length - first + 2 * (stop - first) + 2
        for position in range(first, stop):
            score = score_of(lanes.whole, position - first)
            difference = against(score, chain.state, FOUND) if position else -1
            if difference <= 0:
                state[TIES] = 1 if difference else state[TIES] + 1
                if difference or not random_below(chain.chance, state[TIES]):
                    note(score, chain.state, FOUND)
                    state[POSITION] = position
        state[FIRST] = stop if stop <= length else 0
        if stop > length:
            move_job(chain.trial, length, state[POSITION])
            state[LENGTH] += 1
            if state[LENGTH] == jobs:
                score = state[FOUND], state[FOUND + 1], state[FOUND + 2]
                state[CALM] = 0 if against(score, chain.state, TRIAL) < 0 else state[CALM] + 1
                if state[TRIAL] == _NONE and state[BUILT] and not worth_searching(chain):
                    state[CALM] = jobs
                note(score, chain.state, TRIAL)
                state[BUILT] = 1
                if not score[0] and score[1] < limit:
                    break
    return steps


def first_order(data: Data) -> np.ndarray:
    """Urgent jobs first. Among equals, short ones for a sum and long ones for a maximum."""
    totals = data.times.sum(axis=1)
    length = totals / np.maximum(data.weights, 0.01) if data.summed else -totals
    start = data.earliest_ends[:, -1] - totals
    finish_by = (data.closes + data.tails).min(axis=1)
    if data.problem.objective == "flowtime":
        return np.lexsort((start + length, finish_by))
    return np.lexsort((length, start, data.due, finish_by))


class GeneralGreedy:
    """An activity. It goes on from any schedule that is better than all of its own."""

    def __init__(self, model: GeneralModel, incumbent: Incumbent, *seeds: int) -> None:
        data, order = model.data, first_order(model.data)
        self.model, self.incumbent, self.lanes = model, incumbent, lanes_for(model.shop)
        self.work = self.improved_at = 0
        self._best = _NONE
        state = np.zeros(COUNTERS, np.int64)
        state[[TRIAL, KEPT]] = _NONE
        time = max(float(data.times.mean()), 1e-9)
        scale = max(float(data.weights.mean()), 1) * min(len(order) / 2, 10) if data.summed else 1
        self.chain = Chain(
            trial=order,
            kept=order.copy(),
            visits=np.arange(len(order)),
            state=state,
            chance=random_state(*seeds),
            temperature=0.16 * time * scale,
            overrun_temperature=0.2 * time,
        )

    @property
    def opened(self) -> bool:
        return bool(self.chain.state[BUILT]) or self.work > _OPENING_WORK

    def step(self, work: int) -> int:
        model, chain, state = self.model, self.chain, self.chain.state
        offset, each = model.data.offset, model.step_work
        steps = left = -(-work // each)
        while True:
            best = self.incumbent.best
            limit = (best[0] if best else self.incumbent.limit) - offset
            if best and limit < self._best and state[BUILT]:
                self._best, chain.kept[:], state[KEPT : KEPT + 2] = limit, best[1], (0, limit)
                self.improved_at = self.work
            unscored = state[KEPT] == _NONE
            left = iterate(model.shop, self.lanes, chain, left, max(0, min(limit, _NONE)))
            if unscored:
                self._offer(KEPT, chain.kept)
            elif state[LENGTH] == len(chain.trial):
                self._offer(TRIAL, chain.trial)
            if left <= 0:
                self.work += (steps - left) * each
                return (steps - left) * each

    def _offer(self, score: int, order: np.ndarray) -> None:
        overrun, cost = self.chain.state[score : score + 2].tolist()
        if not overrun:
            self.incumbent.offer(cost + self.model.data.offset, order.tolist())
