"""Which nodes a GPU gets where the CPU prunes more than it does, as under dominance.

Its tree below a node may then be far larger than the CPU's, and nobody knows by how much. So it
only *borrows* nodes: the host keeps them as they were, and takes them back unfinished when the loan
is overdue or a CPU thread runs out of work. The CPU thus never inherits a node of the larger tree.
"""

import time

import numpy as np

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import LOAN_SECONDS
from gpu_pfsp.search.tree.walker import Walker


class Loans:
    """It lends nodes from some depth on, and finds the least depth at which loans end in time."""

    def __init__(self, jobs: int) -> None:
        self.seconds = 0.0  # that the device has spent on the current loan
        self._depth = self._jobs = jobs
        self._next_loan = 0.0

    @property
    def overdue(self) -> bool:
        return self.seconds >= LOAN_SECONDS

    def rest(self) -> None:
        """A thread has waited for the loan. The tree may be near its end, where that recurs."""
        self._next_loan = time.perf_counter() + LOAN_SECONDS

    def lend(self, walker: Walker, most: int) -> Records:
        """Take them from the top of the walker's stack. There may be none."""
        if time.perf_counter() < self._next_loan:
            return walker.open_nodes[:0]
        step = 1 + self._jobs // 50
        self._depth += step if self.overdue else -step if self.seconds < LOAN_SECONDS / 4 else 0
        self._depth, self.seconds = min(max(self._depth, 0), self._jobs), 0.0
        deep = walker.layout.depths(walker.open_nodes) >= self._depth
        deep[np.flatnonzero(deep)[:-most]] = False
        return walker.take_where(deep)
