"""The CPU backend for plain makespan."""

from collections.abc import Sequence

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES
from gpu_pfsp.nodes.backend import CpuBackend
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import PREFIX_LENGTH, SUFFIX_LENGTH, Records, lane_bytes
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.parameters import DEFAULT_BATCH, PLAIN_STRIDE_BLOCKS
from gpu_pfsp.spaces.network.paths import latest_ends, next_completions
from gpu_pfsp.spaces.plain.bound import KERNELS
from gpu_pfsp.spaces.plain.data import (
    plain_data,
    plain_layout,
)


def longest_makespan(times: np.ndarray) -> int:
    """No order takes longer, and no sum in the kernels is larger."""
    return latest_ends(times)[-1]


class PlainBackend(CpuBackend):
    """Two-ended branching with the one-machine bound, or the paper's bound at the front."""

    def __init__(
        self,
        times: np.ndarray,
        branching: Branching = Branching.MIN_GAP,
        paper: bool = False,
        batch: int = DEFAULT_BATCH,
        most_room: int | None = None,
        scale: Scale | None = None,
        equal_jobs: Sequence[Sequence[int]] = (),
    ) -> None:
        jobs, machines = times.shape
        self.times, self.paper, self.scale = times, paper, scale or Scale()
        self.equal_jobs = equal_jobs
        self.max_cost = longest_makespan(times)
        layout = plain_layout(jobs, machines, lane_bytes(self.max_cost))
        self._bare_work = 60 + jobs * machines * layout.lane // 16
        branching = Branching.FORWARD if paper else branching
        data = plain_data(times, layout.lane, paper, equal_jobs)
        self.stride = PLAIN_STRIDE_BLOCKS * VECTOR_BYTES // layout.lane
        super().__init__(KERNELS, data, layout, branching, batch, most_room)
        self.steer(branching)

    @property
    def node_work(self) -> int:
        return self._bare_work + self._look_up.work

    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        records = self.layout.records(headers, bounds, orders)
        front = _completions(self.times, orders, headers[:, PREFIX_LENGTH])
        back = _completions(self.times[:, ::-1], orders[:, ::-1], headers[:, SUFFIX_LENGTH])
        rest = self.layout.free_jobs(records) @ self.times
        self.layout.states(records)[:] = np.hstack([front, back, rest])
        return records

    def roots_of(self, free: np.ndarray, start: int = 0) -> Records:
        records, machines = self.layout.roots_of(free), self.times.shape[1]
        states = self.layout.states(records)
        states[:, :machines], states[:, 2 * machines :] = start, free @ self.times
        return records


def _completions(times: np.ndarray, orders: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The last row of C(j,k) for the first `lengths` jobs of each order."""
    done = np.zeros((len(orders), times.shape[1]), np.int64)
    for position in range(lengths.max(initial=0)):
        rows = np.flatnonzero(lengths > position)
        done[rows] = next_completions(done[rows], times[orders[rows, position]])
    return done
