"""Every tour below a cutoff, by branching on subtours (Carpaneto and Toth 1980).

A node of this search is a cheapest assignment of successors, with some arcs banned and some fixed.
If it has several cycles, take the one with the fewest arcs that are not fixed. No tour has them
all, so the i-th child bans the i-th of them, and fixes those before. A child's assignment is its
parent's with one shortest augmenting path. Costs are reduced by the root's duals, and count from
its value.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.structs import new

MOST_CUTOFF = 2**48  # so that a distance and a node share one integer in the heap
_NODE_BITS = 14
_CHILD_WORK, _ARC_WORK, _HEAP_WORK, _NODE_WORK = 100, 6, 60, 10


class Descent:
    """A struct: see jit/structs.py."""

    depth: int  # of the node whose children are being tried, or -1 when the search is through
    entered: int  # whether that node's cycles have been looked at
    complete: int  # whether no node had to be left out for its depth
    work: int


class Subtours(NamedTuple):
    """A search that can stop after any child. A *row* is a node of the tour as a predecessor."""

    state: Descent
    first_arc: np.ndarray  # [row], and one more. Arcs are sorted by their row
    head: np.ndarray  # [arc]: the successor
    cost: np.ndarray  # [arc]
    banned: np.ndarray  # [arc]
    fixed: np.ndarray  # [successor]: whether its arc is
    # For each depth:
    value: np.ndarray
    tried: np.ndarray  # how many children
    children: np.ndarray  # how many in all
    branch_rows: np.ndarray  # [depth, child]: the row whose arc it bans
    arc_of: np.ndarray  # [depth, row]
    row_of: np.ndarray  # [depth, successor]
    row_duals: np.ndarray
    column_duals: np.ndarray
    # For one augmenting path:
    distance: np.ndarray  # [successor]; 0 if it is not reached, and else 1 more
    reached: np.ndarray
    by_arc: np.ndarray  # [successor]: the last arc of the path to it
    by_row: np.ndarray
    heap: np.ndarray


def subtours_for(reduced: np.ndarray, successors: np.ndarray, cutoff: int, depths: int) -> Subtours:
    """From the root's assignment. No arc of a tour below the cutoff has a reduced cost of that."""
    size = len(reduced)
    rows, heads = np.nonzero(reduced < cutoff)

    by_depth = dict.fromkeys(("value", "tried", "children"), (depths,))
    by_both = dict.fromkeys(
        ("branch_rows", "arc_of", "row_of", "row_duals", "column_duals"), (depths, size)
    )
    by_node = dict.fromkeys(("fixed", "distance", "reached", "by_arc", "by_row"), (size,))
    by_arc = dict.fromkeys(("banned", "heap"), (len(heads) + 2,))
    shapes = {**by_depth, **by_both, **by_node, **by_arc}
    search = Subtours(
        state=new(Descent, complete=1),
        first_arc=rows.searchsorted(np.arange(size + 1)).astype(np.int64),
        head=heads.astype(np.int64),
        cost=reduced[rows, heads],
        **{name: np.zeros(shape, np.int64) for name, shape in shapes.items()},
    )
    search.arc_of[0] = np.flatnonzero(heads == successors[rows])
    search.row_of[0, successors] = np.arange(size)
    return search


@inline
def _choose_cycle(search: Subtours, depth: int) -> bool:
    """Fill `branch_rows` and `children`. Returns whether the assignment is one tour."""
    size, head, fixed = len(search.fixed), at(search.head, 0), at(search.fixed, 0)
    arc_of, seen = at(search.arc_of, depth * size), at(search.distance, 0)
    fewest, chosen, cycles = size + 1, 0, 0
    for start in range(size):
        if not seen[start]:
            row, free, cycles = start, 0, cycles + 1
            while not seen[row]:
                seen[row], free, row = 1, free + 1 - fixed[row], head[arc_of[row]]
            if free < fewest:
                fewest, chosen = free, start
    for row in range(size):
        seen[row] = 0
    count = 0
    while cycles > 1 and count < fewest:
        if not fixed[head[arc_of[chosen]]]:
            at(search.branch_rows, depth * size)[count] = chosen
            count += 1
        chosen = head[arc_of[chosen]]
    at(search.children, 0)[depth], at(search.tried, 0)[depth] = count, 0
    search.state.work += _NODE_WORK * size
    return cycles == 1


@inline
def _shortest_path(search: Subtours, depth: int, row: int, room: int) -> tuple[int, int]:
    """From a row to the successor that it has lost. Returns the length, and how many were reached.

    A length of `room` means that no path is shorter than that.
    """
    size, head, cost = len(search.fixed), at(search.head, 0), at(search.cost, 0)
    row_duals, duals = at(search.row_duals, depth * size), at(search.column_duals, depth * size)
    distance, heap, first = at(search.distance, 0), at(search.heap, 0), at(search.first_arc, 0)
    target, length, reached, queued = head[at(search.arc_of, depth * size)[row]], 0, 0, 0
    while length < room:
        search.state.work += _HEAP_WORK + _ARC_WORK * (first[row + 1] - first[row])
        for arc in range(first[row], first[row + 1]):
            node = head[arc]
            through = length + cost[arc] - row_duals[row] - duals[node]
            if through >= room or at(search.banned, 0)[arc] or at(search.fixed, 0)[node]:
                continue
            if not distance[node]:
                at(search.reached, 0)[reached], reached = node, reached + 1
            elif through + 1 >= distance[node]:
                continue
            distance[node] = through + 1
            at(search.by_arc, 0)[node], at(search.by_row, 0)[node] = arc, row
            if node == target:
                room = through
                continue
            queued = place = queued + 1
            key = through << _NODE_BITS | node
            while place > 1 and heap[place >> 1] > key:
                heap[place], place = heap[place >> 1], place >> 1
            heap[place] = key
        length = room
        while queued:  # Take the nearest from the heap, passing over keys that were outdone.
            top, key, place, queued = heap[1], heap[queued], 1, queued - 1
            while 2 * place <= queued:
                child = 2 * place + (2 * place < queued and heap[2 * place + 1] < heap[2 * place])
                if heap[child] >= key:
                    break
                heap[place], place = heap[child], child
            heap[place], node = key, top & (1 << _NODE_BITS) - 1
            if distance[node] == (top >> _NODE_BITS) + 1:
                length, row = top >> _NODE_BITS, at(search.row_of, depth * size)[node]
                break
    return room, reached


@inline
def _augment(search: Subtours, depth: int, row: int, length: int, reached: int) -> None:
    """Write the child's assignment and duals at the next depth."""
    size = len(search.fixed)
    here = (depth + 1) * size
    arc_of, row_of = at(search.arc_of, here), at(search.row_of, here)
    row_duals, duals = at(search.row_duals, here), at(search.column_duals, here)
    for i in range(size):
        arc_of[i], row_of[i] = arc_of[i - size], row_of[i - size]
        row_duals[i], duals[i] = row_duals[i - size], duals[i - size]
    row_duals[row] += length
    for i in range(reached):
        node = at(search.reached, 0)[i]
        short = max(0, length + 1 - at(search.distance, 0)[node])
        row_duals[row_of[node]] += short
        duals[node] -= short
    node, before = at(search.head, 0)[arc_of[row]], -1
    while before != row:
        before = row_of[node] = at(search.by_row, 0)[node]
        arc_of[before], node = at(search.by_arc, 0)[node], at(search.head, 0)[arc_of[before]]
    at(search.value, 0)[depth + 1] = at(search.value, 0)[depth] + length


@kernel
def descend(search: Subtours, cutoff: int, work: int) -> bool:
    """Go on for about this much work. Returns whether it stopped at a tour below the cutoff."""
    state, size = search.state, len(search.fixed)
    head, banned, fixed = at(search.head, 0), at(search.banned, 0), at(search.fixed, 0)
    state.work = 0
    while state.depth >= 0 and state.work < work:
        depth = state.depth
        if not state.entered:
            state.entered = 1
            if _choose_cycle(search, depth):
                return True
        rows, arc_of = at(search.branch_rows, depth * size), at(search.arc_of, depth * size)
        tried, room = at(search.tried, 0)[depth], cutoff - at(search.value, 0)[depth]
        if tried:
            arc = arc_of[rows[tried - 1]]
            banned[arc], fixed[head[arc]] = 0, 1
        if tried == at(search.children, 0)[depth] or room <= 0:
            for child in range(tried):
                fixed[head[arc_of[rows[child]]]] = 0
            state.depth -= 1
            continue
        at(search.tried, 0)[depth], banned[arc_of[rows[tried]]] = tried + 1, 1
        length, reached = _shortest_path(search, depth, rows[tried], room)
        if length < room and depth + 1 == len(search.value):
            state.complete = 0
        elif length < room:
            _augment(search, depth, rows[tried], length, reached)
            state.depth, state.entered = depth + 1, 0
        for i in range(reached):
            at(search.distance, 0)[at(search.reached, 0)[i]] = 0
        state.work += _CHILD_WORK
    return False
