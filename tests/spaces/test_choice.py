"""What a part of the search does not know, it refuses. Here the problem gains a flag."""

import dataclasses

import pytest

from gpu_pfsp import InputError, Instance, ResourceError, taillard
from gpu_pfsp.gpu.twins import program_for
from gpu_pfsp.model.objective import Objective
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.network import network
from gpu_pfsp.spaces.open_clock import on_open_clock


@dataclasses.dataclass(frozen=True)
class WithOven(Problem):
    oven: bool = True


class LateJobs(Objective):
    name, label, is_sum = "late-jobs", "Late jobs", True

    def term(self, end, date, weight):
        return weight * (end > date)


def test_an_unknown_field_or_objective_is_refused():
    assert WithOven(taillard(1), oven=False).plain
    with pytest.raises(InputError, match="no recursion for the constraint oven"):
        space_for(WithOven(taillard(1)))
    instance = Instance([[1, 2]])
    object.__setattr__(instance.ticks, "buffers", [0])
    with pytest.raises(InputError, match="no recursion for the constraint buffers"):
        space_for(Problem(instance))
    with pytest.raises(InputError, match="no recursion for the objective late-jobs"):
        space_for(Problem(taillard(1), LateJobs()))


@pytest.mark.parametrize("flag", ["blocking", "no_wait"])
def test_a_constraint_without_properties_gets_nothing_that_needs_one(flag, monkeypatch):
    monkeypatch.setattr(network, "KNOWN_CONSTRAINTS", (*network.KNOWN_CONSTRAINTS, "oven"))
    known, space = (
        space_for(WithOven(taillard(1), **{flag: True}, oven=oven)) for oven in (False, True)
    )
    for offers in (
        lambda own: own.tree.network.has_mirror,
        lambda own: own.reserve(1 << 24, False),
        lambda own: own.tree.data().alone,
        lambda own: own.activities(Incumbent(0, 10**6), 0, 0),
    ):
        assert offers(known)
        assert not offers(space)
    equal = Instance([[1, 2, 3, 4], [5, 6, 7, 8]] * 2)
    known, space = (
        space_for(WithOven(equal, **{flag: True}, oven=x), "auto") for x in (False, True)
    )
    assert all([known.subset_tables(), known.equal_jobs, known._paths])
    assert not any([space.subset_tables(), space.equal_jobs, space._paths])
    with pytest.raises(ResourceError, match="do not have the constraint oven"):
        program_for(space.backend())


def test_the_open_clock_stands_aside():
    instance = Instance([[3, 2], [1, 4]], closed=[[[4, 6]]] * 2)
    assert on_open_clock(Problem(instance))[1] is not None
    assert on_open_clock(WithOven(instance))[1] is None
