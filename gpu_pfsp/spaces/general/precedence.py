"""Precedence: which jobs an end may take next, and between which positions a job may go."""

import graphlib
import heapq

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.simd.vectors import Vector, both, either, lane_count, less, load, splat
from gpu_pfsp.nodes.record import round_up


def _sorter(pairs: np.ndarray, jobs: int) -> "graphlib.TopologicalSorter[int]":
    sorter = graphlib.TopologicalSorter[int](dict.fromkeys(range(jobs), ()))
    for first, second in pairs.tolist():
        sorter.add(second, first)
    return sorter


def precedence_table(pairs: np.ndarray, jobs: int, lane: int) -> np.ndarray:
    """[end, job, word]: as bits, all the jobs that must be nearer to that end. Empty if none."""
    size = round_up(jobs, 8 * lane) // 8
    rows = bytearray()
    for arcs in (pairs, pairs[:, ::-1]) if len(pairs) else ():
        direct: list[list[int]] = [[] for _ in range(jobs)]
        for first, second in arcs.tolist():
            direct[second].append(first)
        nearer = [0] * jobs
        for job in _sorter(arcs, jobs).static_order():
            for other in direct[job]:
                nearer[job] |= nearer[other] | 1 << other
        rows += b"".join(bits.to_bytes(size, "little") for bits in nearer)
    return np.frombuffer(rows, np.uint8).view(f"u{lane}").reshape(-1, jobs, size // lane).copy()


def allowed_order(pairs: np.ndarray, wished: np.ndarray) -> np.ndarray:
    """The wished order, with each job put off until those before it are through."""
    rank, sorter, order = wished.argsort().tolist(), _sorter(pairs, len(wished)), []
    ready: list[tuple[int, int]] = []
    sorter.prepare()
    while sorter:
        for job in sorter.get_ready():
            heapq.heappush(ready, (rank[job], job))
        order.append(heapq.heappop(ready)[1])
        sorter.done(order[-1])
    return np.array(order, np.int64)


@inline
def must_wait(table: np.ndarray, end: int, job: int, free: Pointer) -> Vector:
    """The mask of the nodes in which a free job must come to this end first."""
    words, waiting = table.shape[2], splat(free, 0)
    nearer = at(table, (end * table.shape[1] + job) * words)
    for word in range(words):
        bits = both(load(free, word * lane_count(free)), splat(free, nearer[word]))
        waiting = either(waiting, bits)
    return less(splat(free, 0), waiting)


@inline
def allowed_places(table: np.ndarray, job: int, order: Pointer, length: int) -> tuple[int, int]:
    """The first and the last position of the order before which the job may go."""
    first, last, words = 0, length, table.shape[2]
    if len(table):
        bits = 8 * table.itemsize
        before, after = at(table, job * words), at(table, (table.shape[1] + job) * words)
        for position in range(length):
            word, bit = order[position] // bits, order[position] % bits
            if int64(before[word]) >> bit & 1:
                first = position + 1
            if int64(after[word]) >> bit & 1:
                last = min(last, position)
    return first, last
