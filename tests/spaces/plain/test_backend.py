import itertools

import numpy as np
import pytest

from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.plain.backend import PlainBackend, longest_makespan
from tests import nodes as plain

SHAPES = [(1, 1), (1, 4), (5, 1), (7, 3), (16, 16), (17, 17), (33, 5), (65, 2), (9, 40), (260, 2)]
RULES = [(rule, False) for rule in Branching] + [(Branching.FORWARD, True)]


@pytest.mark.parametrize("lane", [2, 4, 8])
@pytest.mark.parametrize(("branching", "paper"), RULES)
def test_a_step_leaves_exactly_the_records_of_plain_code(lane, branching, paper):
    rng = np.random.default_rng([lane, branching, paper])
    for jobs, machines in SHAPES * 2:
        times = plain.random_times(rng, jobs, machines, lane)
        backend = PlainBackend(times, branching, paper, most_room=2000)
        assert backend.layout.lane == lane
        typical = plain.completions(times.tolist(), rng.permutation(jobs))[-1]
        limit = [backend.max_cost + 1, typical, typical - typical // 20][rng.integers(3)]
        nodes = plain.random_nodes(rng, backend, int(rng.integers(1, 40)), limit)
        room = int(rng.integers(jobs, 2000 if rng.random() < 0.5 else 3 * jobs))
        stack = np.full((len(nodes) + room, backend.layout.size), 0xA5, np.uint8)
        stack[: len(nodes)] = plain.to_records(backend, nodes)

        step = backend.expand(stack, len(nodes), len(nodes), room, limit)

        expected, counted = plain.expand(backend, nodes, room, limit)
        assert np.array_equal(stack[: step.top], plain.to_records(backend, expected))
        assert step.nodes == counted
        assert step.leaves == sum(len(node.prefix + node.suffix) == jobs for node in expected)


def test_no_order_is_longer_than_the_horizon():
    rng = np.random.default_rng(0)
    for _ in range(100):
        times = rng.integers(0, 9, (rng.integers(1, 6), rng.integers(1, 5))) ** 2
        orders = itertools.permutations(range(len(times)))
        longest = max(plain.completions(times.tolist(), order)[-1] for order in orders)
        assert longest <= longest_makespan(times)


@pytest.mark.parametrize(
    ("total", "lane"), [(2**16 - 2, 2), (2**16 - 1, 4), (2**32 - 2, 4), (2**32 - 1, 8)]
)
def test_lanes_are_the_narrowest_that_hold_the_limit(total, lane):
    assert PlainBackend(np.array([[total - 1], [1]])).layout.lane == lane


def test_a_step_in_strides_is_plain_steps_on_the_top_of_the_stack():
    rng, stops = np.random.default_rng(0), set()
    for _ in range(60):
        times = rng.integers(0, 99, (rng.integers(5, 12), 4))
        backend, jobs = PlainBackend(times), len(times)
        limit = plain.completions(times.tolist(), range(jobs))[-1] - int(rng.integers(120))
        nodes = [node for node in plain.random_nodes(rng, backend, 30, limit) if not node.stop]
        nodes = [node for node in nodes if len(plain.free_jobs(times, node)) > 3]
        count, room, stride = rng.integers([1, jobs, 1], [90, 200, 20]).tolist()
        stack = np.zeros((len(nodes) + room, backend.layout.size), np.uint8)
        stack[: len(nodes)] = plain.to_records(backend, nodes)
        expand, engine = backend.compiled

        _, top, counted, leaves = expand(engine, stack, len(nodes), count, room, limit, stride)

        stop = None
        while not stop:
            part, spare = min(stride, count, len(nodes)), min(room, len(stack) - len(nodes))
            below, taken = nodes[: len(nodes) - part], nodes[len(nodes) - part :]
            left, expanded = plain.expand(backend, taken, spare, limit)
            nodes, count, counted = below + left, count - part, counted - expanded
            complete = sum(not plain.free_jobs(times, node) for node in left)
            full = len(stack) - len(nodes) < jobs or (bool(left) and left[0] is taken[0])
            reasons = {"leaves": complete, "full": full, "done": not count, "empty": not nodes}
            stop = next((reason for reason, holds in reasons.items() if holds), None)
        stops.add(stop)
        assert np.array_equal(stack[:top], plain.to_records(backend, nodes))
        assert (counted, leaves) == (0, complete)
    assert len(stops) == 4
