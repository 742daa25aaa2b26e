"""Whole trees under a fixed limit, on a device's stacks alone and on the CPU."""

import contextlib

import numpy as np

from gpu_pfsp.gpu.check import children_of
from gpu_pfsp.gpu.opening import open_stacks


@contextlib.contextmanager
def opened(host, number=0, memory=1 << 26, batch=None):
    stacks = open_stacks(host, number, memory, batch)
    try:
        yield stacks
    finally:
        stacks.device.release()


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
