import itertools

import numpy as np
import pytest

from gpu_pfsp.nodes.branching import MIN_ROOM
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend, longest_makespan
from gpu_pfsp.spaces.longest_path.tables import SHUNNED
from tests import nodes as plain

SHAPES = [(1, 1), (1, 4), (5, 1), (7, 3), (16, 16), (17, 17), (33, 5), (65, 2), (9, 40), (260, 2)]
RULES = [(rule, False) for rule in Branching] + [(Branching.FORWARD, True)]


@pytest.mark.parametrize("lane", [2, 4, 8])
@pytest.mark.parametrize(("branching", "paper"), RULES)
def test_a_step_leaves_exactly_the_records_of_plain_code(lane, branching, paper):
    rng = np.random.default_rng([lane, branching, paper])
    for jobs, machines in SHAPES * 2:
        times = plain.random_times(rng, jobs, machines, lane)
        backend = MakespanBackend(times, branching, paper, most_room=2000)
        assert backend.layout.lane == lane
        typical = plain.completions(times.tolist(), rng.permutation(jobs))[-1]
        limit = [backend.horizon + 1, typical, typical - typical // 20][rng.integers(3)]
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
    assert MakespanBackend(np.array([[total - 1], [1]])).layout.lane == lane


@pytest.mark.parametrize("weighed", [False, True])
def test_the_end_that_the_last_block_shunned_does_not_change_the_children(weighed):
    rng = np.random.default_rng(weighed)
    for top in [9, 99, 900] * 4:
        times = rng.integers(0, top, (int(rng.integers(16, 70)), 5))
        backend = MakespanBackend(times, most_room=3000)
        backend.steer(MIN_ROOM if weighed else Branching.MIN_GAP)
        limit = rng.choice([times.sum(axis=0).max() + 3 * top, backend.horizon + 1])
        for count in (1, 1, 2, 2, 40):
            records = plain.to_records(backend, plain.random_nodes(rng, backend, count, limit))
            stacks = np.zeros((3, count + 3000, backend.layout.size), np.uint8)
            for stack, shunned in zip(stacks, (-1, 0, 1), strict=True):
                stack[:count], backend.compiled[1].tables.control[SHUNNED] = records, shunned
                backend.expand(stack, count, count, 3000, int(limit))
            assert (stacks == stacks[0]).all()
