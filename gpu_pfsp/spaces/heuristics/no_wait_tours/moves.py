"""Iterated local search on a directed tour. Its one move swaps two neighbouring runs of nodes.

That replaces three arcs and reverses none. Two of the new arcs come from short lists of likely
successors. Only nodes whose arcs changed are looked at again. A kick is a chain of random moves.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.random import random_below, random_fraction
from gpu_pfsp.jit.structs import new
from gpu_pfsp.parameters import LONGEST_KICK

_NODE_WORK, _TRY_WORK, _MOVE_WORK = 200, 35, 5


class TourState:
    """A struct: see jit/structs.py."""

    cost: int
    kept_cost: int
    best_cost: int
    waiters: int  # how many nodes are in `waiting`
    low: int  # `order` differs from `kept` only at the places from `low` up to `high`
    high: int
    work: int


class Tour(NamedTuple):
    """A search that can stop after any node. The last node is first and last in every order.

    The cost is the sum of the arcs, or if `weighted`, the sum of each node's weight times the arcs
    before it.
    """

    arcs: np.ndarray
    likely: np.ndarray  # [node, rank]: its cheapest successors
    state: TourState
    rng: np.ndarray
    weighted: bool
    temperature: float
    order: np.ndarray  # [place]
    kept: np.ndarray  # the last order that was accepted
    best: np.ndarray
    place: np.ndarray  # [node]: in `order`
    waiting: np.ndarray  # the nodes to look at again
    is_waiting: np.ndarray  # [node]
    weight: np.ndarray  # [node]
    start: np.ndarray  # [place]: the sum of the arcs before it
    behind: np.ndarray  # [place]: the sum of the weights from it on
    spare: np.ndarray


@inline
def _arc(tour: Tour, first: int, second: int) -> int:
    return at(tour.arcs, first * len(tour.arcs))[second]


@inline
def _wake(tour: Tour, node: int) -> None:
    state, is_waiting = tour.state, at(tour.is_waiting, 0)
    if not is_waiting[node]:
        is_waiting[node], at(tour.waiting, 0)[state.waiters] = 1, node
        state.waiters += 1


@inline
def _index(tour: Tour, low: int, high: int) -> None:
    """Bring `place`, `start` and `behind` up to date with these places of the order."""
    order, place, size = at(tour.order, 0), at(tour.place, 0), len(tour.arcs)
    for i in range(low, high):
        place[order[i]] = i
    tour.state.work += _MOVE_WORK * (high - low)
    if tour.weighted and low < high:
        start, behind, weight = at(tour.start, 0), at(tour.behind, 0), at(tour.weight, 0)
        for i in range(low, size + 1):
            start[i] = start[i - 1] + _arc(tour, order[i - 1], order[i])
            behind[i] = behind[i - 1] - weight[order[i - 1]]
        tour.state.work += 3 * _MOVE_WORK * (size - low)


@inline
def _in_turn(x: int, y: int, z: int) -> bool:
    """Whether a round trip from place x meets y before z, all three being different."""
    return (x < y) + (y < z) + (z < x) == 2 and x != y and y != z and z != x


@inline
def _sorted(x: int, y: int, z: int) -> tuple[int, int, int]:
    low, high = min(x, y, z), max(x, y, z)
    return low, x + y + z - low - high, high


@inline
def _change(tour: Tour, x: int, y: int, z: int) -> int:
    """What it adds to the cost to cut the tour before these places, and swap the inner runs."""
    order, start, behind = at(tour.order, 0), at(tour.start, 0), at(tour.behind, 0)
    i, j, k = _sorted(x, y, z)
    a, b, c = order[i - 1], order[j - 1], order[k - 1]
    first, second, third = _arc(tour, a, order[j]), _arc(tour, c, order[i]), _arc(tour, b, order[k])
    if not tour.weighted:
        old = _arc(tour, a, order[i]) + _arc(tour, b, order[j]) + _arc(tour, c, order[k])
        return first + second + third - old
    ahead = start[i - 1] + first - start[j]
    back = start[k - 1] + ahead + second - start[i]
    rest = start[j - 1] + back + third - start[k]
    return ahead * (behind[j] - behind[k]) + back * (behind[i] - behind[j]) + rest * behind[k]


@inline
def _swap(tour: Tour, x: int, y: int, z: int) -> None:
    order, state, spare = at(tour.order, 0), tour.state, at(tour.spare, 0)
    state.cost += _change(tour, x, y, z)
    i, j, k = _sorted(x, y, z)
    for cut in (i, j, k):
        _wake(tour, order[cut - 1])
    for n in range(j - i):
        spare[n] = order[i + n]
    for n in range(k - j):
        order[i + n] = order[j + n]
    for n in range(j - i):
        order[i + k - j + n] = spare[n]
    state.low, state.high = min(state.low, i), max(state.high, k)
    _index(tour, i, k)


@inline
def _cut_after(tour: Tour, node: int) -> int:
    return at(tour.place, 0)[node] % len(tour.arcs) + 1


@inline
def _best_cuts(tour: Tour, node: int) -> tuple[int, int, int]:
    """The best move that gives this node a likely successor, or zeros if none gains.

    In a plain sum some rotation of any gaining move gains at each arc, so the lists end early.
    """
    order, place, width = at(tour.order, 0), at(tour.place, 0), tour.likely.shape[1]
    x, least, cuts, tries = _cut_after(tour, node), 0, (0, 0, 0), 0
    for rank in range(width):
        second = at(tour.likely, node * width)[rank]
        gain = _arc(tour, node, order[x]) - _arc(tour, node, second)
        if gain <= 0 and not tour.weighted:
            break
        y = place[second]
        other = order[y - 1]
        gain += _arc(tour, other, second)
        for other_rank in range(width):
            third = at(tour.likely, other * width)[other_rank]
            tries += 1
            if not tour.weighted and gain <= _arc(tour, other, third):
                break
            if _in_turn(x, y, place[third]):
                change = _change(tour, x, y, place[third])
                if change < least:
                    least, cuts = change, (x, y, place[third])
    tour.state.work += _NODE_WORK + _TRY_WORK * tries
    return cuts


@inline
def _random_cuts(tour: Tour, node: int) -> tuple[int, int, int]:
    order, place, width = at(tour.order, 0), at(tour.place, 0), tour.likely.shape[1]
    x = _cut_after(tour, node)
    for _ in range(8):
        y = place[at(tour.likely, node * width)[random_below(tour.rng, width)]]
        z = place[at(tour.likely, order[y - 1] * width)[random_below(tour.rng, width)]]
        if _in_turn(x, y, z):
            return x, y, z
    return 0, 0, 0


@inline
def _accept(tour: Tour) -> None:
    """Keep the local optimum, or go back to the kept order."""
    order, kept, state = at(tour.order, 0), at(tour.kept, 0), tour.state
    if state.cost < state.best_cost:
        state.best_cost = state.cost
        for i in range(len(tour.arcs)):
            at(tour.best, 0)[i] = order[i]
    loss = state.cost - state.kept_cost
    if loss <= 0 or random_fraction(tour.rng) < math.exp(-loss / tour.temperature):
        state.kept_cost = state.cost
        for i in range(state.low, state.high):
            kept[i] = order[i]
    else:
        state.cost = state.kept_cost
        for i in range(state.low, state.high):
            order[i] = kept[i]
        _index(tour, state.low, state.high)
    state.low, state.high = len(tour.arcs), 0


@kernel
def iterate(tour: Tour, work: int) -> int:
    """Go on for about this much work, and return how much it was."""
    state, kicks, node = tour.state, 0, 0
    state.work = 0
    while state.work < work or kicks:
        if kicks:
            x, y, z = _random_cuts(tour, node)
            node = at(tour.order, 0)[z - 1] if z else node  # whose new arc was not chosen
            kicks -= 1
        elif state.waiters:
            state.waiters -= 1
            node = at(tour.waiting, 0)[state.waiters]
            at(tour.is_waiting, 0)[node] = 0
            x, y, z = _best_cuts(tour, node)
        else:
            _accept(tour)
            node = random_below(tour.rng, len(tour.arcs))
            kicks = 1 + random_below(tour.rng, LONGEST_KICK)
            state.work += kicks * _NODE_WORK
            continue
        if x:
            _swap(tour, x, y, z)
    return state.work


def new_tour(
    arcs: np.ndarray,
    likely: np.ndarray,
    weights: np.ndarray | None,
    rng: np.ndarray,
    temperature: float,
) -> Tour:
    """It needs `restart` before any work."""
    arrays = np.zeros((len(Tour._fields) - Tour._fields.index("order"), len(arcs) + 1), np.int64)
    tour = Tour(arcs, likely, new(TourState), rng, weights is not None, temperature, *arrays)
    if weights is not None:
        tour.weight[: len(weights)] = weights
    return tour


def restart(tour: Tour, jobs: np.ndarray) -> None:
    """Go on from this order of all nodes but the last, and count it as the best."""
    state, size = tour.state, len(tour.arcs)
    order = np.concatenate([[size - 1], jobs, [size - 1]])
    tour.order[:] = tour.kept[:] = tour.best[:] = tour.waiting[:] = order
    tour.place[order[1:]], tour.is_waiting[:] = np.arange(1, size + 1), 1
    tour.start[1:] = tour.arcs[order[:-1], order[1:]].cumsum()
    weights = tour.weight[order]
    tour.behind[:] = weights[::-1].cumsum()[::-1]
    cost = weights @ tour.start if tour.weighted else tour.start[-1]
    state.cost = state.kept_cost = state.best_cost = cost
    state.waiters, state.low, state.high = size, size, 0
