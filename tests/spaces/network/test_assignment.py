import itertools

import numpy as np
import pytest

from gpu_pfsp.spaces.network.assignment import Assignment, assignment_duals


@pytest.mark.parametrize("high", [1, 100, 2**60])
def test_duals_prove_the_cheapest_assignment(high):
    draw = np.random.default_rng(high)
    for size in [1, 2, 3, 4, 5, 6] * 5:
        costs = draw.integers(-high, high, (size, size), endpoint=True)
        rows, columns = (duals.astype(object) for duals in assignment_duals(costs))
        assert (rows[:, None] + columns <= costs).all()
        orders = itertools.permutations(range(size))
        assert sum(rows) + sum(columns) == min(sum(costs[range(size), o].tolist()) for o in orders)


@pytest.mark.parametrize("high", [3, 10**6, 2**60])
def test_a_solve_in_pieces_may_start_from_any_earlier_one(high):
    draw, assignment = np.random.default_rng(high), Assignment(203)
    for _ in range(4):
        costs = assignment.costs[:] = draw.integers(-high, high, (203, 203))
        assert all(work > 0 for work in assignment.solve())
        assert sorted(assignment.columns) == list(range(203))
        assert (assignment.row_duals[:, None] + assignment.column_duals <= costs).all()
        assert assignment.total == sum(costs[range(203), assignment.columns].tolist())
