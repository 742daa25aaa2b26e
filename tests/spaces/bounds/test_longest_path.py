"""Johnson's bound and the bound around one job, together, on shops whose jobs differ in size."""

import pytest

from gpu_pfsp import Instance, taillard, vrf
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.choice import space_for
from tests.oracles import MAINTENANCE
from tests.shops import CONSTRAINTS, random_shop, sized_times
from tests.spaces.general.cases import solve
from tests.spaces.trees import checked_tree, costs_of

WITHOUT = frozenset([Part.EQUAL_JOBS])
BLIND = WITHOUT | {Part.JOHNSON_IN_NODES, Part.LARGE_JOB_BOUND}


@pytest.mark.parametrize("name", [None, "rule", "mix", *CONSTRAINTS])
def test_every_bound_is_true_and_some_are_higher(name):
    gains = []
    for seed in range(24 if name == "mix" else 8):
        mix = {None: [], "rule": [], "mix": None}.get(name, [name])
        problem = random_shop(
            seed,
            times=sized_times(seed, 5, 3 + seed % 3, [1, 1, 1, 3000][seed % 4]),
            objective=["makespan", "lateness"][seed % 2 if name else 0],
            constraints=mix,
            rule=MAINTENANCE if name == "rule" else None,
        )
        space = space_for(problem, "auto", without=WITHOUT)
        assert checked_tree(problem, space)[0] == costs_of(problem, space).keys()
        forward = (space_for(problem, "auto", "forward", off) for off in (WITHOUT, BLIND))
        gains.append(int.__sub__(*(checked_tree(problem, each)[1] for each in forward)))
    assert min(gains) >= 0
    assert max(gains) > 0 or name in ("skips", "no_wait", "closed")


def test_the_instance_decides_whether_the_nodes_have_them():
    def sized(instance):
        return space_for(Problem(instance), "auto")._paths.sized

    assert not any(sized(taillard(number)) for number in range(11, 121, 3))
    assert not sized(vrf(100, 40, 1))
    assert all(sized(Instance(sized_times(seed, 30, 3 + seed))) for seed in range(8))
    one_large = taillard(71).ticks.times.copy()
    one_large[5] = 600
    assert sized(Instance(one_large))


def test_jobs_of_rising_size_are_solved_at_the_root():
    for machines in (2, 3, 7):
        result = solve(Problem(Instance([[job] * machines for job in range(1, 15)])), node_limit=0)
        assert (result.status, result.objective) == ("optimal", 105 + 14 * (machines - 1))
