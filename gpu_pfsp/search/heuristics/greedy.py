"""NEH, and from its schedule iterated greedy (Ruiz and Stützle, 2007), over the moves of any space.

Each round takes a few jobs out, may improve what is left by an insertion search (Dubois-Lacoste,
Pagnozzi and Stützle, 2017), puts them back at their best places, and searches again. An infeasible
order costs more than the horizon, by its overrun, so the search walks towards feasible ones.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.random import random_below, random_fraction, random_state
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.protocol import Rounds, Space

_OPENING_WORK = 4 * 10**9  # the tree and a node limit wait no longer than this for NEH
_NO_COST = 2**63 - 1
LENGTH, COST, CALM, KEPT_COST, BUILT = range(5)


class Chain(NamedTuple):
    """A search that can stop after any move."""

    trial: np.ndarray  # the first LENGTH jobs are placed, and the others wait for insertion
    kept: np.ndarray  # the accepted order
    state: np.ndarray  # CALM counts the jobs tried since the last better move
    chance: np.ndarray
    rounds: Rounds


@inline
def move_job(order: np.ndarray, source: int, target: int) -> None:
    jobs = at(order, 0)
    job, step = jobs[source], 1 if source < target else -1
    while source != target:
        jobs[source] = jobs[source + step]
        source += step
    jobs[target] = job


@inline
def accept_and_destroy(chain: Chain) -> None:
    state, jobs, rounds = at(chain.state, 0), len(chain.kept), chain.rounds
    loss, source, target = state[COST] - state[KEPT_COST], at(chain.kept, 0), at(chain.trial, 0)
    if loss <= 0 or random_fraction(chain.chance) < math.exp(-loss / rounds.temperature):
        source, target, state[KEPT_COST] = target, source, state[COST]
    for position in range(jobs):
        target[position] = source[position]
    removed = rounds.fewest + random_below(chain.chance, rounds.most - rounds.fewest + 1)
    position, in_a_run = -1, random_fraction(chain.chance) < rounds.runs
    state[LENGTH] = max(1, jobs - removed)
    for length in range(jobs, state[LENGTH], -1):
        position = position - 1 if in_a_run and position > 0 else random_below(chain.chance, length)
        move_job(chain.trial, position, length - 1)
    state[CALM] = 0 if rounds.search_rest or jobs == 1 else jobs  # Every round must try a move.


@functools.cache
def _iteration_with(best_move: Callable[..., Any]) -> Callable[..., int]:
    @kernel
    def iterate(tables: Any, chain: Chain, work: int, limit: int) -> int:
        """Go on until the work is done or `trial` is complete below the limit. Returns the rest."""
        state, jobs = at(chain.state, 0), len(chain.kept)
        while work > 0:
            placing = state[CALM] >= jobs
            if placing and state[LENGTH] == jobs:
                accept_and_destroy(chain)
                continue
            state[LENGTH] += placing
            source, target, cost, tried, spent = best_move(
                tables, chain.trial, state[LENGTH], placing, chain.chance
            )
            work -= spent
            if placing:
                state[CALM] = 0 if state[LENGTH] == jobs else jobs
            elif 0 <= cost < state[COST]:
                state[CALM] = 0
            else:
                state[CALM] += tried
                if cost != state[COST]:  # an equal move is taken, to cross plateaus
                    continue
            move_job(chain.trial, source, target)
            state[COST] = cost
            if state[LENGTH] == jobs and (cost < limit or not state[BUILT]):
                state[BUILT] = 1
                break
        return work

    return iterate


class IteratedGreedy:
    """An activity. It starts with NEH, and goes on from any better schedule found elsewhere."""

    def __init__(self, space: Space, incumbent: Incumbent, *seeds: int) -> None:
        self._moves = moves = space.moves()
        self._scale, self._horizon, self._incumbent = space.scale, space.horizon, incumbent
        self._iterate, self._work = _iteration_with(moves.best_move), 0
        self._least = math.inf  # of the schedules that this chain has been at
        order = np.append(moves.first_order, 0)  # moves may read a spare entry
        state = np.array([0, 0, len(moves.first_order), _NO_COST, 0])
        self._chain = Chain(order, order[:-1].copy(), state, random_state(*seeds), moves.rounds)

    @property
    def opened(self) -> bool:
        """Whether NEH is through, or has had its time."""
        return bool(self._chain.state[BUILT]) or self._work > _OPENING_WORK

    def step(self, work: int) -> int:
        incumbent, chain, state = self._incumbent, self._chain, self._chain.state
        order, left = chain.trial[:-1], work
        if work and not self._work:  # any schedule, in case a limit comes before NEH ends
            hasty = chain._replace(trial=chain.trial.copy(), state=state.copy())
            hasty.state[LENGTH] = len(order) - 1
            self._iterate(self._moves.tables, hasty, 1, 0)
            self._offer(hasty)
        while True:
            best = incumbent.best
            limit = min(self._scale.cost(best[0] if best else incumbent.limit), self._horizon + 1)
            if state[BUILT] and best and limit < self._least:
                self._least, order[:] = limit, best[1]
                state[[LENGTH, COST, CALM]] = len(order), limit, 0
            left = self._iterate(self._moves.tables, chain, left, limit)
            if state[LENGTH] == len(order):
                self._least = min(self._least, int(state[COST]))
                self._offer(chain)
            if left <= 0:
                self._work += work - left
                return work - left

    def _offer(self, chain: Chain) -> None:
        if (cost := int(chain.state[COST])) <= self._horizon:
            self._incumbent.offer(self._scale.objective(cost), chain.trial[:-1].tolist())
