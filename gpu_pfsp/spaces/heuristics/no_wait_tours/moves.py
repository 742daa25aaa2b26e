"""Iterated local search on a directed tour. Its one move swaps two neighbouring runs of nodes.

That replaces three arcs and reverses none. Two of the new arcs come from short lists of likely
successors. Only nodes whose arcs changed are looked at again. A kick is a chain of random moves.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.random import random_below, random_fraction

ORDER, KEPT, BEST, PLACE, WAITING, IS_WAITING, START, WEIGHT, BEHIND, SPARE = range(10)
COST, KEPT_COST, BEST_COST, WAITERS, LOW, HIGH, WORK = range(7)
_NODE_WORK, _TRY_WORK, _MOVE_WORK = 200, 35, 5
_LONGEST_KICK = 3


class Tour(NamedTuple):
    """A search that can stop after any node. The last node is first and last in every order.

    The cost is the sum of the arcs, or if `weighted`, the sum of each node's weight times the arcs
    before it. Orders differ from the kept one only at the places from LOW up to HIGH.
    """

    arcs: np.ndarray
    likely: np.ndarray  # [node, rank]: its successors
    lines: np.ndarray  # START sums the arcs before a place, and BEHIND the weights from it on
    state: np.ndarray
    chance: np.ndarray
    weighted: bool
    temperature: float


@inline
def _line(tour: Tour, which: int) -> Pointer:
    return at(tour.lines, which * tour.lines.shape[1])


@inline
def _arc(tour: Tour, first: int, second: int) -> int:
    return at(tour.arcs, first * len(tour.arcs))[second]


@inline
def _wake(tour: Tour, node: int) -> None:
    state, is_waiting = at(tour.state, 0), _line(tour, IS_WAITING)
    if not is_waiting[node]:
        is_waiting[node], _line(tour, WAITING)[state[WAITERS]] = 1, node
        state[WAITERS] += 1


@inline
def _index(tour: Tour, low: int, high: int) -> None:
    """Bring the other lines up to date with these places of the order."""
    order, place, size = _line(tour, ORDER), _line(tour, PLACE), len(tour.arcs)
    for i in range(low, high):
        place[order[i]] = i
    at(tour.state, 0)[WORK] += _MOVE_WORK * (high - low)
    if tour.weighted and low < high:
        start, behind, weight = _line(tour, START), _line(tour, BEHIND), _line(tour, WEIGHT)
        for i in range(low, size + 1):
            start[i] = start[i - 1] + _arc(tour, order[i - 1], order[i])
            behind[i] = behind[i - 1] - weight[order[i - 1]]
        at(tour.state, 0)[WORK] += 3 * _MOVE_WORK * (size - low)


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
    order, start, behind = _line(tour, ORDER), _line(tour, START), _line(tour, BEHIND)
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
    order, state, spare = _line(tour, ORDER), at(tour.state, 0), _line(tour, SPARE)
    state[COST] += _change(tour, x, y, z)
    i, j, k = _sorted(x, y, z)
    for cut in (i, j, k):
        _wake(tour, order[cut - 1])
    for n in range(j - i):
        spare[n] = order[i + n]
    for n in range(k - j):
        order[i + n] = order[j + n]
    for n in range(j - i):
        order[i + k - j + n] = spare[n]
    state[LOW], state[HIGH] = min(state[LOW], i), max(state[HIGH], k)
    _index(tour, i, k)


@inline
def _cut_after(tour: Tour, node: int) -> int:
    return _line(tour, PLACE)[node] % len(tour.arcs) + 1


@inline
def _best_cuts(tour: Tour, node: int) -> tuple[int, int, int]:
    """The best move that gives this node a likely successor, or zeros if none gains.

    In a plain sum some rotation of any gaining move gains at each arc, so the lists end early.
    """
    order, place, width = _line(tour, ORDER), _line(tour, PLACE), tour.likely.shape[1]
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
    at(tour.state, 0)[WORK] += _NODE_WORK + _TRY_WORK * tries
    return cuts


@inline
def _random_cuts(tour: Tour, node: int) -> tuple[int, int, int]:
    order, place, width = _line(tour, ORDER), _line(tour, PLACE), tour.likely.shape[1]
    x = _cut_after(tour, node)
    for _ in range(8):
        y = place[at(tour.likely, node * width)[random_below(tour.chance, width)]]
        z = place[at(tour.likely, order[y - 1] * width)[random_below(tour.chance, width)]]
        if _in_turn(x, y, z):
            return x, y, z
    return 0, 0, 0


@inline
def _accept(tour: Tour) -> None:
    """Keep the local optimum, or go back to the kept order."""
    order, kept, state = _line(tour, ORDER), _line(tour, KEPT), at(tour.state, 0)
    if state[COST] < state[BEST_COST]:
        state[BEST_COST] = state[COST]
        for i in range(len(tour.arcs)):
            _line(tour, BEST)[i] = order[i]
    loss = state[COST] - state[KEPT_COST]
    if loss <= 0 or random_fraction(tour.chance) < math.exp(-loss / tour.temperature):
        state[KEPT_COST] = state[COST]
        for i in range(state[LOW], state[HIGH]):
            kept[i] = order[i]
    else:
        state[COST] = state[KEPT_COST]
        for i in range(state[LOW], state[HIGH]):
            order[i] = kept[i]
        _index(tour, state[LOW], state[HIGH])
    state[LOW], state[HIGH] = len(tour.arcs), 0


@kernel
def iterate(tour: Tour, work: int) -> int:
    """Go on for about this much work, and return how much it was."""
    state, kicks, node = at(tour.state, 0), 0, 0
    state[WORK] = 0
    while state[WORK] < work or kicks:
        if kicks:
            x, y, z = _random_cuts(tour, node)
            node = _line(tour, ORDER)[z - 1] if z else node  # whose new arc was not chosen
            kicks -= 1
        elif state[WAITERS]:
            state[WAITERS] -= 1
            node = _line(tour, WAITING)[state[WAITERS]]
            _line(tour, IS_WAITING)[node] = 0
            x, y, z = _best_cuts(tour, node)
        else:
            _accept(tour)
            node = random_below(tour.chance, len(tour.arcs))
            kicks = 1 + random_below(tour.chance, _LONGEST_KICK)
            state[WORK] += kicks * _NODE_WORK
            continue
        if x:
            _swap(tour, x, y, z)
    return state[WORK]


def new_tour(
    arcs: np.ndarray,
    likely: np.ndarray,
    weights: np.ndarray | None,
    chance: np.ndarray,
    temperature: float,
) -> Tour:
    """It needs `restart` before any work."""
    lines, state = np.zeros((SPARE + 1, len(arcs) + 1), np.int64), np.zeros(WORK + 1, np.int64)
    if weights is not None:
        lines[WEIGHT, : len(weights)] = weights
    return Tour(arcs, likely, lines, state, chance, weights is not None, temperature)


def restart(tour: Tour, jobs: np.ndarray) -> None:
    """Go on from this order of all nodes but the last, and count it as the best."""
    lines, size = tour.lines, len(tour.arcs)
    order = np.concatenate([[size - 1], jobs, [size - 1]])
    lines[[ORDER, KEPT, BEST]] = order
    lines[PLACE, order[1:]] = np.arange(1, size + 1)
    lines[WAITING], lines[IS_WAITING] = order, 1
    lines[START, 1:] = tour.arcs[order[:-1], order[1:]].cumsum()
    weights = lines[WEIGHT, order]
    lines[BEHIND] = weights[::-1].cumsum()[::-1]
    cost = weights @ lines[START] if tour.weighted else lines[START, -1]
    tour.state[:WORK] = cost, cost, cost, size, size, 0
