"""One step of the plain kernels against plain Python, for every shape and rule."""

import numpy as np
import pytest

from gpu_pfsp.gpu.program import WARP
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BACK_FLAG
from gpu_pfsp.spaces.plain.backend import PlainBackend
from tests import nodes as plain
from tests.gpu.trees import gathered, opened

GAP, BRANCH, MIN, FORWARD = (
    Branching[name] for name in ("MIN_GAP", "MIN_BRANCH", "MIN_MIN", "FORWARD")
)
# Jobs, machines, the bytes of a lane, the rule, and whether each lane has a node.
CASES = [
    (1, 1, 2, GAP, True),
    (2, 3, 8, MIN, True),
    (20, 20, 2, BRANCH, True),
    (32, 4, 4, GAP, True),
    (33, 7, 8, BRANCH, True),
    (64, 5, 2, FORWARD, True),
    (65, 1, 4, MIN, False),
    (257, 2, 8, BRANCH, False),
    (1100, 12, 4, GAP, False),  # the times leave shared memory
    (5, 300, 8, GAP, False),  # and so do the workspaces
]


def family_of(host, node, limit):
    """The record that a step leaves for a node, if any."""
    children = plain.children(host, node, limit) if node.bound < limit else []
    if not children:
        return []
    bound = min(child.bound for child in children)
    if len(node.prefix + node.suffix) == host.layout.jobs - 1:
        return [node._replace(bound=bound)]
    at_back = children[0].prefix == node.prefix
    jobs = [child.suffix[0] if at_back else child.prefix[-1] for child in children]
    return [node._replace(bound=bound, first=jobs[0], stop=jobs[-1] + 1 | BACK_FLAG * at_back)]


def compare_random_steps(rng, host, device, per_lane):
    with opened(host, device, batch=70) as stacks:
        assert stacks.step_nodes == stacks.size.warps * (WARP if per_lane else 1)
        stacks._kernels["rebalance"] = lambda *_: None  # which would split some families
        typical = plain.completions(host.times.tolist(), rng.permutation(len(host.times)))[-1]
        for limit in (host.max_cost + 1, typical, typical - typical // 20):
            nodes = plain.random_nodes(rng, host, min(70, stacks.step_nodes), limit)
            stacks.deal(plain.to_records(host, nodes))
            launch = stacks.launch(limit, 1)
            found = [*launch.finds, *gathered(stacks, limit)]
            families = [family for node in nodes for family in family_of(host, node, limit)]
            assert sorted(map(bytes, found)) == sorted(map(bytes, plain.to_records(host, families)))
            assert launch.nodes == sum(node.bound < limit and not node.stop for node in nodes)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_step_leaves_the_families_of_plain_python(gpu, case):
    *shape, rule, per_lane = case
    rng = np.random.default_rng(shape)
    host = PlainBackend(plain.random_times(rng, *shape), rule)
    assert host.layout.lane == shape[2]
    compare_random_steps(rng, host, CASES.index(case) % gpu, per_lane)


def test_the_papers_bound(gpu):
    rng = np.random.default_rng(0)
    compare_random_steps(rng, PlainBackend(rng.integers(0, 99, (9, 6)), paper=True), 0, True)


@pytest.mark.parametrize(("jobs", "rule"), [(33, GAP), (66, BRANCH)])
def test_sums_of_bounds_past_64_bits_choose_the_same_end(gpu, jobs, rule):
    rng = np.random.default_rng(rule)
    times = rng.integers(0, 2**63 // (jobs + 7), (jobs, 7))
    times[:, 1:-1] //= 64
    times[:, [0, -1]] //= 2
    compare_random_steps(rng, PlainBackend(times, rule), 1 % gpu, jobs < 64)
