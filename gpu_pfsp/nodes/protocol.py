"""What the walker asks of a backend."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, Protocol

import numpy as np

from gpu_pfsp.nodes.record import Layout, Records
from gpu_pfsp.nodes.scale import Scale


class Branching(IntEnum):
    """How a node chooses the end at which it grows. A remaining tie goes to the front.

    A survivor is a child whose bound is below the limit. All sums are exact.
    """

    FORWARD = 0  # always the front
    MIN_BRANCH = 1  # fewer survivors; then the larger sum of all children's bounds
    MIN_MIN = 2  # the least bound of both ends occurs less often; then fewer survivors
    MIN_GAP = 3  # the smaller sum of `limit - bound` over the survivors
    BACKWARD = 4  # always the back


class Expansion(NamedTuple):
    """What one call of `expand` did to the stack."""

    base: int  # the records from here to `top` are new
    top: int
    nodes: int  # how many nodes had their children bounded
    leaves: int  # how many of the new records are complete schedules


class Steered(NamedTuple):
    """How a CPU backend bounds and branches at the moment. A GPU follows it."""

    rule: int
    source: Any  # None, or a table of columns or Johnson's bound, whose `look_up()` reads it
    cpu_only: bool  # whether it also prunes by something that no GPU has, such as dominance


class HostBackend(Protocol):
    """One thread's means of expanding nodes on the CPU. It defines the tree for a GPU too."""

    name: str
    layout: Layout
    batch: int  # the most nodes in one step
    stride: int  # if not 0, a step is fastest depth first, this many nodes at a time
    most_room: int  # the most children from one step; at least the number of jobs
    max_cost: int  # no schedule costs more
    scale: Scale

    @property
    def node_work(self) -> int:
        """About how many processor cycles one node keeps the thread busy."""

    @property
    def steered(self) -> Steered:
        """It changes when a subset table comes or goes."""

    @property
    def compiled(self) -> tuple[Callable[..., Any], Any]:
        """`expand` as a compiled function and its first argument."""

    def expand(self, stack: Records, top: int, count: int, room: int, limit: int) -> Expansion:
        """Replace nodes among `stack[top - count : top]` by their children bounded below `limit`.

        Parents are served from the top down for as long as their children fit in `room` records,
        and the others stay on the stack. Children come in the order of their parents, then of
        their jobs. A parent whose own bound has reached `limit` is dropped and not counted.
        The caller keeps `jobs <= room <= most_room`, has `room` rows spare above `top`, and passes
        a `limit` of at most `max_cost + 1`.
        """

    def root(self) -> Records:
        """The node with every job free."""

    def restore(self, headers: np.ndarray, bounds: np.ndarray, orders: np.ndarray) -> Records:
        """Whole records from the fields that do not depend on the width of a lane."""

    def roots_of(self, free: np.ndarray, start: int = 0) -> Records:
        """A root for each row of free jobs, with the machines ready at `start`.

        The other jobs count as a suffix that takes no time.
        """
