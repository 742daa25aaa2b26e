"""The CPU backend for any mix of constraints, under any objective. It branches forward."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_pfsp.compiled.jit import kernel
from gpu_pfsp.compiled.pointers import at
from gpu_pfsp.compiled.vectors import VECTOR_BYTES, aligned, lane_count, splat, store
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH, Step
from gpu_pfsp.nodes.record import HEAD, Layout, Records, lane_bytes
from gpu_pfsp.spaces.general.bounding import STATE, Block
from gpu_pfsp.spaces.general.data import data_of
from gpu_pfsp.spaces.general.dominance import table_for
from gpu_pfsp.spaces.general.expansion import Engine, expand_general
from gpu_pfsp.spaces.general.relaxations import least_cost, relaxations_of
from gpu_pfsp.spaces.general.rule import compiled_rule
from gpu_pfsp.spaces.general.step import FREE_WEIGHT, FRONT, Shop, append_job, shop_of

_STEP_BYTES = 512 * 1024


class GeneralModel:
    """What the backends of one search share. Only the dominance table ever changes."""

    def __init__(self, problem: Problem) -> None:
        self.data = data = data_of(problem)
        jobs, machines = data.times.shape
        relaxations = relaxations_of(data)
        spans = [relaxation.span(data.last_end) for relaxation in relaxations]
        lane = lane_bytes(max(data.horizon, int(data.weights.sum()), *spans))
        self.layout = Layout.of(jobs, lane, FRONT + machines)
        self.relaxations = np.stack([each.row() for each in relaxations]).astype(f"u{lane}")
        self.least_cost = least_cost(data, relaxations)
        self._rule = compiled_rule(problem)
        self.shop = shop_of(data, self.layout.lane_type, self._rule.address if self._rule else 0)
        self.table = table_for(data, self.layout)

    @property
    def step_work(self) -> int:
        """About how many cycles `append_job` takes for one vector."""
        shop, width = self.shop, VECTOR_BYTES // self.layout.lane
        each = 4 + 3 * shop.held + width * bool(len(shop.setups)) + 20 * width * bool(shop.rule)
        return 16 + shop.machines * each

    def remember(self, memory: int, keep_ties: bool) -> int:
        """Give the walkers made from now on a dominance table. Returns the bytes that it takes."""
        self.table = table_for(self.data, self.layout, memory, keep_ties)
        return self.table.buckets.nbytes


class GeneralBackend:
    """Only `compiled`, which a walker runs, uses the dominance table.

    `expand` depends on its arguments alone. So an estimate or a self-check may throw its children
    away, and the CUDA twin writes the same records.
    """

    name = "cpu"

    def __init__(
        self, model: GeneralModel, batch: int = DEFAULT_BATCH, most_room: int | None = None
    ) -> None:
        self.model, self.layout, self.batch = model, model.layout, batch
        self.horizon, self.offset = model.data.horizon, model.data.offset
        layout, table = self.layout, table_for(model.data, model.layout)
        jobs, width, fields = layout.jobs, VECTOR_BYTES // layout.lane, FRONT + model.shop.machines
        for_each_job = model.step_work + 16 * len(model.relaxations)
        self.node_work = 1500 + jobs * (for_each_job // width + layout.size // 2)
        self.most_room = max(jobs, most_room or max(_STEP_BYTES // layout.size, 256))
        self._engine = Engine(
            layout=layout,
            shop=model.shop,
            relaxations=model.relaxations,
            table=table,
            block=Block(
                words=table.words,
                parents=aligned((table.words + fields, width), layout.lane_type),
                children=aligned((jobs, STATE + fields, width), layout.lane_type),
                lists=np.zeros((3, jobs + 1), np.int64),
            ),
            rows=np.zeros(width, np.int64),
            children=aligned((self.most_room, layout.size), np.uint8),
        )

    @property
    def compiled(self) -> tuple[Callable[..., Any], Any]:
        return expand_general, self._engine._replace(table=self.model.table)

    def expand(self, stack: Records, top: int, count: int, room: int, limit: int) -> Step:
        return Step(*expand_general(self._engine, stack, top, count, room, limit))

    def root(self) -> Records:
        return self.restore(*self.layout.root_fields())

    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        layout = self.layout
        records = layout.records(headers, bounds, orders)
        states = np.zeros(layout.states(records).shape, layout.lane_type)
        states[:, FREE_WEIGHT] = self.model.data.weights.sum()
        if headers[:, HEAD].any():
            lengths, jobs = (np.array(x, np.int64, order="C") for x in (headers[:, HEAD], orders))
            vectors = aligned((states.shape[1], VECTOR_BYTES // layout.lane), layout.lane_type)
            replay(self.model.shop, lengths, jobs, states, vectors)
        layout.states(records)[:] = states
        return records


@kernel
def replay(
    shop: Shop, lengths: np.ndarray, orders: np.ndarray, states: np.ndarray, vectors: np.ndarray
) -> None:
    """Append the first `lengths` jobs of each order to its state."""
    lanes, width, fields = at(vectors, 0), lane_count(vectors), len(vectors)
    for row in range(len(lengths)):
        state, order = at(states, row * fields), at(orders, row * orders.shape[1])
        for field in range(fields):
            store(lanes, field * width, splat(lanes, state[field]))
        for position in range(at(lengths, 0)[row]):
            append_job(shop, lanes, order[position], lanes)
        for field in range(fields):
            state[field] = lanes[field * width]
