"""The checker's tree, walked with a good choice of end at each node.

The search's own tree cannot serve: its bounds, its order and its limit all change as it runs. Here
the jobs lie along the vectors, since nodes must come one by one.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.certificate.checker import heads_and_tails
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.random import new_rng, random_below
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    capped_add,
    excess,
    lane_count,
    load,
    maximum,
    splat,
    store,
)
from gpu_pfsp.nodes.record import lane_bytes, round_up

_DIVE_CELLS = 2 * 10**8  # for one estimate: its nodes, times the operations of the instance
_LEAST_DIVES = 500


class Walk(NamedTuple):
    bound: int
    by_slack: int  # whether the slack rule chooses the end: see docs/search.md
    times: np.ndarray  # [machine, job], with spare jobs up to whole vectors
    ends: np.ndarray  # [depth, end, machine]
    rest: np.ndarray  # [depth, machine]
    survivors: np.ndarray  # [depth, place], by number
    path: np.ndarray  # [depth]: the node's end, its survivors, and how many have been entered
    rooms: np.ndarray  # scratch [end, 2, job]: the bound less the child's, and the child's slack
    placed: np.ndarray  # [job]
    place: np.ndarray  # [1]: the depth


def walk_for(times: np.ndarray, bound: int, by_slack: bool) -> Walk:
    """No survivor's end reaches the bound, which limits the sums."""
    (jobs, machines), loads = times.shape, times.sum(axis=0)
    lane = lane_bytes(2 * (bound + int(times.sum(axis=1).max())) + int(loads.max()))
    table = np.zeros((machines, round_up(jobs, VECTOR_BYTES // lane)), f"u{lane}")
    table[:, :jobs] = times.T
    ends, rest = (
        np.zeros((jobs + 1, 2, machines), np.int64),
        np.zeros((jobs + 1, machines), np.int64),
    )
    ends[0], rest[0] = heads_and_tails(times.tolist()), loads
    return Walk(
        *(bound, int(by_slack), table, ends, rest),
        np.zeros((jobs, jobs + 1), np.int16),
        np.zeros((jobs + 1, 3), np.int64),
        np.zeros((2, 2, table.shape[1]), table.dtype),
        np.zeros(jobs, np.int64),
        np.zeros(1, np.int64),
    )


@inline
def _branch(walk: Walk, depth: int) -> int:
    """Choose the node's end, and list its survivors. Returns their number."""
    (machines, stride), jobs, times = walk.times.shape, len(walk.placed), at(walk.times, 0)
    limit, least, chosen = splat(times, walk.bound), np.inf, 0
    for end in range(2):
        rooms, slacks = at(walk.rooms, 2 * end * stride), at(walk.rooms, (2 * end + 1) * stride)
        for first in range(0, stride, lane_count(times)):
            clock = highest = slack = splat(times, 0)
            for step in range(machines):
                k = machines - 1 - step if end else step
                start = maximum(clock, splat(times, walk.ends[depth, end, k]))
                own = add(start, splat(times, walk.rest[depth, k] + walk.ends[depth, 1 - end, k]))
                highest, slack = maximum(highest, own), capped_add(slack, excess(limit, own))
                clock = add(start, load(times, k * stride + first))
            store(rooms, first, excess(limit, highest))
            store(slacks, first, slack)
        room = most_slack = np.int64(0)
        for job in range(jobs):
            own_room = np.int64(rooms[job]) * (1 - walk.placed[job])
            room += min(own_room, np.int64(1 << 40))
            most_slack = max(most_slack, np.int64(slacks[job]) * (own_room > 0))
        score = room * float(most_slack if walk.by_slack else 1) ** 2
        if score < least:
            least, chosen = score, end
    count = 0
    for job in range(jobs):
        walk.survivors[depth, count] = job
        count += (walk.rooms[chosen, 0, job] > 0) & (walk.placed[job] == 0)
    walk.path[depth, 0], walk.path[depth, 1], walk.path[depth, 2] = chosen, count, 0
    return count


@inline
def _enter(walk: Walk, depth: int, job: int) -> None:
    machines, end, clock = len(walk.times), walk.path[depth, 0], np.int64(0)
    walk.placed[job] = 1
    for step in range(machines):
        k = machines - 1 - step if end else step
        clock = max(clock, walk.ends[depth, end, k]) + np.int64(walk.times[k, job])
        walk.ends[depth + 1, end, k] = clock
        walk.ends[depth + 1, 1 - end, k] = walk.ends[depth, 1 - end, k]
        walk.rest[depth + 1, k] = walk.rest[depth, k] - np.int64(walk.times[k, job])


@kernel
def advance(walk: Walk, bits: np.ndarray) -> int:
    """Fill `bits` with the ends of the next nodes. Returns how many, or -1 if the bound is false.

    The depth is -1 once the tree is through.
    """
    depth = walk.place[0]
    for count in range(len(bits)):
        if _branch(walk, depth) and depth == len(walk.placed) - 1:
            return -1
        bits[count] = walk.path[depth, 0]
        while walk.path[depth, 2] == walk.path[depth, 1]:
            walk.place[0] = depth = depth - 1
            if depth < 0:
                return count + 1
            walk.placed[walk.survivors[depth, walk.path[depth, 2] - 1]] = 0
        _enter(walk, depth, walk.survivors[depth, walk.path[depth, 2]])
        walk.path[depth, 2] += 1
        walk.place[0] = depth = depth + 1
    return len(bits)


@kernel
def _dive(walk: Walk, most_nodes: int, rng: np.ndarray) -> float:
    """It stops early once it has taken as many nodes as the tree seems to have."""
    total, dives, nodes = 0.0, 0, 0
    while nodes < most_nodes and (dives < _LEAST_DIVES or nodes * dives < total):
        for job in range(len(walk.placed)):
            walk.placed[job] = 0
        width, dives = 1.0, dives + 1
        for depth in range(len(walk.placed)):
            total, nodes = total + width, nodes + 1
            count = _branch(walk, depth)
            if count == 0:
                break
            width = min(width * count, 1e100)
            _enter(walk, depth, walk.survivors[depth, random_below(rng, count)])
    return total / dives


def estimated_nodes(times: np.ndarray, bound: int, by_slack: bool) -> float:
    """From random dives (Knuth, 1975). It is more often too low than too high."""
    nodes = max(100, _DIVE_CELLS // max(times.size, 1000))
    return _dive(walk_for(times, bound, by_slack), nodes, new_rng(0))
