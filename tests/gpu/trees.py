"""Whole trees under a fixed limit, on a device's stacks alone and on the CPU."""

import contextlib
import itertools

import numpy as np

from gpu_pfsp.gpu.opening import open_stacks
from gpu_pfsp.nodes.children import children_of
from gpu_pfsp.spaces.choice import space_for


@contextlib.contextmanager
def opened(host, number=0, memory=1 << 26, batch=None):
    stacks = open_stacks(host, number, memory, batch)
    try:
        yield stacks
    finally:
        stacks.device.release()


def gathered(stacks, limit, warps=None, take=False):
    nothing = np.zeros((0, stacks.layout.size), np.uint8)
    return np.concatenate([nothing, *stacks.download(limit, warps, take)])


def schedules(host, leaves):
    costs, orders = host.layout.bounds(leaves).tolist(), host.layout.orders(leaves).tolist()
    return sorted(zip(costs, map(tuple, orders), strict=True))


def tree_on_cpu(host, limit):
    """The count of nodes, and every schedule below the limit."""
    level, nodes = host.root(), 0
    for _ in range(host.layout.jobs):
        level, nodes = children_of(host, level, limit), nodes + len(level)
    return nodes, schedules(host, level)


def tree_on_device(stacks, host, limit, steps=40, between=lambda: None):
    stacks.deal(host.root())
    launches = [stacks.launch(limit, steps)]
    while launches[-1].bound < limit:
        between()
        launches.append(stacks.launch(limit, steps))
    finds = np.concatenate([launch.finds for launch in launches])
    leaves = children_of(host, finds, limit)
    assert len(leaves) == len(finds)
    return sum(launch.nodes for launch in launches), schedules(host, leaves)


def compare_with_brute_force(problem, branching="auto", number=0):
    """The device must list exactly the better tenth of the feasible orders, with their values."""
    host = space_for(problem, branching=branching).backend()
    orders = itertools.permutations(range(problem.instance.jobs))
    values = sorted((v, order) for order in orders if (v := problem.value(order)) is not None)
    worst = values[len(values) // 10][0] if values else None
    limit = host.scale.cost(worst + 1) if values else host.max_cost + 1
    with opened(host, number) as stacks:
        nodes, found = tree_on_device(stacks, host, limit)
    found = [(host.scale.objective(cost), order) for cost, order in found]
    assert found == [each for each in values if each[0] <= worst]
    return nodes, host, limit
