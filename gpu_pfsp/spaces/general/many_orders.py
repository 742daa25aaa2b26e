"""The recursion along many whole orders, outside any search."""

import numpy as np
from numba import boolean, int64

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.vectors import lane_count
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.parameters import Part
from gpu_pfsp.spaces.general.sequence import SCORES, clear, extend, scratch_for, vectors_for
from gpu_pfsp.spaces.general.shop import Shop
from gpu_pfsp.spaces.general.tree import GeneralTree
from gpu_pfsp.spaces.network.network import network_of


@kernel
def _score(
    shop: Shop, orders: np.ndarray, vectors: np.ndarray, spare: np.ndarray, scores: np.ndarray
) -> None:
    state, scratch = at(vectors, 0), at(spare, 0)
    for row in range(len(orders)):
        clear(shop, state)
        for position in range(orders.shape[1]):
            extend(shop, int64(0), state, orders[row, position], scratch, state, boolean(True))
        for score in range(SCORES):
            scores[score, row] = state[(shop.fields + score) * lane_count(state)]


class ManyOrders:
    """For a problem that the search could be given."""

    def __init__(self, problem: Problem) -> None:
        self._network = network_of(problem)
        tree = GeneralTree(self._network, Branching.FORWARD, without=frozenset(Part))
        self._shop = tree.shop
        self.work = tree.layout.jobs * (tree.shop.machines + 4) * tree.cell_work  # of one order

    def values(self, orders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each permutation its objective in ticks, and its overrun, which is 0 if feasible.

        The overrun is by how much deadlines and windows are missed. A broken precedence is NEVER.
        """
        shop, orders = self._shop, np.ascontiguousarray(orders, np.int64)
        scores = np.zeros((SCORES, len(orders)), np.uint64)
        _score(shop, orders, vectors_for(shop, shop.fields + SCORES), scratch_for(shop), scores)
        costs, overruns = np.minimum(scores, np.uint64(NEVER)).astype(np.int64)
        if len(pairs := self._network.forward.precedence):
            places = np.empty_like(orders)
            np.put_along_axis(places, orders, np.arange(orders.shape[1]), axis=1)
            for some in np.array_split(pairs, -(-len(pairs) // orders.shape[1])):
                overruns[(places[:, some[:, 0]] > places[:, some[:, 1]]).any(axis=1)] = NEVER
        return costs + self._network.offset, overruns
