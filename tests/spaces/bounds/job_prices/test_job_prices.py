import numpy as np
import pytest

from gpu_pfsp import Instance
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.bounds.job_prices import machine
from gpu_pfsp.spaces.bounds.job_prices.ascent import PriceBound
from gpu_pfsp.spaces.choice import space_for
from tests.oracles import MAINTENANCE
from tests.shops import CONSTRAINTS, random_shop
from tests.spaces.general.cases import solve
from tests.spaces.trees import checked_tree, costs_of, result_of


@pytest.mark.parametrize("name", ["rule", "mix", *CONSTRAINTS])
@pytest.mark.parametrize("cells", [400_000, 60], ids=["exact", "coarse"])
def test_every_bound_is_true_and_some_are_higher(name, cells, monkeypatch):
    monkeypatch.setattr(machine, "MOST_PRICED_CELLS", cells)
    gains = []
    for seed in range(16 if name == "mix" else 6):
        mix, objective = (
            {"rule": [], "mix": None}.get(name, [name]),
            ["tardiness", "flowtime"][seed % 3 // 2],
        )
        rule = MAINTENANCE if name == "rule" else None
        problem = random_shop(
            seed, 5, 1 + seed % 3, 20, objective=objective, constraints=mix, rule=rule
        )
        space = space_for(problem, "auto", without=frozenset([Part.EQUAL_JOBS, Part.RELAXATIONS]))
        if costs := costs_of(problem, space):
            before, best = checked_tree(problem, space)[1], min(costs.values())
            bound = PriceBound(
                space.tree.network, lambda best=best: best + 1, -1, space.tree.prices
            )
            bound.step(2 * 10**7)
            bound._nodes.publish(*ascended(space, seed))
            leaves, after = checked_tree(problem, space)
            assert (bound.value <= best, leaves) == (True, costs.keys())
            gains.append(after - before)
    assert max(gains) > 0 or cells < 100


def ascended(space, seed):
    """Those of a short ascent on any machine. Any prices up to the last terms give a true bound."""
    network = space.tree.network
    priced = result_of(machine.priced_machine(network, seed % space.machines))
    bound = PriceBound(network, lambda: network.max_cost // 8 + 1, 0, space.tree.prices)
    return priced, result_of(bound._ascend(priced))[1]


def test_one_machine_with_30_due_dates_is_proved():
    rng = np.random.default_rng(0)
    instance = Instance(rng.integers(1, 40, (30, 1)), due=rng.integers(100, 400, 30))
    assert solve(Problem(instance, "tardiness"), node_limit=5_000_000).status == "optimal"
