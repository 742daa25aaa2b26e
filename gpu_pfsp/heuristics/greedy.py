"""NEH, and from its schedule iterated greedy (Ruiz and Stützle, 2007), for plain makespan.

Each round takes two jobs out, improves what is left by an insertion search (Dubois-Lacoste,
Pagnozzi and Stützle, 2017), puts the two back at their best places, and searches again.
"""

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
LENGTH, COST, CALM, NEXT, KEPT_COST, OPENED = range(6)


class Chain(NamedTuple):
    """A search that can stop after any insertion."""

    trial: np.ndarray  # the first LENGTH jobs are placed, and the others wait for insertion
    kept: np.ndarray  # the accepted order
    visits: np.ndarray  # positions in random order, for the insertion search
    state: np.ndarray  # CALM counts the moves tried since the last better one
    chance: np.ndarray
    temperature: float
    removed: int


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
    state[LENGTH], state[CALM], state[NEXT] = jobs - chain.removed, 0, 0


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
            if cost != state[COST]:  # an equal move is taken, to cross plateaus
                continue
        move_job(chain.trial, int64(tables.source[lane]), int64(tables.target[lane]))
        state[COST] = cost
        if state[LENGTH] == jobs and (cost < limit or not state[OPENED]):
            state[OPENED] = 1
            break
    return work


def makespan_of(times: np.ndarray) -> int:
    """The makespan of the rows in their order."""
    done = np.zeros(len(times), np.int64)
    for column in times.T:
        through = column.cumsum()
        done = through + np.maximum.accumulate(done - through + column)
    return int(done[-1])


class IteratedGreedy:
    """An activity. It starts with NEH, and goes on from any better schedule found elsewhere."""

    def __init__(self, times: np.ndarray, lane: int, incumbent: Incumbent, *seeds: int) -> None:
        jobs = len(times)
        self._times, self._incumbent = times, incumbent
        self._tables = insertion_tables(times, lane)
        self._least = math.inf  # of the schedules that this chain has been at
        order = np.append(np.argsort(-times.sum(axis=1), kind="stable"), 0)
        self._chain = Chain(
            trial=order,
            kept=order.copy(),
            visits=np.arange(jobs),
            state=np.array([0, 0, jobs, 0, 2**63 - 1, 0]),
            chance=random_state(*seeds),
            temperature=max(0.07 * float(times.mean()), 1e-9),
            removed=min(2, jobs - 1),
        )

    @property
    def opened(self) -> bool:
        """Whether NEH is through."""
        return bool(self._chain.state[OPENED])

    def step(self, work: int) -> int:
        incumbent, state, order = self._incumbent, self._chain.state, self._chain.trial[:-1]
        if work and not state[LENGTH]:  # any schedule, in case a limit comes before NEH ends
            incumbent.offer(makespan_of(self._times[order]), order.tolist())
        left = work
        while True:
            best = incumbent.best
            if self.opened and best and best[0] < self._least:
                self._least, order[:] = best
                state[[LENGTH, COST, CALM]] = len(order), self._least, 0
            limit = best[0] if best else max(0, incumbent.limit)
            left = iterate(self._tables, self._chain, left, limit)
            if state[LENGTH] == len(order):
                self._least = min(self._least, int(state[COST]))
                incumbent.offer(int(state[COST]), order.tolist())
            if left <= 0:
                return work - left
