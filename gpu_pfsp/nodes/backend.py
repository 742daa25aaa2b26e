"""One thread's means of expanding nodes on the CPU, for any space."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.jit.simd.vectors import aligned
from gpu_pfsp.nodes.block import block_for
from gpu_pfsp.nodes.expansion import Engine, SpaceKernels, expansion_with
from gpu_pfsp.nodes.protocol import Branching, Expansion, Steered
from gpu_pfsp.nodes.record import Layout, Records
from gpu_pfsp.parameters import PLAIN_STEP_BYTES


class LookUp(NamedTuple):
    """A subset table or Johnson's bound, for one backend. The first three are addresses, or 0."""

    kernel: int = 0  # raises the bounds of a block's children
    child_filter: int = 0  # a kernel that drops the children whose own rows reach the limit
    reader: int = 0  # the struct that both take first
    owner: object = None  # keeps alive the memory that they read
    work: int = 0  # for each node
    large_job: int = 0  # the kernel of the bound around one job, and its struct
    around: int = 0
    source: Any = None  # what all backends share of the table or bound: see `Steered`

    def write(self, steering: "Steering") -> None:
        steering.look_up, steering.child_filter = self.kernel, self.child_filter
        steering.reader, steering.large_job, steering.around = (
            self.reader,
            self.large_job,
            self.around,
        )


class Steering:
    """What `steer` tells a space's compiled code. It is a struct: see jit/structs.py."""

    look_up: int  # these five as in `LookUp`
    child_filter: int
    reader: int
    large_job: int
    around: int
    equal_jobs: int  # the address of the kernel that bars them, or 0
    extra_bounds: int  # the address of the kernel for the extras of a sum, or 0, and its struct
    extra_tables: int
    at_back: int  # whether the tree grows at the back alone
    in_bytes: int  # whether bounds may be computed in bytes


class CpuBackend(ABC):
    """`expand` depends on its arguments alone, so an estimate may throw its children away."""

    name = "cpu"
    stride = 0

    def __init__(
        self,
        steps: SpaceKernels,
        data: Any,
        layout: Layout,
        branching: Branching,
        batch: int,
        most_room: int | None,
    ) -> None:
        self.layout, self.branching, self.batch = layout, branching, batch
        self.most_room = max(layout.jobs, most_room or max(PLAIN_STEP_BYTES // layout.size, 256))
        children = aligned((self.most_room, layout.size), np.uint8)
        self._kernel = expansion_with(steps)
        self._engine = Engine(data, block_for(layout, branching), children)
        self._look_up, self._steered = LookUp(), Steered(branching, None, False)

    def steer(self, rule: int, look_up: LookUp | None = None, in_bytes: bool = False) -> None:
        """From now on, choose ends by this rule, and read the subset table of this look-up.

        A branching rule that the user chose stays. `in_bytes` is for two ends and no look-up.
        """
        self._engine.block.rule[0] = rule if self.branching == Branching.MIN_GAP else self.branching
        self._look_up = look_up = look_up or LookUp()
        steering = self._engine.data.steering
        look_up.write(steering)
        steering.in_bytes = in_bytes
        steering.at_back = self._engine.block.rule[0] == Branching.BACKWARD
        self._steered = Steered(
            int(self._engine.block.rule[0]), look_up.source, bool(look_up.large_job)
        )

    @property
    def steered(self) -> Steered:
        return self._steered

    @property
    def compiled(self) -> tuple[Callable[..., Any], Any]:
        return self._kernel, self._engine

    def expand(self, stack: Records, top: int, count: int, room: int, limit: int) -> Expansion:
        return Expansion(*self._kernel(self._engine, stack, top, count, room, limit, count))

    def root(self) -> Records:
        return self.restore(*self.layout.root_fields())

    @abstractmethod
    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        """As `HostBackend.restore`."""

    @abstractmethod
    def roots_of(self, free: np.ndarray, start: int = 0) -> Records:
        """As `HostBackend.roots_of`."""
