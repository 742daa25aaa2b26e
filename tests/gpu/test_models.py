"""Every constraint and objective on a GPU, against brute force."""

import dataclasses
import itertools
import random

import pytest

import gpu_pfsp
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu import program
from gpu_pfsp.model.objective import OBJECTIVES, Blend
from gpu_pfsp.spaces.choice import space_for
from tests.gpu.trees import compare_with_brute_force, opened, tree_on_cpu, tree_on_device
from tests.oracles import MAINTENANCE
from tests.planning.lists import assert_best, random_list
from tests.shops import CONSTRAINTS, mixes, random_shop
from tests.spaces.general.cases import HIGH, MAINTENANCE_WITH_TWIN, assert_solved, solve

ON_GPU = {"backend": "gpu", "devices": [0], "heuristic": "none"}


def covering_cases():
    """Mixes in which each pair of constraints occurs under a sum and under a maximum."""
    draw, cases = random.Random(0), []
    for objectives in (("makespan", "lateness"), ("flowtime", "tardiness")):
        pairs = {mix: {*itertools.combinations(mix, 2)} for mix in mixes() if len(mix) <= 6}
        missing = set().union(*pairs.values())
        while missing:
            mix = max(pairs, key=lambda mix: len(pairs[mix] & missing))
            missing -= pairs[mix]
            cases.append((draw.choice(objectives), mix))
    simple = [["release"], ["blocking", "deadline"], ["setups", "deadline"], ["no_wait"], []]
    cases += zip([*list(OBJECTIVES)[:4], "flowtime"][::-1], simple[::-1], strict=True)
    return [
        *cases,
        ("makespan", ["first_setups", "setups", "skips"]),
        ("late-jobs", ["first_setups", "lags", "closed"]),
        ("setup", ["setups", "skips", "deadline"]),
    ]


CASES = covering_cases()


@pytest.mark.parametrize("seed", range(len(CASES)), ids=[f"{o}-{'+'.join(m)}" for o, m in CASES])
def test_a_mix_agrees_with_brute_force(gpu, monkeypatch, seed):
    (objective, mix), lane = CASES[seed], (2, 2, 4, 2, 8)[seed % 5]
    problem = random_shop(seed, 6, 2 + seed % 3, HIGH[lane], objective=objective, constraints=mix)
    monkeypatch.setattr(program, "_MOST_LANE_JOBS", 64 * (seed % 2))
    mirrored = not problem.objective.is_sum and "closed" not in mix
    branching = ("min-branch", "auto", "backward", "forward")[seed % 4] if mirrored else "auto"
    compare_with_brute_force(problem, branching, seed // 2 % gpu)


@pytest.mark.parametrize("seed", [8, 12])
def test_a_list_of_objectives_with_first_jobs_agrees_with_brute_force(gpu, seed):
    problem = random_list(seed, 6, 2, 9)
    assert_best(problem, solve(problem, **ON_GPU))


def test_a_blend_of_every_kind_of_objective_has_the_tree_of_brute_force(gpu):
    names = "flowtime,tardiness,late-jobs,setup,makespan"
    problem = random_shop(
        1, 6, 2, 9, objective=names, constraints=["setups", "first_setups", "lags"]
    )
    blend = Blend(tuple(zip(problem.objectives, (2, 3, 5, 7, 11), strict=True)))
    compare_with_brute_force(dataclasses.replace(problem, objective=blend, later=()))


def test_the_cases_take_in_every_constraint_and_objective():
    assert {name for _, mix in CASES for name in mix} == {*CONSTRAINTS, "first_setups"}
    assert {objective for objective, _ in CASES} == set(OBJECTIVES)


@pytest.mark.parametrize(
    ("mapping", "objective", "mix"),
    [("warps", "lateness", ["release", "deadline"]), ("warps", "flowtime", ["blocking"])],
    indirect=["mapping"],
)
def test_the_bounds_cut_about_as_much_as_the_cpus(gpu, mapping, objective, mix):
    problem = random_shop(3, 7, 4, 9, objective=objective, constraints=mix)
    nodes, host, limit = compare_with_brute_force(problem)
    assert nodes < 1.2 * tree_on_cpu(host, limit)[0]


def test_more_jobs_than_a_word_has_bits(gpu):
    """Precedence leaves few orders, so that the CPU can list them all."""
    problem = random_shop(0, 70, 2, 9, objective="lateness", constraints=["release", "setups"])
    chain = [[job, job + 1] for job in range(68)]
    fields = {name: problem.instance.to_dict()[name] for name in ("release", "due", "setups")}
    instance = gpu_pfsp.Instance(problem.instance.ticks.times, **fields, precedence=chain)
    problem = type(problem)(instance, "lateness")
    host, best = space_for(problem).backend(), solve(problem, heuristic="none").objective
    with opened(host) as stacks:
        _, found = tree_on_device(stacks, host, host.scale.cost(best + 1))
    assert found == tree_on_cpu(host, host.scale.cost(best + 1))[1] != []


@pytest.mark.parametrize("seed", [1, 2])
def test_a_whole_search_finds_the_optimum(gpu, gpus_first, seed):
    objective, mix = CASES[-seed]
    problem = random_shop(seed, 7, 3, 9, objective=objective, constraints=mix)
    result = solve(problem, **ON_GPU, all_optimal=True)
    assert_solved(problem, result)
    assert gpus_first[0][0] > 0


def test_a_rule_runs_through_its_twin(gpu):
    mix = ["blocking", "skips", "deadline"]
    compare_with_brute_force(random_shop(1, 6, 3, 9, constraints=mix, rule=MAINTENANCE_WITH_TWIN))


def test_a_twin_that_differs_fails_the_self_check(gpu):
    plain = "__device__ long long finish(int, int, long long a, long long b) { return a + b; }"
    rule = gpu_pfsp.Rule(MAINTENANCE.finish, plain)
    with pytest.raises(ResourceError, match="self-check failed"):
        solve(random_shop(1, 6, 3, 9, constraints=[], rule=rule), **ON_GPU)


def test_a_rule_without_a_twin_runs_on_the_cpu_and_says_so(gpu, gpus_first):
    problem = random_shop(1, 6, 3, 9, constraints=[], rule=MAINTENANCE)
    with pytest.raises(ResourceError, match="no CUDA twin"):
        solve(problem, backend="gpu")
    result = solve(problem, backend="auto", heuristic="none")
    assert_solved(problem, result)
    assert result.backend == "cpu"
    assert ["no CUDA twin" in notice for notice in gpus_first[1]] == [True]
