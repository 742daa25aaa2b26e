"""The *delay bound* for a longest path, where neighbouring jobs delay each other.

On each machine a job starts at least a delay after the job before, which depends on the two alone.
A schedule is at least as long as its delays on any machine, and so as their weighted mean over the
machines. With one more node for the start and the end, an order is a tour, and the least mean is at
least that of an assignment of successors. Each round moves weight to the machines that it loads.
Last comes what a tour must pay to join the assignment's cycles, such as families of jobs.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.parameters import DELAY_ASCENT, PIECE
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK, Convergence, RootBound, shift_below
from gpu_pfsp.spaces.network.assignment import Assignment
from gpu_pfsp.spaces.network.common_machines import CommonMachines
from gpu_pfsp.spaces.network.connectivity import connection_cost
from gpu_pfsp.spaces.network.neighbours import raise_to_no_wait
from gpu_pfsp.spaces.network.network import Network

UNIT = 2**14  # about the sum of the machines' weights
_FORBIDDEN = 2**56


class Delays(NamedTuple):
    """The delay from i to j on k is the larger of two paths.

    They are `held[k, i] + setups[k, i, j]`, and `coming[k, j] + setups[k - 1, i, j]` if the machine
    before was blocked until i started on k. If it was not, `coming` is far below zero.
    """

    held: np.ndarray
    coming: np.ndarray
    setups: np.ndarray  # one line of zeros stands for none


@kernel
def _mean_delays(
    delays: Delays, weights: np.ndarray, costs: np.ndarray, first: int, stop: int
) -> None:
    machines, jobs = delays.held.shape
    stride = jobs if delays.setups.shape[1] > 1 else 0
    for i in range(first, stop):
        line = at(costs, i * len(costs))
        for j in range(jobs):
            line[j] = 0
        for k in range(machines):
            weight, held, coming = int64(weights[k]), delays.held[k, i], at(delays.coming, k * jobs)
            here = at(delays.setups, (k * jobs + i) * stride)
            before = at(delays.setups, (max(k - 1, 0) * jobs + i) * stride)
            for j in range(jobs if weight else 0):
                delay = max(np.int32(held + here[j]), np.int32(coming[j] + before[j]))
                line[j] += weight * int64(delay)


def _delays_between(delays: Delays, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """By machine and pair."""
    own, blocked = delays.held[:, first], delays.coming[:, second]
    if delays.setups.shape[1] > 1:
        setups = delays.setups[:, first, second]
        own += setups
        blocked[1:] += setups[:-1]
    return np.maximum(own, blocked)


class DelayBound(RootBound):
    def __init__(self, network: Network, shop: CommonMachines) -> None:
        self._shop, self._no_wait, tails = shop, network.problem.no_wait, network.dates
        self._due = -tails  # The cost is the largest lateness against these.
        self._dated = tails >= tails.max() - max(network.latest_end - 1, 0)  # may be the latest
        super().__init__(int((shop.starts[:, -1] + shop.origin + tails).max()))

    def _compile(self) -> None:
        Assignment.compile()
        lines = np.zeros((1, 1), np.int32)
        _mean_delays(Delays(lines, lines, lines[None]), lines[0], lines.astype(np.int64), 0, 0)

    def _rise(self) -> Iterator[int]:
        shop = self._shop
        longest = int(shop.starts[:, -1].max())
        for setups in shop.setups:
            longest = max(longest, int(setups.max()))
            yield ROUND_WORK + setups.size
        self._shift = shift_below(longest, 28)
        delays = yield from self._scaled_delays()
        counted = self._dated
        sizes = yield from self._ascend(delays, counted)
        crowd = _most_crowded(shop.release, self._due, sizes, counted)
        if (crowd != counted).any():
            yield ROUND_WORK + 15 * crowd.size**2
            yield from self._ascend(delays, crowd)

    def _scaled_delays(self) -> Generator[int, None, Delays]:
        shop, shift = self._shop, self._shift
        jobs, machines = shop.held.shape
        if self._no_wait:  # All machines have the same tours, so the first stands for them.
            delays, starts = np.zeros((jobs, jobs), np.int64), shop.starts - shop.starts[:, :1]
            yield from raise_to_no_wait(delays, starts, shop.held, shop.setups)
            zeros = np.zeros((1, jobs), np.int32)
            return Delays(zeros, zeros - 2**30, (delays[None] >> shift).astype(np.int32))
        coming = np.diff(shop.starts, prepend=0)[:, :-1] >> shift
        coming[:, ~np.roll(shop.blocks, 1)] = -(2**30)
        setups = np.zeros((machines, jobs, jobs) if shop.setups else (1, 1, jobs), np.int32)
        for k, each in enumerate(shop.setups):
            setups[k] = each >> shift
            yield ROUND_WORK + 5 * each.size
        held = shop.held >> shift
        return Delays(held.T.astype(np.int32, "C"), coming.T.astype(np.int32, "C"), setups)

    def _ascend(self, delays: Delays, counted: np.ndarray) -> Generator[int, None, np.ndarray]:
        """Bound the part of an order from the first of these jobs to the last. Others may be in it.

        Returns an estimate of the time that each job adds.
        """
        (machines, jobs), starts, shift = delays.held.shape, self._shop.starts, self._shift
        last_due = int(self._due[counted].max())
        # Tails count to the latest due date. A shorter one is always true.
        early = np.clip(last_due - self._due.astype(object), 0, 2**38 << shift) >> shift
        heads = starts[:, :machines] >> shift
        tails = (starts[:, -1:] - starts[:, :machines] >> shift) + early.astype(np.int64)[:, None]

        row_work = 2 * jobs * (machines + 2)
        assignment, convergence = Assignment(jobs + 1), Convergence()
        costs, rows = assignment.costs, PIECE // row_work + 1
        log_odds, trend, spread = np.zeros(machines), np.zeros(machines), 0.0
        while not convergence.reached:
            shares = np.exp(log_odds - log_odds.max())
            shares /= shares.sum()
            weights = (UNIT * shares).round().astype(np.int32)
            for first in range(0, jobs, rows):
                stop = min(first + rows, jobs)
                _mean_delays(delays, weights, costs, first, stop)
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
            loads = _delays_between(delays, inner, after[inner]).sum(axis=1, dtype=np.int64)
            loads += heads[after[-1]] + tails[after.argmax()]
            yield 3 * ROUND_WORK + 30 * jobs * machines
            if loads.max() <= length:  # No weights give more.
                break
            gains = loads - loads @ shares
            trend += DELAY_ASCENT.trend_rate * (gains - trend)
            spread += max(1 / convergence.rounds, DELAY_ASCENT.spread_rate) * (
                np.abs(gains).mean() - spread
            )
            log_odds += trend / spread * DELAY_ASCENT.rate / math.sqrt(1 + convergence.rounds / 5)
            log_odds = np.maximum(log_odds - log_odds.max(), -DELAY_ASCENT.most_log_odds)
        if counted.all():  # Otherwise a tour may leave jobs out.
            total = assignment.total + (yield from connection_cost(assignment.reduced_costs()))
            length = -(-total // int(weights.sum()))
            self.value = max(self.value, self._shop.origin + (length << shift) - last_due)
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
