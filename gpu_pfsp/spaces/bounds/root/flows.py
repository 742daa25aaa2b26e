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
from gpu_pfsp.parameters import FLOW_ASCENT, PIECE
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK, Convergence
from gpu_pfsp.spaces.network.assignment import Assignment

UNIT = 2**11  # the whole flow to one position
MOST_CELLS = 100_000  # a pass over them is one piece of work, and loads must fit in 31 bits
_CELL_WORK = 120
# What the ascent keeps for a cell: the log-odds of its share, the moving averages of its gains and
# of their squares, and the mean length of the paths to it.
_LEARNT = np.dtype([(name, "f8") for name in ("log_odds", "trend", "spread", "path")], align=True)
_TREND_RATE, _MOST_LOG_ODDS = FLOW_ASCENT.trend_rate, FLOW_ASCENT.most_log_odds


class Grid(NamedTuple):
    """Cells are positions by machines. A last column stands for the job's end."""

    lengths: np.ndarray  # [kind, job]; arcs whose lengths are alike for every job share a kind
    across: np.ndarray  # [column]: the kind of the arc to a start from the job's start before
    leave: np.ndarray  # that of the arc out of a job, towards the next job
    enter: np.ndarray  # that of the arc into the next job
    blocks: np.ndarray  # [machine]: 1 if a job leaves it by starting on the next
    due: np.ndarray  # [job]
    least_ends: np.ndarray  # [position, job]
    shares: np.ndarray  # [cell]: of UNIT, from the job before; at the end, the flow itself
    learnt: np.ndarray  # [cell]: of `_LEARNT`
    loads: np.ndarray  # [position, kind]: the flow over such arcs
    passing: np.ndarray  # [machine]: the flow into a position's starts from the next position


@kernel
def _route(grid: Grid) -> None:
    """Fill `loads` from `shares`. Flow is split in integers, so none is made or lost."""
    end, passing = len(grid.blocks), at(grid.passing, 0)
    across, leave, enter, width = (
        at(grid.across, 0),
        at(grid.leave, 0),
        at(grid.enter, 0),
        len(grid.lengths),
    )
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
def _move_share(grid: Grid, position: int, k: int, gain: float, rate: float, recent: float) -> None:
    """Move a cell's share in the direction of its recent gains, relative to their size."""
    cell = grid.learnt[position, k]
    cell.trend += _TREND_RATE * (gain - cell.trend)
    cell.spread += recent * (gain * gain - cell.spread)
    log_odds = cell.log_odds + rate * cell.trend / math.sqrt(cell.spread + 1e-9)
    cell.log_odds = log_odds = min(max(log_odds, -_MOST_LOG_ODDS), _MOST_LOG_ODDS)
    grid.shares[position, k] = int64(UNIT / (1 + math.exp(-log_odds)) + 0.5)


@kernel
def _learn(grid: Grid, order: np.ndarray, rate: float, recent: float) -> None:
    """Measure the mean paths with the jobs in this order, and move every share."""
    end, lengths = len(grid.blocks), grid.lengths
    for position in range(len(order)):
        job, mean = order[position], 0.0
        for k in range(end + 1):
            mean += lengths[grid.across[k], job]
            gain = 0.0
            if k == end:
                gain = mean - max(grid.due[job], grid.least_ends[position, job])
            elif position:
                gain = grid.learnt[position - 1, k + grid.blocks[k]].path - mean
                gain += lengths[grid.leave[k], order[position - 1]] + lengths[grid.enter[k], job]
                mean += gain * grid.shares[position, k] / UNIT
            grid.learnt[position, k].path = mean
            _move_share(grid, position, k, gain, rate, recent)


class LayerBound:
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
        seen: dict[bytes, int] = {}

        def kinds(lengths: np.ndarray) -> np.ndarray:
            arcs = (column.astype(np.int32).tobytes() for column in lengths.T)
            return np.array([seen.setdefault(arc, len(seen)) for arc in arcs], np.int64)

        across, leave, enter = kinds(across), kinds(np.where(blocks, 0, held) + out), kinds(into)
        learnt = np.zeros((jobs, columns), _LEARNT)
        log_odds = learnt["log_odds"]
        log_odds[:] = math.log(jobs / columns) / 2
        log_odds[:, 0], log_odds[:, -1] = _MOST_LOG_ODDS, 2
        self._grid = Grid(
            lengths=np.array([np.frombuffer(arc, np.int32) for arc in seen]),
            across=across,
            leave=leave,
            enter=enter,
            blocks=blocks.astype(np.int64),
            due=due.astype(np.int64),
            least_ends=np.tile(self._starts[:, -1].astype(np.int32), (jobs, 1)),
            shares=(UNIT / (1 + np.exp(-log_odds))).round().astype(np.int64),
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
            rate = FLOW_ASCENT.rate / math.sqrt(1 + convergence.rounds / 10)
            convergence.add(total)
            _learn(
                grid, assignment.columns, rate, max(1 / convergence.rounds, FLOW_ASCENT.spread_rate)
            )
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
    bound = LayerBound(np.zeros(1, bool), ones[0], np.ones((1, 2), np.int64), ones, ones, ones)
    _route(bound._grid)
    _price(bound._grid, ones, 0, 0)
    _learn(bound._grid, ones[0, :0], 0.0, 0.0)
    Assignment.compile()
