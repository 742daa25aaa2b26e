"""A model of a mid-range GPU, for `bench.with_card`. Nothing here is a measurement of one.

Its nodes are really expanded, on the CPU, with exactly the rule and the bounds of the kernels. Its
clock advances by those nodes times the instructions that `bench.kernel_cost` counted for one.
"""

import json
import math
from collections.abc import Callable, Iterator
from types import SimpleNamespace

import numpy as np

from bench.kernel_cost import COUNTS, look_up_of
from gpu_pfsp.gpu.look_ups import columns_of
from gpu_pfsp.gpu.stacks import Launch, Size
from gpu_pfsp.gpu.twins import program_for, reference_for
from gpu_pfsp.nodes.protocol import HostBackend, Steered
from gpu_pfsp.nodes.record import PREFIX_LENGTH, SUFFIX_LENGTH, Records
from gpu_pfsp.search.tree.walker import Walker

# 34 multiprocessors with four schedulers at 2.3 GHz, as an RTX 4060 Ti has. A fifth of that peak
# is assumed, since integer units take two cycles and the loads are not coalesced.
WARP_INSTRUCTIONS_PER_SECOND = 34 * 4 * 2.3e9 / 5
WARPS, BUS_BYTES_PER_SECOND = 2048, 10e9
LAUNCH_SECONDS, DEAL_SECONDS, DOWNLOAD_SECONDS, OPENING_SECONDS = 3e-4, 2e-3, 3e-3, 0.05
FILLING_SECONDS = 0.02  # After each deal the card runs at half its rate until it has lost this.
_STACKS, _STACK_BYTES = 16, 8 << 20  # that stand for those of all warps


def node_rate(model: str, backend: HostBackend, machines: int) -> float:
    """From the count for the nearest shape on sm_89, scaled up to a larger one."""

    def growth(row: dict[str, str]) -> float:
        return backend.layout.jobs * machines / math.prod(map(int, row["shape"].split("x")))

    rows = [row for row in json.loads(COUNTS.read_text()) if row["arch"] == "sm_89"]
    rows = [row for row in rows if (row["model"], row["look_up"]) == (model, look_up_of(backend))]
    row = min(rows, key=lambda row: abs(math.log(growth(row))))
    return WARP_INSTRUCTIONS_PER_SECOND / (row["instructions"] * max(1, growth(row)))


class ModelledStacks:
    """In the place of `DeviceStacks`."""

    size = Size(warps=_STACKS, capacity=0, batch=8 * WARPS)
    device = SimpleNamespace(use=lambda: None, release=lambda: None)

    def __init__(
        self,
        host: HostBackend,
        steered: Steered,
        rate_of: Callable[[HostBackend], float],
        spend: Callable[[float, int, bool], None],
    ) -> None:
        """`spend` gets the seconds of a call, its nodes, and whether the thread sleeps in it."""
        self._backend, self.layout = reference_for(host, steered), host.layout
        self.same_tree, self._rate, self._spend = (
            not steered.cpu_only,
            rate_of(self._backend),
            spend,
        )
        self.step_nodes = WARPS * program_for(self._backend).mapped.step_nodes
        columns = columns_of(self._backend)
        table_seconds = 3 * columns.rows.nbytes / BUS_BYTES_PER_SECOND if columns else 0
        self.opening_seconds = OPENING_SECONDS + table_seconds  # upload, read back and compare
        self._again = lambda: ModelledStacks(host, steered, rate_of, spend)
        self._walkers = [Walker(self._backend, _STACK_BYTES) for _ in range(_STACKS)]
        self._filling = 0.0

    def second_set(self) -> "ModelledStacks":
        return self._again()

    def deal(self, records: Records) -> None:
        for index, walker in enumerate(self._walkers):
            walker.top = 0
            walker.push(records[index::_STACKS])
        self._filling = FILLING_SECONDS
        self._spend(DEAL_SECONDS, 0, False)

    def launch(self, limit: int, steps: int) -> Launch:
        budget, nodes, leaves = steps * self.step_nodes, 0, list[Records]()

        def report(found: Records) -> int:
            leaves.append(found)
            return limit

        while nodes < budget and not leaves and any(walker.top for walker in self._walkers):
            for walker in self._walkers:
                if not walker.top and (rich := max(self._walkers, key=lambda w: w.top)).top > 1:
                    walker.push(rich.split(4096))
                if walker.top and not leaves:
                    nodes += walker.advance(limit, report, 2**60, budget // 64 + 1)[0]
        lost = min(self._filling, nodes / self._rate)
        self._filling -= lost
        self._spend(LAUNCH_SECONDS + nodes / self._rate + lost, nodes, True)
        least = min(walker.least_bound(limit) for walker in self._walkers)
        return Launch(nodes, self._parents(leaves), least, nodes >= budget)

    def download(
        self, limit: int, warps: range | None = None, take: bool = False
    ) -> Iterator[Records]:
        for walker in self._walkers[: _STACKS if warps is None else len(warps)]:
            self._spend(DOWNLOAD_SECONDS / _STACKS, 0, False)
            nodes = walker.open_nodes[self.layout.bounds(walker.open_nodes) < limit]
            walker.top *= not take
            if len(nodes):
                yield nodes

    def _parents(self, leaves: list[Records]) -> Records:
        """A card reports a schedule by the node above it. Only the best one matters here."""
        if not leaves:
            return self._backend.root()[:0]
        layout, found = self.layout, np.concatenate(leaves)
        best = found[layout.bounds(found).argmin()][None]
        lengths = layout.headers(best).copy()
        lengths[0, PREFIX_LENGTH if lengths[0, PREFIX_LENGTH] else SUFFIX_LENGTH] -= 1
        return self._backend.restore(lengths, np.zeros(1, int), layout.orders(best))
