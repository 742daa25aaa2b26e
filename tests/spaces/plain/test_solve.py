"""Whole solves of plain makespan."""

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.run import strategy
from gpu_pfsp.spaces.plain import space
from gpu_pfsp.spaces.plain.backend import PlainBackend, longest_makespan
from tests import nodes
from tests.oracles import brute_force, random_times

RULES = ["auto", "forward", "backward", "min-branch", "min-min"]
METHODS = [{"branching": rule} for rule in RULES] + [{"bound": "paper"}]


def solve(instance, **options):
    return gpu_pfsp.solve(instance, backend="cpu", **options)


def optimum(times):
    return brute_force(Problem(gpu_pfsp.Instance(times)))[0]


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize("lane", [2, 4, 8])
def test_every_method_and_lane_width_agrees_with_brute_force(method, lane):
    rng = np.random.default_rng(lane)
    for _ in range(25):
        times = nodes.random_times(rng, rng.integers(1, 7), rng.integers(1, 6), lane)
        heuristic, threads = rng.choice(["auto", "none"]), rng.integers(1, 4)
        result = solve(times, heuristic=heuristic, threads=threads, **method)
        assert (result.status, result.objective) == ("optimal", optimum(times))


@pytest.mark.parametrize(("limit", "lanes"), [(2**16, {2, 4}), (2**32, {4, 8})])
def test_sums_on_either_side_of_a_lane_limit(limit, lanes):
    seen = set()
    for seed in range(24):
        times = np.array(random_times(seed, high=99), np.int64)
        times[0, 0] += 1000
        times[0, 0] += limit - 3 + seed % 4 - longest_makespan(times)
        seen.add(PlainBackend(times).layout.lane)
        for method in METHODS:
            assert solve(times, heuristic="none", **method).objective == optimum(times)
        assert solve(times).objective == optimum(times)
    assert seen == lanes


@pytest.mark.parametrize("bound", ["machine", "auto"])
@pytest.mark.parametrize("rule", RULES[3:] + RULES[:1])
def test_the_node_count_under_a_cutoff_depends_on_nothing_else(monkeypatch, rule, bound):
    """Bounds in bytes are left out: whether a node gets them depends on the others of its block."""
    monkeypatch.setattr(space, "fits_bytes", lambda *_: False)
    counts, method = set(), {"cutoff": 2991, "branching": rule, "bound": bound}
    for options in [
        {"batch": 1, "threads": 1},
        {"batch": 37, "threads": 2},
        {"batch": 4096, "threads": 3},
        {"batch": 65536, "threads": 1, "heuristic": "none"},
        {"memory": "150K", "threads": 1},
        {"memory": "400K", "threads": 2},
    ]:
        result = solve(gpu_pfsp.taillard(41), **method, **options)
        assert (result.status, result.lower_bound, result.order) == ("cutoff", 2991, None)
        counts.add(result.nodes)
    assert len(counts) == 1


def test_side_searches_alone_never_pass_the_optimum(monkeypatch):
    """With the tree held back, beams and probes must finish the proof, and rightly."""
    monkeypatch.setattr(strategy, "FEWEST_BEAM_JOBS", 1)
    monkeypatch.setattr(strategy.TreeShare, "side", lambda _: 1)
    for seed in range(40):
        times = random_times(seed, jobs=5 + seed % 8, machines=2 + seed % 7, high=99)
        expected = solve(times, heuristic="none", all_optimal=True)
        result = solve(times, threads=1 + seed % 2, seed=seed, all_optimal=seed % 3 == 0)
        assert (result.status, result.objective) == ("optimal", expected.objective)
        assert (
            result.orders is None
            or not expected.orders_complete
            or result.orders == expected.orders
        )


@pytest.mark.parametrize(
    ("number", "value"), [(1, 1278), (11, 1582), (31, 2724), (44, 3063), (71, 5770), (91, 10862)]
)
def test_taillard_instances_are_proved_from_scratch(number, value):
    result = solve(gpu_pfsp.taillard(number))
    assert (result.status, result.objective, result.lower_bound) == ("optimal", value, value)


def test_beams_find_what_a_large_proof_needs():
    result = solve(gpu_pfsp.taillard(118), threads=1, node_limit=2_000_000)
    assert (result.status, result.objective) == ("optimal", 26560)


@pytest.mark.parametrize("node_limit", [0, 1, 50, 5000])
def test_the_bound_is_true_wherever_the_search_stops(node_limit):
    for number, value in [(5, 1235), (17, 1484), (30, 2178), (42, 2867)]:
        for heuristic in ("auto", "none"):
            result = solve(gpu_pfsp.taillard(number), node_limit=node_limit, heuristic=heuristic)
            assert result.lower_bound <= value <= (result.objective or value)
            assert result.status == "optimal" or result.nodes == node_limit


def test_one_thread_repeats_exactly_and_its_bound_rises():
    def run(seed):
        result = solve(gpu_pfsp.taillard(51), threads=1, seed=seed, node_limit=150_000)
        return result.order, result.nodes, result.lower_bound

    assert run(1) == run(1) != run(2)
    root = solve(gpu_pfsp.taillard(51), node_limit=1, heuristic="none")
    assert run(1)[2] > root.lower_bound + 50


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_options_beyond_any_machine_word_or_memory_are_harmless(objective):
    def status(**options):
        return solve([[1, 2], [2, 1], [3, 3]], objective=objective, **options).status

    assert status(cutoff=-1e30) == "cutoff"
    assert status(cutoff=1e30, memory="9000T", node_limit=10**30, seed=10**30) == "optimal"
    assert status(all_optimal=True, max_solutions=10**30, time_limit=float("inf")) == "optimal"
