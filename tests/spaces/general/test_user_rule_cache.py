"""A rule is compiled once, since its machine code is never freed, and yet is never stale."""

import cloudpickle
import numba
import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp import Instance, Rule
from gpu_pfsp.model.problem import Problem
from tests.oracles import brute_force, random_times

WARM = 40


@pytest.fixture
def compiled(monkeypatch):
    """Grows by one with each compilation of a rule."""
    calls, cfunc = [], numba.cfunc

    def counting(*arguments, **options):
        calls.append(arguments)
        return cfunc(*arguments, **options)

    monkeypatch.setattr(numba, "cfunc", counting)
    monkeypatch.setattr("gpu_pfsp.spaces.general.user_rule._compiled_rules", {})
    return calls


def warming_up(delays):
    def finish(job, machine, start, duration):
        return max(start, WARM * machine) + duration + delays[machine]

    return Rule(finish)


def optimum(rule, seed=0):
    instance = Instance(random_times(seed, 4, 3, 9))
    found = gpu_pfsp.solve(instance, rule=rule, backend="cpu", threads=1).objective
    assert found == brute_force(Problem(instance, rule=rule))[0]
    return found


def test_the_same_rule_is_compiled_once(compiled):
    rule = warming_up(np.array([0, 1, 2]))
    as_a_worker_gets_it = cloudpickle.loads(cloudpickle.dumps(rule))
    for seed, same in enumerate([rule, rule, warming_up(np.array([0, 1, 2])), as_a_worker_gets_it]):
        optimum(same, seed)
    assert len(compiled) == 1


def test_a_rule_is_compiled_again_when_a_value_that_it_reads_has_changed(compiled, monkeypatch):
    delays = np.array([0, 1, 2])
    rule = warming_up(delays)
    first = optimum(rule)
    delays[2] = 20
    second = optimum(rule)
    monkeypatch.setitem(globals(), "WARM", 90)
    assert first < second < optimum(rule)
    assert len(compiled) == 3
