"""Parts of the jobs as lower bounds, and the clock that removes a shared calendar."""

import itertools

import numpy as np

import gpu_pfsp
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.search.run import strategy
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.general.subproblems import subproblem_chains
from gpu_pfsp.spaces.open_clock import OpenClock
from gpu_pfsp.spaces.plain.space import PlainSpace
from tests.oracles import brute_force
from tests.shops import mixes, random_shop
from tests.spaces.general.cases import assert_solved, backend_for, children_of, solve

TWO_ENDED = [mix for mix in mixes() if "closed" not in mix]


def test_a_part_costs_no_more_than_a_larger_one_or_the_whole():
    parts = 0
    for seed, mix in enumerate(TWO_ENDED[::9]):
        problem = random_shop(seed, 4, high=9, objective="lateness", constraints=mix)
        backend, best = backend_for(problem, Branching.MIN_GAP), brute_force(problem)[0]
        for chain in subproblem_chains(backend):
            optima = []
            for level in chain[:, None]:
                for _ in range(4 - backend.layout.depths(level)[0]):
                    level = children_of(backend, level, backend.max_cost + 1)
                optima.append(min(backend.layout.bounds(level).tolist(), default=np.inf))
            assert optima == sorted(optima)
            assert best is None or backend.scale.objective(optima[-1]) <= best
            parts += len(optima)
    assert parts > 100


def test_side_searches_alone_never_pass_the_optimum(monkeypatch):
    """With the tree held back, beams and probes must finish the proof, and rightly."""
    monkeypatch.setattr(strategy, "FEWEST_BEAM_JOBS", 1)
    monkeypatch.setattr(strategy.TreeShare, "side", lambda _: 1)
    for seed in range(50):
        problem = random_shop(seed, 7, high=9, objective=["lateness", "makespan"][seed % 2])
        expected = solve(problem, heuristic="none")
        if expected.order and space_for(problem).layout.lane == 2:  # Only the tree refutes.
            result = solve(problem, seed=seed)
            assert (result.status, result.objective) == (expected.status, expected.objective)


def test_parts_prove_what_the_early_jobs_decide():
    """The jobs that are due late could come in any order, and the tree would try them."""
    times = gpu_pfsp.taillard(41).times
    early = gpu_pfsp.solve(times[:14], backend="cpu").objective
    shop = gpu_pfsp.Instance(times, due=[0] * 14 + [9000 + job for job in range(36)])
    result = solve(Problem(shop, "lateness"), node_limit=200_000)
    assert (result.status, result.objective) == ("optimal", early)


def shared_calendar(seed, constraints):
    problem = random_shop(
        seed, 4, high=9, objective="makespan", constraints=["closed", *constraints]
    )
    data = problem.instance.to_dict()
    data["times"] = [[time if time is None else time + 1 for time in row] for row in data["times"]]
    data["closed"] = [[[3, 7], [12, 13], *data.get("closed", [[]])[0]]] * problem.instance.machines
    return Problem(gpu_pfsp.Instance.from_dict(data), blocking=problem.blocking)


def test_a_shared_calendar_agrees_with_brute_force():
    others = ["release", "deadline", "windows", "setups", "blocking", "skips", "precedence"]
    for seed, mix in enumerate([(), *itertools.combinations(others, 2), others] * 2):
        problem = shared_calendar(seed, mix)
        assert isinstance(space_for(problem).scale, OpenClock)
        truth = brute_force(problem)
        assert_solved(problem, solve(problem, heuristic=["auto", "none"][seed % 2]), truth)
        if truth[0] is not None:
            assert solve(problem, cutoff=truth[0]).status == "cutoff"
            listed = solve(problem, cutoff=truth[0] + 1, all_optimal=True).orders
            assert [tuple(order) for order in listed] == truth[1]


def test_a_shared_calendar_alone_is_plain_makespan():
    assert isinstance(space_for(shared_calendar(0, ())), PlainSpace)
