"""What a tour must pay beyond an assignment of successors, because it is connected.

An assignment lets each family of jobs follow itself in a ring, and so sees none of the changeovers
between families. A tour must enter every set of nodes that lacks its start.
"""

from collections.abc import Generator

import numpy as np

_FAR = 2**62


def connection_cost(reduced: np.ndarray) -> Generator[int, None, int]:
    """The cheapest arborescence from the last node, by Chu, Liu and Edmonds. This yields its work.

    Each set pays for its cheapest way in. Sets whose ways in form a cycle then become one.
    """
    costs, toll = (
        reduced.copy(),
        int(reduced.max(where=~np.eye(len(reduced), dtype=bool), initial=0)) + 1,
    )
    costs[-1] += toll  # A tour leaves its start once. With the toll, so does the cheapest tree.
    total = -toll
    while len(costs) > 1:
        np.fill_diagonal(costs, _FAR)
        parents, least = costs[:, :-1].argmin(axis=0).tolist(), costs[:, :-1].min(axis=0)
        costs[:, :-1] -= least
        total += sum(least.tolist())
        sets = _cycles_merged(parents)
        if sets.max() == len(costs) - 1:
            break
        yield 100_000 + 30 * costs.size
        order = sets.argsort(kind="stable")
        firsts = sets[order].searchsorted(np.arange(sets.max() + 1))
        costs = np.minimum.reduceat(np.minimum.reduceat(costs[order], firsts)[:, order], firsts, 1)
    return total


def _cycles_merged(parents: list[int]) -> np.ndarray:
    """A new number for each node, and for the root, which stays last. A cycle's nodes share one."""
    root = len(parents)
    merged, reached_from = list(range(root + 1)), {root: -1}
    for start in range(root):
        node = start
        while node not in reached_from:
            reached_from[node], node = start, parents[node]
        if reached_from[node] == start:
            while merged[parents[node]] != merged[node]:
                merged[parents[node]], node = merged[node], parents[node]
    return np.unique(merged, return_inverse=True)[1]
