"""A flow through the grid of positions and machines, as a bound on unweighted tardiness.

The end at a position is at least the length of any path through the grid to it, and so at least
their mean under a flow. That mean is linear in the times of each position's job, which makes its
least value over all orders one assignment of jobs to positions. Every flow gives a true bound.

A start is reached from the job's machine before, or from the job before. In each round the split
between the two moves towards the one whose paths are longer under the assignment.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.spaces.bounds.root.rising import PIECE, ROUND_WORK, Convergence
from gpu_pfsp.spaces.network.assignment import Assignment

UNIT = 2**11  # the whole flow to one position
MOST_CELLS = 100_000  # a pass over them is one piece of work, and loads must fit in 31 bits
ACROSS, LEAVE, ENTER = range(3)  # to a start from the machine before; out of a job; into the next
LEANING, TREND, SPREAD, MEAN = range(4)
_CELL_WORK = 120
_MOST_LEANING = 8.0
_RATE, _TREND_RATE, _SPREAD_RATE = 0.5, 0.3, 0.02


class Grid(NamedTuple):
    """Cells are positions by machines. A last column stands for the job's end."""

    lengths: np.ndarray  # [kind, job]; arcs whose lengths are alike for every job share a kind
    kinds: np.ndarray  # [ACROSS, LEAVE or ENTER, column]
    blocks: np.ndarray  # [machine]: 1 if a job leaves it by starting on the next
    due: np.ndarray  # [job]
    least_ends: np.ndarray  # [position, job]
    shares: np.ndarray  # [cell]: of UNIT, from the job before; at the end, the flow itself
    learnt: np.ndarray  # [cell, field]: the share's log-odds, its recent gains, and the mean path
    loads: np.ndarray  # [position, kind]: the flow over such arcs
    passing: np.ndarray  # [machine]: the flow into a position's starts from the next position


@kernel
def _route(grid: Grid) -> None:
    """Fill `loads` from `shares`. Flow is split in integers, so none is made or lost."""
    end, passing = len(grid.blocks), at(grid.passing, 0)
    across, leave = at(grid.kinds, ACROSS * (end + 1)), at(grid.kinds, LEAVE * (end + 1))
    enter, width = at(grid.kinds, ENTER * (end + 1)), len(grid.lengths)
    for i in range(grid.loads.size):
        at(grid.loads, 0)[i] = 0
    for position in range(len(grid.loads) - 1, -1, -1):
        shares, loads = at(grid.shares, position * (end + 1)), at(grid.loads, position * width)
        through = shares[end]
        loads[across[end]] += through
        for k in range(end - 1, -1, -1):
            through, passing[k] = through + passing[k], 0
            if position:
                back = (through * shares[k] + UNIT // 2) // UNIT
                through -= back
                passing[k + at(grid.blocks, 0)[k]] += back
                loads[enter[k]] += back
                loads[leave[k] - width] += back
            loads[across[k]] += through


@kernel
def _price(grid: Grid, costs: np.ndarray, first: int, stop: int) -> None:
    """The cost of each job at these positions, in shares of UNIT.

    What the flow leaves of a position's unit still pays for the least tardiness possible there.
    """
    jobs, due = len(costs), at(grid.due, 0)
    for position in range(first, stop):
        line, least = at(costs, position * jobs), at(grid.least_ends, position * jobs)
        flow = grid.shares[position, len(grid.blocks)]
        for job in range(jobs):
            line[job] = (UNIT - flow) * max(0, least[job] - due[job]) - flow * due[job]
        for kind in range(len(grid.lengths)):
            load, lengths = int64(grid.loads[position, kind]), at(grid.lengths, kind * jobs)
            for job in range(jobs if load else 0):
                line[job] += load * int64(lengths[job])


@inline
def _lean(grid: Grid, cell: int, gain: float, rate: float, recent: float) -> None:
    """Move a share in the direction of its recent gains, relative to their size."""
    learnt = at(grid.learnt, 4 * cell)
    learnt[TREND] += _TREND_RATE * (gain - learnt[TREND])
    learnt[SPREAD] += recent * (gain * gain - learnt[SPREAD])
    leaning = learnt[LEANING] + rate * learnt[TREND] / math.sqrt(learnt[SPREAD] + 1e-9)
    learnt[LEANING] = leaning = min(max(leaning, -_MOST_LEANING), _MOST_LEANING)
    at(grid.shares, 0)[cell] = int64(UNIT / (1 + math.exp(-leaning)) + 0.5)


@kernel
def _learn(grid: Grid, order: np.ndarray, rate: float, recent: float) -> None:
    """Measure the mean paths with the jobs in this order, and move every share."""
    end, lengths, kinds = len(grid.blocks), grid.lengths, grid.kinds
    for position in range(len(order)):
        job, mean = order[position], 0.0
        for k in range(end + 1):
            mean += lengths[kinds[ACROSS, k], job]
            gain = 0.0
            if k == end:
                gain = mean - max(grid.due[job], grid.least_ends[position, job])
            elif position:
                gain = grid.learnt[position - 1, k + grid.blocks[k], MEAN] - mean
                gain += (
                    lengths[kinds[LEAVE, k], order[position - 1]] + lengths[kinds[ENTER, k], job]
                )
                mean += gain * grid.shares[position, k] / UNIT
            grid.learnt[position, k, MEAN] = mean
            _lean(grid, position * (end + 1) + k, gain, rate, recent)


class FlowBound:
    """`value` is a bound on the sum of max(0, end - due). Every path must be shorter than 2^30.

    A job starts on machine k at least `across[job, k]` after it did on the machine before, or after
    time 0; a last column leads to its end. It leaves `held` after its start, or where the machine
    `blocks`, at its next start. The next job starts at least `out[before] + into[next]` later.
    """

    def __init__(
        self,
        blocks: np.ndarray,
        due: np.ndarray,
        across: np.ndarray,
        held: np.ndarray,
        out: np.ndarray,
        into: np.ndarray,
    ) -> None:
        self.value = 0
        self._starts, self._busy, self._into = across.cumsum(axis=1), held + out + into, into
        jobs, columns = across.shape
        arcs = np.zeros((3, columns, jobs), np.int32)
        arcs[ACROSS], arcs[ENTER, :-1] = across.T, into.T
        arcs[LEAVE, :-1] = (np.where(blocks, 0, held) + out).T
        seen: dict[bytes, int] = {}
        kinds = [[seen.setdefault(arc.tobytes(), len(seen)) for arc in some] for some in arcs]
        learnt = np.zeros((jobs, columns, 4))
        learnt[:, :, LEANING] = math.log(jobs / columns) / 2
        learnt[:, 0, LEANING], learnt[:, -1, LEANING] = _MOST_LEANING, 2
        self._grid = Grid(
            lengths=np.array([np.frombuffer(arc, np.int32) for arc in seen]),
            kinds=np.array(kinds, np.int64),
            blocks=blocks.astype(np.int64),
            due=due.astype(np.int64),
            least_ends=np.tile(self._starts[:, -1].astype(np.int32), (jobs, 1)),
            shares=(UNIT / (1 + np.exp(-learnt[:, :, LEANING]))).round().astype(np.int64),
            learnt=learnt,
            loads=np.zeros((jobs, len(seen)), np.int32),
            passing=np.zeros(columns - 1, np.int64),
        )

    def rise(self) -> Iterator[int]:
        """Raise `value` until it converges, and yield the work of each short piece."""
        yield from self._find_least_ends()
        grid, convergence = self._grid, Convergence()
        jobs, assignment = len(grid.due), Assignment(len(grid.due))
        row_work = jobs * (len(grid.lengths) + 8)
        rows = PIECE // row_work + 1
        while not convergence.reached:
            _route(grid)
            yield grid.shares.size * _CELL_WORK // 3
            for first in range(0, jobs, rows):
                stop = min(first + rows, jobs)
                _price(grid, assignment.costs, first, stop)
                yield (stop - first) * row_work
            yield from assignment.solve()
            total = assignment.total
            self.value = max(self.value, -(-total // UNIT))
            rate = _RATE / math.sqrt(1 + convergence.rounds / 10)
            convergence.add(total)
            _learn(grid, assignment.columns, rate, max(1 / convergence.rounds, _SPREAD_RATE))
            yield ROUND_WORK + grid.shares.size * _CELL_WORK

    def _find_least_ends(self) -> Iterator[int]:
        """On every machine, a job waits at least for the shortest jobs in the positions before."""
        starts, least = self._starts, self._grid.least_ends[1:]
        for k, (busy, into) in enumerate(zip(self._busy.T, self._into.T, strict=True)):
            waits = np.sort(busy)[:-1].cumsum() + (starts[:, k] - into).min()
            own = into + starts[:, -1] - starts[:, k]
            np.maximum(least, waits.astype(np.int32)[:, None] + own.astype(np.int32), out=least)
            yield ROUND_WORK + 3 * least.size


def compile_flows() -> None:
    ones = np.ones((1, 1), np.int64)
    bound = FlowBound(np.zeros(1, bool), ones[0], np.ones((1, 2), np.int64), ones, ones, ones)
    _route(bound._grid)
    _price(bound._grid, ones, 0, 0)
    _learn(bound._grid, ones[0, :0], 0.0, 0.0)
    Assignment.compile()
