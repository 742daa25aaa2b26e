"""A *line*: what the bounds on a longest path keep of a problem, with or without constraints.

It has the times, the least waits between them, and when each job can begin and must be through.
All that it leaves out only delays a schedule.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.spaces.network.network import Network


@dataclass(frozen=True)
class Line:
    """Arrays are [job, machine], and in units of the cost."""

    visits: np.ndarray
    times: np.ndarray  # 0 without a visit
    starts: np.ndarray  # from the job's first start, if it never waits longer than it must
    job_heads: np.ndarray  # the earliest start
    job_tails: np.ndarray  # the least that the cost exceeds the completion

    @classmethod
    def of_times(cls, times: np.ndarray) -> "Line":
        ends = times.cumsum(axis=1)
        return cls(
            np.ones(times.shape, bool), times, ends - times, ends - times, ends[:, -1:] - ends
        )

    @classmethod
    def of(cls, network: Network) -> "Line | None":
        """None unless the cost is a longest path, which the constraints can only lengthen."""
        arcs, problem = network.forward, network.problem
        kept = problem.constraints.all(lambda each: each.only_delays or each.name == "skips")
        if not (kept and problem.objective.is_longest_path):
            return None
        through = arcs.spans.cumsum(axis=1)
        starts = through - arcs.spans
        tails = through[:, -1:] - starts - arcs.times + network.dates[:, None]
        return cls(arcs.visits, arcs.times, starts, arcs.earliest[:, :-1], tails)

    @cached_property
    def heads(self) -> np.ndarray:
        """[machine]: no job starts there earlier."""
        return self._least(self.job_heads)

    @cached_property
    def tails(self) -> np.ndarray:
        """[machine]: the cost exceeds every completion there by at least this."""
        return self._least(self.job_tails)

    @cached_property
    def one_machine_bound(self) -> int:
        return int((self.heads + self.times.sum(axis=0) + self.tails).max())

    def _least(self, values: np.ndarray) -> np.ndarray:
        return values.min(axis=0, where=self.visits, initial=NEVER) * self.visits.any(axis=0)
