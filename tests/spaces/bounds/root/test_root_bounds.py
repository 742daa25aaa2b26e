"""Every bound at the root stays at or below the optimum, and comes near it where it should."""

import numpy as np
import pytest

from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.bounds.root.choice import root_bound_for
from gpu_pfsp.spaces.network.network import network_of
from tests.oracles import MAINTENANCE, brute_force
from tests.shops import mixes, random_shop

SLICE = 16_000_000
BOUNDED = [
    name for name, each in OBJECTIVES.items() if each.is_longest_path or each.is_weighted_tardiness
]
FORBIDDING = {"deadline", "windows", "precedence"}


def bound_for(problem):
    return root_bound_for(network_of(problem))


def raised(problem, steps=1):
    if (bound := bound_for(problem)) is None:
        return None
    values = [bound.value]
    for _ in range(steps):
        bound.step(SLICE)
        values.append(bound.value)
    assert values == sorted(values)
    assert type(bound.value) is int
    return network_of(problem).offset + bound.value


def reaches_optimum(problem):
    value = raised(problem)
    best = None if value is None else brute_force(problem)[0]
    assert best is None or value <= best, problem
    return best is not None and value == best


@pytest.mark.parametrize("objective", BOUNDED)
def test_bounds_are_true_under_every_mix(objective):
    """Limits that only forbid orders would raise the optimum, and so hide a wrong bound."""
    cases = enumerate(mix for mix in mixes() if not FORBIDDING & set(mix))
    shops = (random_shop(i, 2 + i % 3, objective=objective, constraints=mix) for i, mix in cases)
    assert sum(map(reaches_optimum, shops)) > 15


@pytest.mark.parametrize("rule", [None, MAINTENANCE])
def test_bounds_are_true_with_limits_and_rules(rule):
    assert sum(reaches_optimum(random_shop(seed, 5, rule=rule)) for seed in range(25))


def scaled(problem, factor, delay):
    """The problem with times multiplied and made uneven, and with dates delayed."""
    ticks, draw = problem.instance.ticks, np.random.default_rng(0)
    fields = {"weights": ticks.weights}
    for name in ("times", "setups", "lags", "release", "due"):
        if (values := getattr(problem.instance, name)) is not None:
            noise = draw.integers(0, factor, np.shape(values)).astype(object)
            moved = np.vectorize(lambda x, more: x and x * factor + more, otypes=[object])
            dates = delay if name in ("release", "due") else 0
            fields[name] = moved(np.array(values, object), noise + dates).tolist()
    return Problem(Instance(**fields), problem.objective, problem.no_wait, problem.blocking)


@pytest.mark.parametrize(("factor", "delay"), [(2**20, 0), (2**44, 0), (1, 2**55)])
def test_bounds_are_true_for_huge_values(factor, delay):
    for seed, flag in enumerate(["blocking", "no_wait", "lags"] * 10):
        small = random_shop(
            seed, 4, objective=BOUNDED[seed % 4], constraints=[flag, "release", "setups"]
        )
        problem = scaled(small, factor, delay)
        reaches_optimum(problem)
        assert bound_for(problem) is not None


@pytest.mark.parametrize("objective", ["tardiness", "lateness"])
def test_due_dates_may_lie_at_both_ends_of_the_range(objective):
    shop = Instance([[3, 4], [5, 1], [2, 2], [4, 4]], due=[-(2**58), 2**63 - 2, None, 3])
    problem = Problem(shop, objective, blocking=True)
    assert 2**58 < raised(problem) <= brute_force(problem)[0]


def test_many_weights_round_down():
    problem = Problem(Instance([[1]] * 30, weights=list(range(1, 31))), "flowtime")
    assert 0.85 < raised(problem, 5) / problem.value(range(29, -1, -1)) <= 1


def test_jobs_without_urgency_do_not_hide_the_lateness_of_the_others():
    setups = np.full((1, 6, 6), 5)
    shop = Instance([[10]] * 6, setups=setups, due=[20, 20, 20, 20, 900, None])
    assert raised(Problem(shop, "lateness"), 3) == 4 * 10 + 3 * 5 - 20


@pytest.mark.parametrize(
    ("model", "optimum", "gap"),
    [
        ({"objective": "flowtime"}, 14033, 0.06),
        ({"blocking": True}, 1374, 0.08),
        ({"no_wait": True}, 1486, 0.02),
    ],
)
def test_bounds_converge_near_the_optimum_and_repeat(model, optimum, gap):
    runs = []
    for _ in range(2):
        bound = bound_for(Problem(taillard(1), **model))
        assert bound.step(0) == 0
        runs.append([(bound.step(SLICE), bound.value) for _ in range(50) if bound.useful])
    assert runs[0] == runs[1]
    assert not bound.useful
    assert (1 - gap) * optimum < bound.value <= optimum


@pytest.mark.parametrize("model", [{"objective": "flowtime"}, {"blocking": True}])
def test_steps_stay_short_at_the_largest_size(model):
    times = np.random.default_rng(0).integers(1, 100, (1000, 100))
    bound = bound_for(Problem(Instance(times), **model))
    assert max(bound.step(SLICE) for _ in range(40)) < 2 * SLICE


def test_bounds_stand_aside():
    assert bound_for(Problem(taillard(1))) is None
    assert bound_for(Problem(Instance([[1, 2]] * 1001), "flowtime")) is None
    assert bound_for(Problem(Instance([[1, None], [None, 1]]), "flowtime")) is None
