"""The weights that the simplex method finds, against a library's solution of the same program."""

import itertools
import math

import numpy as np
from ortools.linear_solver import pywraplp

from gpu_pfsp.spaces.bounds.large_job import bound
from gpu_pfsp.spaces.network.line import Line
from gpu_pfsp.spaces.plain.space import PlainSpace
from tests.shops import sized_times


def best_mean_path(line, large):
    solver, times = pywraplp.Solver.CreateSolver("GLOP"), line.times.tolist()
    others = [(solver.NumVar(0, 1, ""), own) for job, own in enumerate(times) if job != large]
    longest = solver.NumVar(0, solver.infinity(), "")
    for k, last in itertools.combinations_with_replacement(range(len(times[0])), 2):
        fixed = int(line.heads[k] + line.tails[last]) + sum(times[large][k : last + 1])
        solver.Add(longest >= fixed + sum(x * own[k] + (1 - x) * own[last] for x, own in others))
    solver.Minimize(longest)
    assert solver.Solve() == solver.OPTIMAL
    return longest.solution_value()


def around(times):
    times = np.array(times)
    return bound.LargeJobBound(Line.of_times(times), PlainSpace(times).layout, 0, times.shape[1])


def test_the_bound_at_the_root_is_that_of_the_linear_program():
    for seed in range(12):
        times = sized_times(seed, 4 + 3 * seed, 3 + seed % 7)
        line, jobs = Line.of_times(np.array(times)), np.arange(min(len(times), 6))
        for job, (value, _) in zip(jobs, around(times)._at_root(jobs), strict=True):
            exact = best_mean_path(line, job)
            assert math.ceil(exact - 0.01) <= value <= math.ceil(exact + 1e-6)


def test_a_long_line_keeps_some_of_its_machines():
    times = np.arange(1, 11)[:, None].repeat(90, axis=1)
    assert around(times).at_root == 55 + 10 * 89


def test_the_split_is_an_order_that_rises_to_the_large_job_and_falls():
    times = np.array(sized_times(0, 30, 6))
    own = around(times)
    order = own.split_order().tolist()
    sizes, top = times.sum(axis=1)[order], order.index(own._ranking[0])
    assert sorted(order) == list(range(30))
    assert (np.diff(sizes[:top]) >= 0).all()
    assert (np.diff(sizes[top + 1 :]) <= 0).all()
