"""The exact search for a tour, alone, against Held and Karp's recursion."""

import functools
import itertools

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.bounds.root import tours
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.network.connectivity import connection_cost
from tests.spaces.general.cases import solve
from tests.spaces.trees import result_of


def shortest_tour(problem):
    jobs, rows = problem.instance.jobs, problem.recursion.rows
    alone = [next(rows([job])).end for job in range(jobs)]
    added = {
        (i, j): list(rows([i, j]))[1].end - alone[i]
        for i, j in itertools.permutations(range(jobs), 2)
    }

    @functools.cache
    def least(placed, last):
        before = [job for job in range(jobs) if placed >> job & 1 and job != last]
        return min(
            (least(placed ^ 1 << last, job) + added[job, last] for job in before),
            default=alone[last],
        )

    return min(least((1 << jobs) - 1, last) for last in range(jobs))


def searched(problem, limit=2**60):
    incumbent = Incumbent(0, limit)
    bound = space_for(problem).activities(incumbent, 0, 0)[0]
    assert isinstance(bound, tours.TourBound)
    while bound.weight:
        bound.step(10**6)
    return incumbent


@pytest.mark.parametrize("seed", range(30))
def test_it_proves_the_optimum(seed):
    rng, (jobs, machines) = np.random.default_rng(seed), (10 + seed % 3, 1 + seed % 5)
    high = [3, 99, 10**11][seed % 4 % 3]
    fields = {"release": [7] * jobs, "lags": rng.integers(0, high, (jobs, machines)) * (seed % 2)}
    fields["lags"][:, -1] = 5
    if seed % 3 == 0 or machines == 1:
        family = rng.integers(0, 3 + seed % 2 * 9, jobs)
        fields["setups"] = rng.integers(1, high, (machines, 12, 12))[:, family][:, :, family]
    problem = Problem(
        Instance(rng.integers(0, high, (jobs, machines)), **fields), no_wait=machines > 1
    )
    incumbent, best = searched(problem), shortest_tour(problem)
    assert incumbent.floor == incumbent.best[0] == problem.value(incumbent.best[1]) == best
    below = searched(problem, best)
    assert (below.proved, below.best) == (True, None)


def test_a_search_that_is_too_deep_claims_nothing(monkeypatch):
    monkeypatch.setattr(tours, "MOST_SUBTOUR_DEPTH", 2)
    assert 4200 < searched(Problem(taillard(41), no_wait=True)).floor < 4274


def test_100_jobs_are_proved():
    result = solve(Problem(taillard(81), no_wait=True), node_limit=10**7)
    assert (result.status, result.objective) == ("optimal", 10675)


def test_the_cost_of_connection_is_the_cheapest_arborescence_with_one_arc_from_the_root():
    for seed in range(30):
        costs = np.random.default_rng(seed).integers(0, [3, 50][seed % 2], (5, 5))

        def reaches_root(parents, node, steps=4):
            return node == 4 or (steps and reaches_root(parents, parents[node], steps - 1))

        trees = (p for p in itertools.product(range(5), repeat=4) if p.count(4) == 1)
        least = min(
            costs[p, range(4)].sum() for p in trees if all(reaches_root(p, n) for n in range(4))
        )
        assert result_of(connection_cost(costs)) == least
