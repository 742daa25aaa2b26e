"""Problems for the general backend, and the ways in which its tests run them."""

import dataclasses

import numpy as np

import gpu_pfsp
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import PREFIX_LENGTH
from gpu_pfsp.spaces.general.backend import GeneralBackend
from gpu_pfsp.spaces.general.tree import GeneralTree
from gpu_pfsp.spaces.network.network import network_of
from tests.oracles import MAINTENANCE, brute_force

# The largest time of a random problem whose lanes have this many bytes.
HIGH = {2: 9, 4: 10**5, 8: 10**12}

MAINTENANCE_WITH_TWIN = dataclasses.replace(
    MAINTENANCE,
    cuda="""
    __device__ long long finish(int job, int machine, long long start, long long duration) {
        if (machine != 0 || duration == 0) return start + duration;
        const long long worked = start / 15 * 12 + min(start % 15, 12LL) + duration;
        return worked + (worked - 1) / 12 * 3;
    }""",
)


def solve(problem, **options):
    names = [each.name for each in problem.objectives]
    model = {"objective": names, "first": problem.first, **problem.flags}
    return gpu_pfsp.solve(problem.instance, **model, **{"backend": "cpu", "threads": 1} | options)


def assert_solved(problem, result, truth=None):
    best, orders = truth or brute_force(problem)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == best
    if orders:
        assert tuple(result.order) in orders
        assert result.lower_bound == best


def backend_for(problem, branching=Branching.FORWARD, **options):
    return GeneralBackend(GeneralTree(network_of(problem), branching), **options)


def branchings_of(problem):
    two_ended = [Branching.BACKWARD, Branching.MIN_GAP] * network_of(problem).has_mirror
    return [Branching.FORWARD, *two_ended]


def records_of(backend, prefixes):
    headers = np.zeros((len(prefixes), 4), int)
    headers[:, PREFIX_LENGTH] = [len(prefix) for prefix in prefixes]
    orders = np.array(
        [[*prefix, *[0] * (backend.layout.jobs - len(prefix))] for prefix in prefixes]
    )
    return backend.restore(headers, np.zeros(len(prefixes), int), orders)


def random_records(rng, backend, count, limit):
    """Open nodes of every depth; a few are folded, and a few are already past the limit."""
    layout = backend.layout
    prefixes = [rng.permutation(layout.jobs)[: rng.integers(layout.jobs)] for _ in range(count)]
    records = records_of(backend, prefixes)
    layout.bounds(records)[rng.random(count) < 0.1] = limit
    for row in np.flatnonzero(rng.random(count) < 0.15):
        layout.headers(records)[row, 2:] = np.sort(rng.choice(layout.jobs + 1, 2, replace=False))
    return records


def children_of(backend, parents, limit):
    stack = np.pad(parents, [(0, backend.most_room), (0, 0)])
    step = backend.expand(stack, len(parents), len(parents), backend.most_room, limit)
    assert step.base == 0
    return stack[: step.top]
