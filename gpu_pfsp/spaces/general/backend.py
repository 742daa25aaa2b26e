"""The CPU backend for any mix of constraints, under any objective."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import boolean

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, lane_count
from gpu_pfsp.nodes.backend import CpuBackend
from gpu_pfsp.nodes.protocol import Steered
from gpu_pfsp.nodes.record import PREFIX_LENGTH, SUFFIX_LENGTH, Records
from gpu_pfsp.parameters import DEFAULT_BATCH, GENERAL_STEP_BYTES
from gpu_pfsp.spaces.general.bound import KERNELS
from gpu_pfsp.spaces.general.sequence import SCORES, clear, extend, scratch_for, vectors_for
from gpu_pfsp.spaces.general.shop import COST, DEPARTURES, ENDS_AT, FREE_WEIGHT, Shop
from gpu_pfsp.spaces.general.tree import GeneralTree

_DOMINANCE_WORK = 2000


class GeneralBackend(CpuBackend):
    """Only a walker's `compiled` kernel uses dominance, and only if the backend is `in_tree`."""

    def __init__(
        self,
        tree: GeneralTree,
        batch: int = DEFAULT_BATCH,
        most_room: int | None = None,
        in_tree: bool = True,
        like_gpu: bool = False,
    ) -> None:
        """`like_gpu` leaves out the bounds by calendars, by job prices and on extras."""
        self.tree, self.scale, self.max_cost = tree, tree.scale, tree.network.max_cost
        self._in_tree, layout = in_tree, tree.layout
        cells = (
            (tree.shop.machines + 4) * (tree.cell_work + 4 + tree.calendar_work) * tree.directions
        )
        for_each_job = (cells + 12 * len(tree.relaxations)) * layout.lane // VECTOR_BYTES
        self._bounding_work = 300 + layout.size + layout.jobs * for_each_job // 2
        room = most_room or max(GENERAL_STEP_BYTES // layout.size, 256)
        data = tree.data(like_gpu=like_gpu)
        if tree.extra_bounds and not like_gpu:
            self._extra_tables = tables = tree.extra_bounds.for_one_backend()
            data.steering.extra_bounds = tree.extra_bounds.kernel
            data.steering.extra_tables = tables.address
            self._bounding_work += tree.extra_bounds.work
        super().__init__(KERNELS, data, layout, tree.branching, batch, room)

    @property
    def _remembers(self) -> bool:
        return self._in_tree and len(self.tree.dominance.buckets) > 0

    @property
    def node_work(self) -> int:
        return self._bounding_work + _DOMINANCE_WORK * self._remembers + self._look_up.work

    @property
    def steered(self) -> Steered:
        steered, data = super().steered, self._engine.data
        more = self._remembers or any(
            [data.calendars.kernel, data.prices.prices, data.steering.extra_bounds]
        )
        return steered._replace(cpu_only=steered.cpu_only or more)

    @property
    def compiled(self) -> tuple[Callable[..., Any], Any]:
        expand, engine = super().compiled
        if self._in_tree:
            engine = engine._replace(data=engine.data._replace(dominance=self.tree.dominance))
        return expand, engine

    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        tree, layout, shop = self.tree, self.layout, self.tree.shop
        records = layout.records(headers, bounds, orders)
        free, states = layout.free_jobs(records), layout.states(records)
        scored = np.zeros((len(records), tree.directions, shop.fields + SCORES), layout.lane_type)
        if headers[:, [PREFIX_LENGTH, SUFFIX_LENGTH]].any():
            lengths, jobs = (np.array(x, np.int64, order="C") for x in (headers[:, :2], orders))
            state = vectors_for(shop, shop.fields + SCORES)
            replay(shop, lengths, jobs, scored, state, scratch_for(shop))
        rest_at = ENDS_AT + tree.directions * shop.fields
        states[:, FREE_WEIGHT] = free @ tree.network.weights
        states[:, COST] = scored[:, :, shop.fields].max(axis=1)
        if not shop.summed:
            states[:, COST] = np.maximum(states[:, COST], layout.bounds(records))
        states[:, ENDS_AT:rest_at] = scored[:, :, : shop.fields].reshape(-1, rest_at - ENDS_AT)
        if tree.directions > 1:
            states[:, rest_at:] = free @ tree.holds
        return records

    def roots_of(self, free: np.ndarray, start: int = 0) -> Records:
        tree, shop, records = self.tree, self.tree.shop, self.layout.roots_of(free)
        states = self.layout.states(records)
        states[:, FREE_WEIGHT] = free @ tree.network.weights
        states[:, ENDS_AT + DEPARTURES : ENDS_AT + DEPARTURES + shop.machines] = start
        if tree.directions > 1:
            states[:, ENDS_AT + tree.directions * shop.fields :] = free @ tree.holds
        return records


@kernel
def replay(
    shop: Shop,
    lengths: np.ndarray,
    orders: np.ndarray,
    scored: np.ndarray,
    state: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Fill `scored[node, direction]` from the prefix and the suffix of each order."""
    (nodes, directions, fields), jobs, lanes = scored.shape, orders.shape[1], at(state, 0)
    for node in range(nodes):
        for direction in range(directions):
            clear(shop, lanes)
            for position in range(at(lengths, 2 * node)[min(direction, 1)]):
                job = at(orders, node * jobs)[jobs - 1 - position if direction else position]
                extend(shop, direction, lanes, job, at(scratch, 0), lanes, boolean(False))
            for field in range(fields):
                at(scored, (node * directions + direction) * fields)[field] = lanes[
                    field * lane_count(state)
                ]
