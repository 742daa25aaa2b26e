"""NEH, and from its schedule iterated greedy (Ruiz and Stützle, 2007), for plain makespan."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.compiled.chance import random_below, random_fraction, random_state
from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import at
from gpu_pfsp.compiled.vectors import lane_count, least_lane, load, splat, store
from gpu_pfsp.heuristics.insertion import Insertion, best_positions, insertion_tables, move_job
from gpu_pfsp.model.incumbent import Incumbent

_CELL_WORK = 6
LENGTH, COST, CALM, NEXT, KEPT_COST = range(5)


class Chain(NamedTuple):
    """A search that can stop after any insertion."""

    trial: np.ndarray  # the first LENGTH jobs are placed, and the others wait for insertion
    kept: np.ndarray  # the accepted order
    visits: np.ndarray  # positions in random order, for the insertion search
    state: np.ndarray  # CALM counts the moves tried since the last better one
    chance: np.ndarray
    temperature: float
    removed: int
    flags: int


@inline
def copy_order(target: np.ndarray, source: np.ndarray) -> None:
    for i in range(len(target)):
        at(target, 0)[i] = at(source, 0)[i]


@inline
def pick_sources(tables: Insertion, chain: Chain, length: int) -> None:
    """Give each lane the next position of an endless series of shuffles."""
    visits, state = at(chain.visits, 0), at(chain.state, 0)
    for lane in range(lane_count(tables.source)):
        i = state[NEXT]
        other = i + random_below(chain.chance, len(chain.visits) - i)
        visits[i], visits[other] = visits[other], visits[i]
        at(tables.source, 0)[lane] = min(visits[i], length - 1)
        state[NEXT] = i + 1 if i + 1 < len(chain.visits) else 0


@inline
def accept_and_destroy(chain: Chain) -> None:
    state, jobs = at(chain.state, 0), len(chain.visits)
    loss = state[COST] - state[KEPT_COST]
    if loss <= 0 or random_fraction(chain.chance) < math.exp(-loss / chain.temperature):
        copy_order(chain.kept, chain.trial)
        state[KEPT_COST] = state[COST]
    else:
        copy_order(chain.trial, chain.kept)
    for length in range(jobs, jobs - chain.removed, -1):
        move_job(chain.trial, random_below(chain.chance, length), length - 1)
    state[LENGTH], state[NEXT] = jobs - chain.removed, 0
    state[CALM] = 0 if chain.flags & 2 else jobs


@kernel
def iterate(tables: Insertion, chain: Chain, work: int, limit: int) -> int:
    """Go on until the work is done or `trial` is complete below the limit. Returns the rest."""
    state, jobs, width = at(chain.state, 0), len(chain.visits), lane_count(tables.source)
    while work > 0:
        searching = state[CALM] < jobs
        if state[LENGTH] == jobs and not searching:
            accept_and_destroy(chain)
            continue
        if searching:
            pick_sources(tables, chain, state[LENGTH])
        else:
            store(at(tables.source, 0), 0, splat(tables.source, state[LENGTH]))
            state[LENGTH] += 1
        best_positions(tables, chain.trial, state[LENGTH], not searching)
        work -= (state[LENGTH] + width) * (len(tables.own) + 2) * _CELL_WORK
        lane, least = 0, least_lane(load(at(tables.makespan, 0), 0))
        while at(tables.makespan, 0)[lane] != least:
            lane += 1
        cost = int64(least)
        if not searching:
            state[CALM] = 0 if state[LENGTH] == jobs else jobs
        elif 0 <= cost < state[COST]:
            state[CALM] = 0
        else:
            state[CALM] += width
            if cost != state[COST] or not chain.flags & 1:
                continue
        move_job(chain.trial, int64(tables.source[lane]), int64(tables.target[lane]))
        state[COST] = cost
        if state[LENGTH] == jobs and cost < limit:
            break
    return work


class IteratedGreedy:
    """An activity. It starts with NEH and an insertion search."""

    def __init__(self, times: np.ndarray, lane: int, incumbent: Incumbent, *seeds: int) -> None:
        jobs = len(times)
        self.incumbent = incumbent
        self.tables = insertion_tables(times, lane)
        order = np.append(np.argsort(-times.sum(axis=1), kind="stable"), 0)
        self.chain = Chain(
            trial=order,
            kept=order.copy(),
            visits=np.arange(jobs),
            state=np.array([0, 0, jobs, 0, 2**63 - 1]),
            chance=random_state(*seeds),
            temperature=max(0.04 * float(times.mean()), 1e-9),
            removed=min(2, jobs - 1),
            flags=3,
        )

    @property
    def opened(self) -> bool:
        """Whether NEH and its insertion search are through."""
        return bool(self.chain.state[KEPT_COST] < 2**63 - 1)

    def step(self, work: int) -> int:
        state, jobs, left = self.chain.state, len(self.chain.visits), work
        while True:
            best = self.incumbent.best
            left = iterate(self.tables, self.chain, left, best[0] if best else self.incumbent.limit)
            if state[LENGTH] == jobs:
                self.incumbent.offer(int(state[COST]), self.chain.trial[:jobs].tolist())
            if left <= 0:
                return work - left
