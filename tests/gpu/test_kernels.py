from contextlib import closing

import numpy as np
import pytest

from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend
from tests import nodes as plain
from tests.gpu.steps import assert_same_step

# Jobs, machines and the bytes of a lane. The last three leave shared memory: the times, then the
# parents and drafts as well, then all but the times.
SHAPES = [
    (1, 1, 2),
    (2, 3, 8),
    (20, 20, 2),
    (31, 4, 4),
    (32, 5, 2),
    (33, 7, 8),
    (65, 1, 4),
    (257, 2, 8),
    (500, 20, 2),
    (800, 60, 4),
    (40, 100, 8),
    (5, 200, 2),
]


def compare_random_steps(rng, host, device, counts):
    times, jobs = host.times, host.layout.jobs
    with closing(GpuBackend(host, device, batch=host.most_room)) as backend:
        for count in counts:
            typical = plain.completions(times.tolist(), rng.permutation(jobs))[-1]
            limit = [host.horizon + 1, typical, typical - typical // 20][rng.integers(3)]
            parents = plain.to_records(host, plain.random_nodes(rng, host, count, limit))
            tight = rng.random() < 0.4
            room = (
                int(rng.integers(jobs, min(3 * jobs, host.most_room))) if tight else host.most_room
            )
            assert_same_step(backend, parents, room, limit)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_rule_gives_the_records_of_the_cpu(gpu, shape):
    jobs, _, lane = shape
    for rule in Branching:
        rng = np.random.default_rng([*shape, rule])
        host = MakespanBackend(plain.random_times(rng, *shape), rule, most_room=max(900, 2 * jobs))
        assert host.layout.lane == lane
        counts = [1, 2, 7, 33, 70] if jobs < 100 else [1, 9]
        compare_random_steps(rng, host, SHAPES.index(shape) % gpu, counts)


@pytest.mark.parametrize("shape", [(1, 2, 4), (9, 6, 2), (33, 3, 8)], ids=str)
def test_the_papers_bound_gives_the_records_of_the_cpu(gpu, shape):
    rng = np.random.default_rng(shape)
    host = MakespanBackend(plain.random_times(rng, *shape), paper=True, most_room=900)
    compare_random_steps(rng, host, 0, [1, 7, 33, 70])


def test_batches_longer_than_the_scans_block(gpu):
    rng = np.random.default_rng(0)
    host = MakespanBackend(plain.random_times(rng, 2, 3, 8), most_room=3000)
    compare_random_steps(rng, host, 0, [1023, 1024, 1025, 2500, 2500])


@pytest.mark.parametrize("rule", [Branching.MIN_BRANCH, Branching.MIN_GAP])
def test_sums_of_bounds_past_64_bits_choose_the_same_end(gpu, rule):
    rng = np.random.default_rng(rule)
    times = rng.integers(0, 2**63 // (33 + 7), (33, 7))
    times[:, 1:-1] //= 64
    times[:, [0, -1]] //= 2
    compare_random_steps(rng, MakespanBackend(times, rule, most_room=3000), 1 % gpu, [70] * 3)
