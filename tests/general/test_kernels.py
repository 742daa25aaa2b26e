"""The CUDA twin of the general backend."""

from contextlib import closing

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.model.problem import OBJECTIVES
from gpu_pfsp.spaces.general.backend import GeneralBackend, GeneralModel
from tests.general.cases import HIGH, MAINTENANCE_WITH_TWIN, assert_solved, random_records, solve
from tests.gpu.steps import assert_same_step
from tests.oracles import CONSTRAINTS, MAINTENANCE, brute_force, random_problem

SEEDS = range(4, 16)  # they pair each objective with each width of lane


def compare_random_steps(problem, counts):
    host, rng = GeneralBackend(GeneralModel(problem), most_room=900), np.random.default_rng(0)
    with closing(GpuBackend(host, batch=host.most_room)) as backend:
        for count in counts:
            parents = random_records(rng, host, count, host.horizon + 1)
            for limit in (host.horizon + 1, host.model.least_cost * 3 // 2 + 1):
                room = int(rng.integers(host.layout.jobs, host.most_room))
                assert_same_step(backend, parents, room, min(limit, host.horizon + 1))


def mixed_problem(seed):
    lane, objective = list(HIGH)[seed % 3], OBJECTIVES[seed % 4]
    return random_problem(seed, 6, 1 + seed % 5, HIGH[lane], objective=objective)


def test_the_mixed_problems_take_in_every_constraint_and_infeasible_cases():
    problems = [mixed_problem(seed) for seed in SEEDS]
    for name in CONSTRAINTS:
        used = [getattr(p, name, False) or name in p.instance.ticks.present() for p in problems]
        assert 1 < sum(used) < 11
    assert 0 < sum(brute_force(problem)[0] is None for problem in problems) < 6


@pytest.mark.parametrize("seed", SEEDS)
def test_any_mix_gives_the_records_of_the_cpu_and_the_optimum(gpu, gpus_first, seed):
    problem = mixed_problem(seed)
    compare_random_steps(problem, [1, 40])
    result = solve(problem, backend="gpu", devices=[0], heuristic="none")
    assert_solved(problem, result)
    assert gpus_first[0].get(0, 0) == result.nodes


@pytest.mark.parametrize(
    ("jobs", "objective", "constraints"),
    [
        (35, "tardiness", ["release", "blocking"]),
        (70, "lateness", ["release", "setups", "no_wait"]),
    ],
)
def test_more_jobs_than_a_warp_has_lanes(gpu, jobs, objective, constraints):
    problem = random_problem(0, jobs, 3, 9, objective=objective, constraints=constraints)
    compare_random_steps(problem, [9])


def test_a_rule_runs_through_its_twin(gpu, gpus_first):
    problem = random_problem(1, 6, 3, 9, constraints=["blocking"], rule=MAINTENANCE_WITH_TWIN)
    result = solve(problem, backend="gpu", devices=[0], heuristic="none")
    assert_solved(problem, result)
    assert gpus_first[0][0] == result.nodes > 0


def test_a_twin_that_differs_fails_the_self_check(gpu):
    plain = "__device__ long long finish(int, int, long long a, long long b) { return a + b; }"
    rule = gpu_pfsp.Rule(MAINTENANCE.finish, plain)
    with pytest.raises(ResourceError, match="self-check failed"):
        solve(random_problem(1, 6, 3, 9, constraints=[], rule=rule), backend="gpu", devices=[0])


def test_a_rule_without_a_twin_runs_on_the_cpu_and_says_so(gpu, gpus_first):
    problem = random_problem(1, 6, 3, 9, constraints=[], rule=MAINTENANCE)
    with pytest.raises(ResourceError, match="no CUDA twin"):
        solve(problem, backend="gpu")
    result = solve(problem, backend="auto", heuristic="none")
    assert_solved(problem, result)
    assert result.backend == "cpu"
    assert ["no CUDA twin" in notice for notice in gpus_first[1]] == [True]
