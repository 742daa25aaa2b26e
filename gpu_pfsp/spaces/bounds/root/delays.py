"""The floor of makespan and lateness where neighbours delay each other.

On each machine a job starts at least a gap after the job before, and the gap depends on the two
alone. A schedule is as long as its gaps on any machine, and so as their weighted mean over the
machines. With one more node for the start and the end, an order is a tour, and the least mean is at
least that of an assignment of successors. Each round moves weight to the machines that it loads.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.bounds.root.common_machines import Shop, no_wait_delays, shift_below
from gpu_pfsp.spaces.bounds.root.rising import PIECE, ROUND_WORK, Convergence, Floor
from gpu_pfsp.spaces.network.assignment import Assignment

UNIT = 2**14  # about the sum of the machines' weights
_FORBIDDEN = 2**56
_RATE, _TREND_RATE, _SPREAD_RATE, _LEAST_LEANING = 0.5, 0.5, 0.1, -10


class Gaps(NamedTuple):
    """The gap from i to j on k is the larger of two paths.

    They are `held[k, i] + setups[k, i, j]`, and `coming[k, j] + setups[k - 1, i, j]` if the machine
    before was blocked until i started on k. If it was not, `coming` is far below zero.
    """

    held: np.ndarray
    coming: np.ndarray
    setups: np.ndarray  # one line of zeros stands for none


@kernel
def _mean_gaps(gaps: Gaps, weights: np.ndarray, costs: np.ndarray, first: int, stop: int) -> None:
    machines, jobs = gaps.held.shape
    stride = jobs if gaps.setups.shape[1] > 1 else 0
    for i in range(first, stop):
        line = at(costs, i * len(costs))
        for j in range(jobs):
            line[j] = 0
        for k in range(machines):
            weight, held, coming = int64(weights[k]), gaps.held[k, i], at(gaps.coming, k * jobs)
            here = at(gaps.setups, (k * jobs + i) * stride)
            before = at(gaps.setups, (max(k - 1, 0) * jobs + i) * stride)
            for j in range(jobs if weight else 0):
                gap = max(np.int32(held + here[j]), np.int32(coming[j] + before[j]))
                line[j] += weight * int64(gap)


def _gaps_between(gaps: Gaps, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """By machine and pair."""
    own, blocked = gaps.held[:, first], gaps.coming[:, second]
    if gaps.setups.shape[1] > 1:
        setups = gaps.setups[:, first, second]
        own += setups
        blocked[1:] += setups[:-1]
    return np.maximum(own, blocked)


class GapFloor(Floor):
    def __init__(self, problem: Problem, shop: Shop) -> None:
        self._shop, self._no_wait = shop, problem.no_wait
        due = problem.instance.ticks.due if problem.objective == "lateness" else None
        self._due = np.zeros_like(shop.release) if due is None else due
        self._dated = self._due != NEVER
        late = shop.starts[:, -1].astype(object) + shop.origin - self._due.astype(object)
        super().__init__(int(late[self._dated].max()))

    def _compile(self) -> None:
        Assignment.compile()
        lines = np.zeros((1, 1), np.int32)
        _mean_gaps(Gaps(lines, lines, lines[None]), lines[0], lines.astype(np.int64), 0, 0)

    def _rise(self) -> Iterator[int]:
        shop = self._shop
        longest = int(shop.starts[:, -1].max())
        for setups in shop.setups:
            longest = max(longest, int(setups.max()))
            yield ROUND_WORK + setups.size
        self._shift = shift_below(longest, 28)
        gaps = yield from self._scaled_gaps()
        counted = self._dated
        sizes = yield from self._ascend(gaps, counted)
        crowd = _most_crowded(shop.release, self._due, sizes, counted)
        if (crowd != counted).any():
            yield ROUND_WORK + 15 * crowd.size**2
            yield from self._ascend(gaps, crowd)

    def _scaled_gaps(self) -> Generator[int, None, Gaps]:
        shop, shift = self._shop, self._shift
        jobs, machines = shop.held.shape
        if self._no_wait:  # All machines have the same tours, so the first stands for them.
            delays = yield from no_wait_delays(shop)
            zeros = np.zeros((1, jobs), np.int32)
            return Gaps(zeros, zeros - 2**30, (delays[None] >> shift).astype(np.int32))
        coming = np.diff(shop.starts, prepend=0)[:, :-1] >> shift
        coming[:, ~np.roll(shop.blocks, 1)] = -(2**30)
        setups = np.zeros((machines, jobs, jobs) if shop.setups else (1, 1, jobs), np.int32)
        for k, each in enumerate(shop.setups):
            setups[k] = each >> shift
            yield ROUND_WORK + 5 * each.size
        held = shop.held >> shift
        return Gaps(held.T.astype(np.int32, "C"), coming.T.astype(np.int32, "C"), setups)

    def _ascend(self, gaps: Gaps, counted: np.ndarray) -> Generator[int, None, np.ndarray]:
        """Bound the part of an order from the first of these jobs to the last. Others may be in it.

        Returns an estimate of the time that each job adds.
        """
        (machines, jobs), starts, shift = gaps.held.shape, self._shop.starts, self._shift
        last_due = int(self._due[counted].max())
        # Tails count to the latest due date. A shorter one is always true.
        early = np.clip(last_due - self._due.astype(object), 0, 2**38 << shift) >> shift
        heads = starts[:, :machines] >> shift
        tails = (starts[:, -1:] - starts[:, :machines] >> shift) + early.astype(np.int64)[:, None]

        row_work = 2 * jobs * (machines + 2)
        assignment, convergence = Assignment(jobs + 1), Convergence()
        costs, rows = assignment.costs, PIECE // row_work + 1
        leanings, trend, spread = np.zeros(machines), np.zeros(machines), 0.0
        while not convergence.reached:
            shares = np.exp(leanings - leanings.max())
            shares /= shares.sum()
            weights = (UNIT * shares).round().astype(np.int32)
            for first in range(0, jobs, rows):
                stop = min(first + rows, jobs)
                _mean_gaps(gaps, weights, costs, first, stop)
                yield (stop - first) * row_work
            np.fill_diagonal(costs, np.where(np.append(counted, True), _FORBIDDEN, 0))
            costs[-1, :-1] = np.where(counted, heads @ weights, _FORBIDDEN)
            costs[:-1, -1] = np.where(counted, tails @ weights, _FORBIDDEN)
            yield from assignment.solve()
            length = -(-assignment.total // int(weights.sum()))
            self.value = max(self.value, self._shop.origin + (length << shift) - last_due)
            convergence.add(length)

            after = assignment.columns
            inner = np.flatnonzero((after[:-1] != np.arange(jobs)) & (after[:-1] < jobs))
            loads = _gaps_between(gaps, inner, after[inner]).sum(axis=1, dtype=np.int64)
            loads += heads[after[-1]] + tails[after.argmax()]
            yield 3 * ROUND_WORK + 30 * jobs * machines
            if loads.max() <= length:  # No weights give more.
                break
            gains = loads - loads @ shares
            trend += _TREND_RATE * (gains - trend)
            spread += max(1 / convergence.rounds, _SPREAD_RATE) * (np.abs(gains).mean() - spread)
            leanings += trend / spread * _RATE / math.sqrt(1 + convergence.rounds / 5)
            leanings = np.maximum(leanings - leanings.max(), _LEAST_LEANING)
        sizes = (assignment.row_duals + assignment.column_duals)[:-1] / UNIT
        return sizes * 2.0**shift


def _most_crowded(
    release: np.ndarray, due: np.ndarray, sizes: np.ndarray, dated: np.ndarray
) -> np.ndarray:
    """The jobs from some release on and up to some due date that overrun it the most."""
    by_due = np.flatnonzero(dated)[np.argsort(due[dated], kind="stable")]
    firsts = np.unique(release[dated])
    inside = release[by_due] >= firsts[:, None]
    overruns = (
        firsts[:, None] + (inside * np.maximum(sizes[by_due], 0)).cumsum(axis=1) - due[by_due]
    )
    first, last = np.unravel_index(np.where(inside, overruns, -np.inf).argmax(), inside.shape)
    return dated & (release >= firsts[first]) & (due <= due[by_due[last]])
