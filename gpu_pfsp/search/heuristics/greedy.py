"""NEH, and from its schedule iterated greedy (Ruiz and Stützle, 2007), over the moves of any space.

Each round takes a few jobs out, may improve what is left by an insertion search (Dubois-Lacoste,
Pagnozzi and Stützle, 2017), puts them back at their best places, and searches again. An infeasible
order costs more than any feasible one, by its overrun, so the search walks towards feasible ones.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.random import new_rng, random_below, random_fraction
from gpu_pfsp.jit.structs import copied, new
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.parameters import MOST_NEH_WORK, Rounds
from gpu_pfsp.spaces.protocol import Space

_NO_COST = 2**63 - 1


class ChainState:
    """A struct: see jit/structs.py."""

    length: int  # how many jobs of the trial order are placed
    cost: int  # of those
    fruitless: int  # how many jobs were tried since a move last gained
    kept_cost: int
    built: int  # whether NEH has placed all jobs


class Chain(NamedTuple):
    """A search that can stop after any move."""

    trial: np.ndarray  # the first `length` jobs are placed, and the others wait for insertion
    kept: np.ndarray  # the accepted order
    state: ChainState
    rng: np.ndarray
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
    state, jobs, rounds = chain.state, len(chain.kept), chain.rounds
    loss, source, target = state.cost - state.kept_cost, at(chain.kept, 0), at(chain.trial, 0)
    if loss <= 0 or random_fraction(chain.rng) < math.exp(-loss / rounds.temperature):
        source, target, state.kept_cost = target, source, state.cost
    for position in range(jobs):
        target[position] = source[position]
    removed = rounds.fewest + random_below(chain.rng, rounds.most - rounds.fewest + 1)
    position, in_a_run = -1, random_fraction(chain.rng) < rounds.runs
    state.length = max(1, jobs - removed)
    for length in range(jobs, state.length, -1):
        position = position - 1 if in_a_run and position > 0 else random_below(chain.rng, length)
        move_job(chain.trial, position, length - 1)
    state.fruitless = 0 if rounds.search_rest or jobs == 1 else jobs  # Every round must try a move.


@functools.cache
def _iteration_with(best_move: Callable[..., Any]) -> Callable[..., int]:
    @kernel
    def iterate(data: Any, chain: Chain, work: int, limit: int) -> int:
        """Go on until the work is done or `trial` is complete below the limit. Returns the rest."""
        state, jobs = chain.state, len(chain.kept)
        while work > 0:
            placing = state.fruitless >= jobs
            if placing and state.length == jobs:
                accept_and_destroy(chain)
                continue
            state.length += placing
            source, target, cost, tried, spent = best_move(
                data, chain.trial, state.length, placing, chain.rng
            )
            work -= spent
            if placing:
                state.fruitless = 0 if state.length == jobs else jobs
            elif 0 <= cost < state.cost:
                state.fruitless = 0
            else:
                state.fruitless += tried
                if cost != state.cost:  # an equal move is taken, to cross plateaus
                    continue
            move_job(chain.trial, source, target)
            state.cost = cost
            if state.length == jobs and (cost < limit or not state.built):
                state.built = 1
                break
        return work

    return iterate


class IteratedGreedy:
    """One thread's chain, as an activity. It goes on from any better schedule found elsewhere."""

    def __init__(self, space: Space, incumbent: Incumbent, *seeds: int) -> None:
        self._moves = moves = space.moves()
        self._scale, self._max_cost, self._incumbent = space.scale, space.max_cost, incumbent
        self._iterate, self._work = _iteration_with(moves.best_move), 0
        self._least = math.inf  # of the schedules that this chain has been at
        order = np.append(moves.first_order, 0)  # moves may read a spare entry
        state = new(ChainState, fruitless=len(moves.first_order), kept_cost=_NO_COST)
        state.length = (len(moves.first_order) - 1) * moves.skips_neh
        self._chain = Chain(order, order[:-1].copy(), state, new_rng(*seeds), moves.rounds)

    @property
    def opened(self) -> bool:
        """Whether NEH is through, or has had its time."""
        return bool(self._chain.state.built) or self._work > MOST_NEH_WORK

    def step(self, work: int) -> int:
        incumbent, chain, state = self._incumbent, self._chain, self._chain.state
        order, left = chain.trial[:-1], work
        if work and not self._work:  # any schedule, in case a limit comes before NEH ends
            hasty = chain._replace(trial=chain.trial.copy(), state=copied(state))
            hasty.state.length = len(order) - 1
            self._iterate(self._moves.data, hasty, 1, 0)
            self._offer(hasty)
        while True:
            best = incumbent.best
            limit = min(self._scale.cost(best[0] if best else incumbent.limit), self._max_cost + 1)
            if state.built and best and limit < self._least:
                self._least, order[:] = limit, best[1]
                state.length, state.cost, state.fruitless = len(order), limit, 0
            left = self._iterate(self._moves.data, chain, left, limit)
            if state.length == len(order):
                self._least = min(self._least, int(state.cost))
                self._offer(chain)
            if left <= 0:
                self._work += work - left
                return work - left

    def _offer(self, chain: Chain) -> None:
        if (cost := int(chain.state.cost)) <= self._max_cost:
            self._incumbent.offer(self._scale.objective(cost), chain.trial[:-1].tolist())
