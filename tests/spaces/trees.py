"""A space's whole tree, checked against the enumeration of all orders."""

import itertools

import numpy as np

from gpu_pfsp.gpu.check import children_of


def costs_of(problem, space):
    orders = itertools.permutations(range(problem.instance.jobs))
    values = ((order, problem.value(order)) for order in orders)
    return {order: space.scale.cost(value) for order, value in values if value is not None}


def checked_tree(problem, space, backend=None):
    """No bound may pass the best order below it, and a leaf's is its cost.

    Returns the orders of the leaves, and the sum of the bounds of the root's children.
    """
    if backend is None:
        space.steer_without_table(backend := space.backend(in_tree=False))
    layout, costs, best = space.layout, costs_of(problem, space), {}
    for (order, cost), head in itertools.product(costs.items(), range(layout.jobs + 1)):
        for tail in range(layout.jobs - head + 1):
            node = order[:head], order[layout.jobs - tail :]
            best[node] = min(best.get(node, cost), cost)
    assert space.first_floor() <= best.get(((), ()), np.inf)
    level, sums = backend.root(), []
    for _ in range(layout.jobs):
        level = children_of(backend, level, space.max_cost + 1)
        fields = layout.headers(level), layout.orders(level), layout.bounds(level)
        for (head, tail, *_), order, bound in zip(*(x.tolist() for x in fields), strict=True):
            node = tuple(order[:head]), tuple(order[layout.jobs - tail :])
            assert bound <= best.get(node, np.inf), node
        sums.append(sum(layout.bounds(level).tolist()))
    leaves = list(map(tuple, layout.orders(level).tolist()))
    assert layout.bounds(level).tolist() == [costs[order] for order in leaves]
    return set(leaves), sums[0]


def result_of(pieces):
    """What a generator that yields its work returns."""
    while True:
        try:
            next(pieces)
        except StopIteration as stop:
            return stop.value
