"""The bound around one large job, for the children of every node of a block.

Unlike the other bounds, this takes one node at a time, with the jobs along the vectors. Its sums
are whole numbers in floats, and exact because they stay below 2^53.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import float64, int64

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at, floats_at, integers_at, pointer_to
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned, lane_count
from gpu_pfsp.jit.structs import OwnedStruct, struct_reader
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.parameters import (
    MOST_LARGE_JOB_MACHINES,
    MOST_RANKING_CELLS,
    NODE_PIVOTS,
)
from gpu_pfsp.spaces.bounds.large_job.simplex import (
    Simplex,
    improve_weights,
    simplex_at,
    simplex_for,
)
from gpu_pfsp.spaces.network.line import Line

MOST_COST = 2**31
_WHOLE = 2.0**20  # the sum of the weights
_ROOT_PIVOTS = 2000


class Around:
    """A struct: see jit/structs.py. It has some of the machines, which no job skips."""

    jobs: int
    machines: int
    words: int  # lanes of the free jobs' bits, which lie just before the state
    ends: int  # that can grow
    pivots: int  # the most for one node
    simplex: int  # its address
    unit: int  # the mean time, which is the simplex's unit
    last_bound: int  # of the last node
    # The other fields are the addresses of arrays. The first two hold integers, the rest floats.
    fields: int  # [end, machine]: the field of the state that has the departure
    ranking: int  # the jobs, from that with the highest bound at the root
    times: int  # [machine, job]
    starts: int  # [job, machine]: from the job's first start
    least: int  # [end, machine]: the heads, and the tails
    free: int  # scratch [job]: 1 or 0
    rest: int  # scratch [machine]: the free jobs' time
    departures: int  # scratch [end, machine]
    weights: int  # scratch [end, machine]: a and z
    sums: int  # scratch [3, job]


around_at = struct_reader(Around)


@inline
def _read_node(own: Around, state: Pointer, lane: int) -> None:
    """Fill `rest` and `departures`."""
    jobs, machines, width, free = own.jobs, own.machines, lane_count(state), floats_at(own.free, 0)
    for k in range(machines):
        times, total = floats_at(own.times, k * jobs), 0
        for job in range(jobs):
            total += int64(free[job] * times[job])
        floats_at(own.rest, k)[0] = total
    for i in range(2 * machines):
        field = integers_at(own.fields, i)[0]
        departure = float64(state[field * width + lane]) if i < own.ends * machines else 0.0
        floats_at(own.departures, i)[0] = max(departure, floats_at(own.least, i)[0])


@inline
def _find_weights(own: Around, lp: Simplex, large: int, limit: int) -> None:
    """Fill `weights` with integers, such that no path leaves a machine before the one it enters."""
    jobs, machines, starts = own.jobs, own.machines, floats_at(own.starts, large * own.machines)
    sides, departures = floats_at(lp.sides, 0), floats_at(own.departures, 0)
    for job in range(jobs):
        floats_at(lp.splits, 0)[job] = floats_at(own.free, 0)[job] * (job != large)
    for k in range(machines):
        sides[k] = (departures[k] - starts[k]) / own.unit
        leaving = starts[k] + floats_at(own.rest, k)[0] + departures[machines + k]
        sides[machines + k] = leaving / own.unit
    improve_weights(lp, (limit - 0.9) / own.unit, own.pivots)
    duals, weights = floats_at(lp.reduced, jobs), floats_at(own.weights, 0)
    entering = leaving = entered = left = 0.0
    for k in range(machines):
        entering += duals[k] if duals[k] > 0 else 0.0
        leaving += duals[machines + k] if duals[machines + k] > 0 else 0.0
        last = k == machines - 1
        now_entered = _WHOLE if last else np.rint(min(entering, 1.0) * _WHOLE)
        now_left = _WHOLE if last else min(np.rint(min(leaving, 1.0) * _WHOLE), now_entered)
        weights[k], weights[machines + k] = now_entered - entered, now_left - left
        entered, left = now_entered, now_left


@inline
def _weighted_bound(own: Around, large: int) -> float:
    """The node's bound times the sum of the weights. Each job's share is left in `sums[0]`."""
    jobs, machines, starts = own.jobs, own.machines, floats_at(own.starts, large * own.machines)
    before, after, total = floats_at(own.sums, 0), floats_at(own.sums, jobs), 0.0
    for job in range(2 * jobs):
        before[job] = 0
    for k in range(machines):
        a, z = floats_at(own.weights, k)[0], floats_at(own.weights, machines + k)[0]
        times, departures = floats_at(own.times, k * jobs), floats_at(own.departures, k)
        total += a * (departures[0] - starts[k]) + z * (
            starts[k] + times[large] + departures[machines]
        )
        for job in range(jobs if a or z else 0):
            before[job], after[job] = before[job] + a * times[job], after[job] + z * times[job]
    for job in range(jobs):
        before[job] = min(before[job], after[job]) * (job != large)
        total += before[job] * floats_at(own.free, 0)[job]
    return total


@inline
def _raise_children(own: Around, large: int, total: float, end: int, bounds: Pointer) -> None:
    """With the node's weights, and a child's departures for the end's and for its share."""
    jobs, machines, width = own.jobs, own.machines, lane_count(bounds)
    shares, done, gained = (
        floats_at(own.sums, 0),
        floats_at(own.sums, jobs),
        floats_at(own.sums, 2 * jobs),
    )
    for job in range(2 * jobs):
        done[job] = 0
    weight_left = _WHOLE
    for step in range(machines):
        k = machines - 1 - step if end else step
        weight, times = (
            floats_at(own.weights, end * machines + k)[0],
            floats_at(own.times, k * jobs),
        )
        departure = floats_at(own.departures, end * machines + k)[0]
        for job in range(jobs if weight_left else 0):
            done[job] = (done[job] if done[job] > departure else departure) + times[job]
            gained[job] += weight * (done[job] - departure)
        weight_left -= weight
    gained[large] = 0
    for job in range(jobs):
        bound = int64(np.ceil((total + gained[job] - shares[job]) * (1 / _WHOLE)))
        place = (2 * job + end) * width
        if floats_at(own.free, 0)[job] and float64(bounds[place]) < bound:
            bounds[place] = bound


@kernel
def raise_by_large_job(address: int, state: int, bounds: np.ndarray, end: int, limit: int) -> int:
    """Raise `bounds[job, end, node]`, for the nodes that have survivors at this end."""
    own, fields, width = around_at(address), pointer_to(state, bounds), lane_count(bounds)
    free, bits = floats_at(own.free, 0), 8 * VECTOR_BYTES // width
    for lane in range(width):
        count, survivors, children = 0, 0, at(bounds, lane)
        for job in range(own.jobs):
            bit = int64(fields[(job // bits - own.words) * width + lane]) >> job % bits & 1
            free[job], count = bit, count + bit
            survivors += bit & (float64(children[(2 * job + end) * width]) < limit)
        if count < 2 or not survivors:
            continue
        _read_node(own, fields, lane)
        ranking, rank = integers_at(own.ranking, 0), 0
        while not free[ranking[rank]]:
            rank += 1
        _find_weights(own, simplex_at(own.simplex), ranking[rank], limit)
        total = _weighted_bound(own, ranking[rank])
        own.last_bound = math.ceil(total / _WHOLE)
        for each in range(own.ends):
            _raise_children(own, ranking[rank], total, each, children)
    return address


class LargeJobBound:
    """What the backends of one search share. `at_root` is the best over the jobs that it tried."""

    def __init__(self, line: Line, layout: Layout, front_at: int, back_at: int) -> None:
        """The line has at least two jobs, and a machine that none skips."""
        common, self._layout = np.flatnonzero(line.visits.all(axis=0)), layout
        spaced = np.linspace(0, len(common) - 1, min(len(common), MOST_LARGE_JOB_MACHINES))
        kept, machines = common[spaced.round().astype(int)], line.times.shape[1]
        self._kept, self._times = kept, np.ascontiguousarray(line.times[:, kept].T, float)
        self._fields: dict[str, Any] = {
            "jobs": layout.jobs,
            "machines": len(kept),
            "words": (layout.state_at - layout.free_at) // layout.lane,
            "ends": 2 if back_at else 1,
            "unit": max(1, int(self._times.mean())),
            "fields": np.array([front_at + kept, back_at + machines - 1 - kept], np.int64),
            "times": self._times,
            "starts": np.ascontiguousarray(line.starts[:, kept], float),
            "least": np.array([line.heads[kept], line.tails[kept]], float),
        }
        self.work = (len(kept) + 6) * (4 * layout.jobs + 30 * len(kept))
        by_size = (-line.times.sum(axis=1)).argsort(kind="stable").astype(np.int64)
        tried = by_size[: max(1, MOST_RANKING_CELLS // self._times.size)]
        self._state_fields = max(front_at, back_at) + machines
        bounds = np.array([bound for bound, _ in self._at_root(tried)])
        self.at_root, self._by_size = int(bounds.max()), by_size
        self._ranking = np.concatenate(
            [tried[(-bounds).argsort(kind="stable")], by_size[len(tried) :]]
        )

    def for_one_backend(self) -> tuple[int, OwnedStruct]:
        """The address of the kernel, and its struct with scratch space of its own."""
        like = np.zeros((1, 1, 1), self._layout.lane_type)
        address = address_of(raise_by_large_job, 0, 0, like, 0, 0)
        return address, self._struct(self._ranking, NODE_PIVOTS)

    def split_order(self) -> np.ndarray:
        """Each job on the side that the best weights give it, with the smallest outside."""
        ((_, (entering, leaving)),) = self._at_root(self._ranking[:1])
        jobs = self._by_size[self._by_size != self._ranking[0]]
        loss = ((entering - leaving) @ self._times)[jobs] / _WHOLE
        before = np.where(abs(loss) < 0.01, np.arange(len(jobs)) % 2 == 0, loss < 0)
        return np.concatenate([jobs[before][::-1], self._ranking[:1], jobs[~before]])

    def root_paths(self) -> tuple[int, list[tuple[int, int, int]]]:
        """The best large job, and each path down it: its first machine, its last and its weight."""
        ((_, weights),) = self._at_root(self._ranking[:1])
        sums, paths, done = weights.cumsum(axis=1).astype(np.int64), [], 0
        for total in np.unique(sums[sums > 0]).tolist():
            first, last = (int(self._kept[each.searchsorted(total)]) for each in sums)
            paths.append((first, last, total - done))
            done = total
        return int(self._ranking[0]), paths

    def _struct(self, ranking: np.ndarray, pivots: int) -> OwnedStruct:
        (machines, jobs), simplex = (
            self._times.shape,
            simplex_for(self._times / self._fields["unit"]),
        )
        sizes = {"free": jobs, "rest": machines, "sums": 3 * jobs}
        sizes |= dict.fromkeys(("departures", "weights"), 2 * machines)
        scratch = {name: np.zeros(size) for name, size in sizes.items()}
        return OwnedStruct(
            Around, **self._fields, **scratch, ranking=ranking, pivots=pivots, simplex=simplex
        )

    def _at_root(self, jobs: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """With each of these as the large job, the bound and the weights."""
        layout, words = self._layout, self._fields["words"]
        width, large = VECTOR_BYTES // layout.lane, np.zeros(1, np.int64)
        root = aligned((words + self._state_fields, width), layout.lane_type)
        root[:words, 0] = np.iinfo(layout.lane_type).max
        around = self._struct(large, _ROOT_PIVOTS)
        for large[0] in jobs:
            children = np.zeros((layout.jobs, 2, width), layout.lane_type)
            raise_by_large_job(around.address, root[words:].ctypes.data, children, 0, 2 * MOST_COST)
            yield int(around.struct.last_bound), around.values["weights"].reshape(2, -1).copy()
