"""The CPU backend for plain makespan."""

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES
from gpu_pfsp.nodes.backend import CpuBackend, LookUp
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH, Branching
from gpu_pfsp.nodes.record import HEAD, TAIL, Records, lane_bytes
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.spaces.plain.bound import STEPS
from gpu_pfsp.spaces.plain.data import (
    IN_BYTES,
    LOOK_UP,
    READER_AT,
    SIFT,
    makespan_layout,
    makespan_tables,
)

_STRIDE_BLOCKS = 2  # their records and their children stay in the first-level cache


def longest_makespan(times: np.ndarray) -> int:
    """No order takes longer, and no sum in the kernels is larger.

    A critical path enters every job once and every machine once, and each of its operations does
    one or the other.
    """
    by_path = sum(times.max(axis=1).tolist()) + sum(times.max(axis=0)[1:].tolist())
    return min(by_path, int(times.sum()))


class MakespanBackend(CpuBackend):
    """Two-ended branching with the one-machine bound, or the paper's bound at the front."""

    def __init__(
        self,
        times: np.ndarray,
        branching: Branching = Branching.MIN_GAP,
        paper: bool = False,
        batch: int = DEFAULT_BATCH,
        most_room: int | None = None,
        scale: Scale | None = None,
    ) -> None:
        jobs, machines = times.shape
        self.times, self.paper, self.scale = times, paper, scale or Scale()
        self.horizon = longest_makespan(times)
        layout = makespan_layout(jobs, machines, lane_bytes(self.horizon))
        self._bare_work = 60 + jobs * machines * layout.lane // 16
        branching = Branching.FORWARD if paper else branching
        tables = makespan_tables(times, layout.lane, paper)
        self._control, self.stride = tables.control, _STRIDE_BLOCKS * VECTOR_BYTES // layout.lane
        super().__init__(STEPS, tables, layout, branching, batch, most_room)
        self.steer(branching)

    def steer(self, rule: int, look_up: LookUp | None = None, in_bytes: bool = False) -> None:
        """`in_bytes` is for two ends and no look-up: see idle_bytes.py."""
        super().steer(rule, look_up)
        self._control[[LOOK_UP, SIFT, READER_AT, IN_BYTES]] = *self._look_up[:3], in_bytes
        self.node_work = self._bare_work + self._look_up.work

    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        records = self.layout.records(headers, bounds, orders)
        front = _completions(self.times, orders, headers[:, HEAD])
        back = _completions(self.times[:, ::-1], orders[:, ::-1], headers[:, TAIL])
        rest = self.layout.free_jobs(records) @ self.times
        self.layout.states(records)[:] = np.hstack([front, back, rest])
        return records


def _completions(times: np.ndarray, orders: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The last row of C(j,k) for the first `lengths` jobs of each order."""
    through = times.cumsum(axis=1)
    before = through - times
    done = np.zeros((len(orders), times.shape[1]), np.int64)
    for position in range(lengths.max(initial=0)):
        rows = np.flatnonzero(lengths > position)
        jobs = orders[rows, position]
        done[rows] = through[jobs] + np.maximum.accumulate(done[rows] - before[jobs], axis=1)
    return done
