import itertools

import numpy as np
import pytest

from gpu_pfsp import Instance, reference
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.bounds.two_machines import johnson
from gpu_pfsp.spaces.bounds.two_machines.gilmore_gomory import gilmore_gomory
from gpu_pfsp.spaces.network.line import Line
from tests.oracles import brute_force, random_times
from tests.spaces.general.cases import solve


def test_the_root_bound_is_the_best_order_of_the_best_pair():
    for seed in range(40):
        times = np.array(random_times(seed, 1 + seed % 5, 2 + seed % 4))
        line, bounds = Line.of_times(times), []
        for k, last in itertools.combinations(range(times.shape[1]), 2):
            paths = (
                max(
                    own[:at, k].sum() + own[at, k:last].sum() + own[at:, last].sum()
                    for at in range(len(own))
                )
                for own in map(np.array, itertools.permutations(times))
            )
            bounds.append(line.heads[k] + min(paths) + line.tails[last])
        assert johnson.Johnson(line).bound == max(bounds)


def test_a_large_instance_keeps_the_pairs_that_span_its_largest_job(monkeypatch):
    line = Line.of_times(np.arange(1, 21)[:, None].repeat(30, axis=1))
    monkeypatch.setattr(johnson, "MOST_ROOT_PAIR_CELLS", 60)
    kept = johnson.Johnson(line)
    assert (len(kept.first), kept.bound) == (3, 210 + 20 * 29)


def test_gilmore_and_gomory_give_the_optimum_without_a_buffer():
    for seed in range(150):
        times = random_times(seed, 1 + seed % 6, 2)
        length, order = gilmore_gomory(np.array(times))
        problem = Problem(Instance(times), **{["blocking", "no_wait"][seed % 2]: True})
        assert problem.value(order) == length == brute_force(problem)[0]


@pytest.mark.parametrize("flags", [{}, {"blocking": True}, {"no_wait": True}], ids=str)
@pytest.mark.parametrize("heuristic", ["auto", "none"])
def test_two_machines_need_no_node(flags, heuristic):
    rng = np.random.default_rng(0)
    times = rng.integers(1, 500, (1500, 1)) + rng.integers(0, 99, (1500, 2))
    result = solve(Problem(Instance(times), **flags), node_limit=0, heuristic=heuristic)
    assert (result.status, result.nodes) == ("optimal", 0)
    assert flags or result.objective == reference.makespan(times.tolist(), result.order)
