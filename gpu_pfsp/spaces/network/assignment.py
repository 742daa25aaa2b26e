"""The assignment problem, by shortest augmenting paths, in exact integers.

A solve can stop after any path, and starts from the column duals of the solve before it. Costs may
be negative, and must lie within 2^60 of zero.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.parameters import PIECE

_FAR = 2**63 - 1
_SCAN_WORK, _CELL_WORK = 150, 4


class Matching(NamedTuple):
    """Some rows, each with a column of its own, and the duals that prove them cheapest."""

    row_duals: np.ndarray
    column_duals: np.ndarray
    column_of: np.ndarray  # [row]
    row_of: np.ndarray  # [column], or -1
    # By column, for the path from the row that is being added:
    distance: np.ndarray
    came_from: np.ndarray
    settled: np.ndarray  # 0 or _FAR, so that no loop needs a branch


def _empty_matching(size: int) -> Matching:
    return Matching(*np.zeros((len(Matching._fields), size), np.int64))


@inline
def _add_row(costs: np.ndarray, state: Matching, new: int) -> int:
    """Assign one more row along a shortest path. Returns the number of rows scanned."""
    size = len(costs)
    row_dual, column_dual = at(state.row_duals, 0), at(state.column_duals, 0)
    column_of, row_of = at(state.column_of, 0), at(state.row_of, 0)
    distance, came_from, settled = (
        at(state.distance, 0),
        at(state.came_from, 0),
        at(state.settled, 0),
    )
    for j in range(size):
        distance[j], settled[j] = _FAR, 0
    line, lowest = at(costs, new * size), _FAR
    for j in range(size):
        lowest = min(lowest, line[j] - column_dual[j])
    row_dual[new] = lowest

    row, reach, column, scans = new, 0, 0, 1
    while row >= 0:
        line, base, reach = at(costs, row * size), reach - row_dual[row], _FAR
        for j in range(size):
            old, through = distance[j], line[j] - column_dual[j] + base
            came_from[j] = row if through < old else came_from[j]
            distance[j] = min(old, through)
            reach = min(reach, min(old, through) | settled[j])
        column = _FAR
        for j in range(size):  # The nearest column. A free one wins a tie, and ends the path.
            farther, taken = distance[j] | settled[j] != reach, row_of[j] >= 0
            column = min(column, int64(farther) << 33 | int64(taken) << 32 | j)
        column &= 2**32 - 1
        settled[column], row = _FAR, row_of[column]
        scans += 1

    row_dual[new] += reach
    for j in range(size):
        if settled[j] and row_of[j] >= 0:
            row_dual[row_of[j]] += reach - distance[j]
            column_dual[j] -= reach - distance[j]
    while row != new:
        row = row_of[column] = came_from[column]
        column_of[row], column = column, column_of[row]
    return scans


@kernel
def _add_rows(costs: np.ndarray, state: Matching, row: int, work: int) -> tuple[int, int]:
    """Go on from this row for about this much work. Returns the next row and the work done."""
    done = 0
    while row < len(costs) and done < work:
        done += _add_row(costs, state, row) * (_SCAN_WORK + _CELL_WORK * len(costs))
        row += 1
    return row, done


class Assignment:
    """Fill `costs`, and run `solve` to its end. `columns[row]` is then a cheapest assignment.

    `row_duals[i] + column_duals[j] <= costs[i, j]`, with equality on the assignment.
    """

    def __init__(self, size: int) -> None:
        self.costs = np.zeros((size, size), np.int64)
        self._state = _empty_matching(size)
        self.row_duals, self.column_duals = self._state.row_duals, self._state.column_duals
        self.columns = self._state.column_of

    @staticmethod
    def compile() -> None:
        _add_rows(np.zeros((1, 1), np.int64), _empty_matching(1), 0, 0)

    @property
    def total(self) -> int:
        """The least cost, as the duals prove it."""
        return sum(self.row_duals.tolist()) + sum(self.column_duals.tolist())

    def reduced_costs(self) -> np.ndarray:
        """Each cost less its duals. None is negative, and those of the assignment are 0."""
        return self.costs - self.row_duals[:, None] - self.column_duals

    def solve(self) -> Iterator[int]:
        """Yields the work of each piece."""
        self.column_duals -= self.column_duals.max()
        self._state.row_of[:], row = -1, 0
        while row < len(self.costs):
            row, work = _add_rows(self.costs, self._state, row, PIECE)
            yield work


def assignment_duals(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row and column duals with the largest sum, for a square matrix that is not empty."""
    assignment = Assignment(len(costs))
    assignment.costs[:] = costs
    for _ in assignment.solve():
        pass
    return assignment.row_duals, assignment.column_duals
