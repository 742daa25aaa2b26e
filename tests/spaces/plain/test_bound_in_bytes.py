import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.nodes.branching import MIN_SLACK
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.parameters import MOST_BYTE_GAP
from gpu_pfsp.spaces.plain.backend import PlainBackend
from gpu_pfsp.spaces.plain.bound_in_bytes import FULL
from tests import nodes as plain


def loads_of(rows, prefix, suffix, free):
    front = np.array(plain.completions(rows, prefix))
    back = plain.completions(rows[:, ::-1], suffix[::-1])[::-1]
    return front, front + rows[free].sum(axis=0) + back


def capped_children(rows, prefix, suffix, free):
    """Each job's bound at the front, and its idle time on all machines."""
    front, loads = loads_of(rows, prefix, suffix, free)
    for job in free:
        idle = [0]
        for time, step in zip(rows[job], np.diff(front), strict=False):
            idle.append(max(0, min(FULL, idle[-1] + time) - step))
        yield max(loads + idle), min(FULL, sum(idle))


def children_in_bytes(times, node, limit, rule):
    free, (prefix, suffix) = plain.free_jobs(times, node), node[:2]
    slack = (limit - loads_of(times, prefix, suffix, free)[1]).sum()
    ends, sums, scores = [], [], []
    for side in ((times, prefix, suffix), (times[:, ::-1], suffix[::-1], prefix[::-1])):
        children = zip(free, capped_children(*side, free), strict=True)
        ends.append(
            alive := [(job, bound, idle) for job, (bound, idle) in children if bound < limit]
        )
        sums.append(sum(limit - bound for _, bound, _ in alive))
        room = max([0, *(slack - idle for *_, idle in alive)]) if rule == MIN_SLACK else 1
        scores.append(min(FULL, sums[-1]) * room**2)
    front, back = sums if min(sums) >= FULL else scores
    if back < front:
        return [plain.Node(prefix, (job, *suffix), bound) for job, bound, _ in ends[1]]
    return [plain.Node((*prefix, job), suffix, bound) for job, bound, _ in ends[0]]


@pytest.mark.parametrize("rule", [Branching.MIN_GAP, MIN_SLACK])
def test_bounds_in_bytes_are_those_of_plain_code_and_never_too_high(rule):
    rng, weaker, born = np.random.default_rng(rule), 0, 0
    for jobs, machines in [(4, 1), (8, 2), (16, 9), (17, 20), (24, 33), (40, 5), (70, 12)] * 3:
        times = rng.choice(np.arange(1, 128) if rng.integers(2) else [1, 127], (jobs, machines))
        backend, nodes = PlainBackend(times, most_room=3000), []
        backend.steer(rule, in_bytes=True)
        for _ in range(150):
            order, (head, stop) = rng.permutation(jobs), np.sort(rng.integers(1, jobs - 2, 2))
            node = plain.Node(tuple(order[:head]), tuple(order[stop + 2 :]))
            own = loads_of(times, *node[:2], plain.free_jobs(times, node))[1].max()
            nodes.append((own, node))
        limit = int(np.median([own for own, _ in nodes])) + 40
        nodes = [node for own, node in nodes if own >= limit - MOST_BYTE_GAP][:35]
        stack = np.zeros((len(nodes) + 3000, backend.layout.size), np.uint8)
        stack[: len(nodes)] = plain.to_records(backend, nodes)

        step = backend.expand(stack, len(nodes), len(nodes), 3000, limit)

        expected = [each for node in nodes for each in children_in_bytes(times, node, limit, rule)]
        assert np.array_equal(stack[: step.top], plain.to_records(backend, expected))
        for child in expected:
            exact = loads_of(times, *child[:2], plain.free_jobs(times, child))[1].max()
            assert child.bound <= exact
            weaker, born = weaker + (child.bound < exact), born + 1
    assert 0 < weaker < born / 2


@pytest.mark.parametrize("longest", [9, 127, 128])
def test_every_optimal_order_is_the_same_with_bytes_and_without(longest):
    rng = np.random.default_rng(longest)
    for machines in (2, 7, 25):
        times = rng.choice([0, 1, longest // 2, longest], (9, machines))
        options = {"all_optimal": True, "max_solutions": 10**6, "heuristic": "none", "threads": 1}
        auto, machine = (
            gpu_pfsp.solve(times, backend="cpu", bound=bound, **options)
            for bound in ("auto", "machine")
        )
        assert auto.objective == machine.objective
        assert sorted(auto.orders) == sorted(machine.orders)
