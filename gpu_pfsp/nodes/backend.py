"""One thread's means of expanding nodes on the CPU, for any space."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.jit.simd.vectors import aligned
from gpu_pfsp.nodes.block import block_for
from gpu_pfsp.nodes.expansion import Engine, Steps, expansion_with
from gpu_pfsp.nodes.protocol import Branching, Step
from gpu_pfsp.nodes.record import Layout, Records

# A step stops when its children fill this much, so that it works inside the second-level cache.
_STEP_BYTES = 96 * 1024


class LookUp(NamedTuple):
    """How to read a table of bounds. The kernels are addresses, or 0."""

    kernel: int = 0  # raises the bounds of a block's children
    sift: int = 0  # drops children by their own rows
    reader: int = 0  # the address that both take first
    owner: object = None  # of the memory that it reads
    work: int = 0  # for each node


class CpuBackend(ABC):
    """`expand` depends on its arguments alone, so an estimate may throw its children away."""

    name = "cpu"
    stride = 0

    def __init__(
        self,
        steps: Steps,
        tables: Any,
        layout: Layout,
        branching: Branching,
        batch: int,
        most_room: int | None,
    ) -> None:
        self.layout, self.branching, self.batch = layout, branching, batch
        self.most_room = max(layout.jobs, most_room or max(_STEP_BYTES // layout.size, 256))
        children = aligned((self.most_room, layout.size), np.uint8)
        self._kernel = expansion_with(steps)
        self._engine = Engine(tables, block_for(layout, branching), children)
        self._look_up = LookUp()

    def steer(self, rule: int, look_up: LookUp | None = None) -> None:
        """From now on, let this rule stand in for MIN_GAP, and read the table of this look-up."""
        self._engine.block.rule[0] = rule if self.branching == Branching.MIN_GAP else self.branching
        self._look_up = look_up or LookUp()

    @property
    def compiled(self) -> tuple[Callable[..., Any], Any]:
        return self._kernel, self._engine

    def expand(self, stack: Records, top: int, count: int, room: int, limit: int) -> Step:
        return Step(*self._kernel(self._engine, stack, top, count, room, limit, count))

    def root(self) -> Records:
        return self.restore(*self.layout.root_fields())

    @abstractmethod
    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        """As `HostBackend.restore`."""
