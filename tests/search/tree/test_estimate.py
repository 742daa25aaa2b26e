import numpy as np

from gpu_pfsp.model.instances.taillard import taillard
from gpu_pfsp.search.run.activity import TimeSharing
from gpu_pfsp.search.run.tree_share import TreeShare
from gpu_pfsp.search.tree.estimate import nodes_below, sample_open_nodes
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.plain.backend import PlainBackend


def started(number, limit, nodes):
    walker = Walker(PlainBackend(taillard(number).ticks.times), 1 << 26)
    walker.push(walker.backend.root())
    walker.advance(limit, None, 10**12, nodes)
    return walker


def test_estimates_are_right_on_average():
    walker, rng = started(11, 1582, 1000), np.random.default_rng(0)
    backend = walker.backend
    estimates = [
        nodes_below(backend, sample_open_nodes(backend, [walker.open_nodes], rng), 1582, rng)
        for _ in range(40)
    ]
    assert 0.7 < np.mean(estimates) / walker.advance(1582, None, 10**12)[0] < 1.4


def side_share(number, limit, done):
    walker = started(number, limit, 1000)
    walker.tree = type("Tree", (), {"limit": limit})
    balance = TreeShare(walker, walker.backend, 20, 0)
    balance.done = 10**8
    balance.side()
    balance.done = done
    return balance.side()


def test_time_goes_to_a_tree_in_reach_and_returns_to_any_tree_in_the_end():
    assert side_share(30, 2178, 10**9) < 0.05
    assert side_share(53, 3640, 10**9) > 0.5
    assert side_share(53, 3640, 10**13) < 0.05


def test_a_rota_shares_work_by_weight():
    class Busy:
        done = 0

        def step(self, work):
            self.done += work
            return work

    first, second, idle = Busy(), Busy(), Busy()
    sharing = TimeSharing([(first, lambda: 3), (idle, lambda: 0), (second, lambda: 1)])
    for _ in range(1000):
        sharing.step()
    assert (round(first.done / second.done, 1), idle.done) == (3, 0)
