"""The bounds on a longest path that see large jobs, put together for a space."""

from functools import cached_property

import numpy as np

from gpu_pfsp.nodes.backend import LookUp
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.parameters import MOST_LARGE_JOB_JOBS, Part, Parts
from gpu_pfsp.spaces.bounds.large_job.bound import MOST_COST, LargeJobBound
from gpu_pfsp.spaces.bounds.two_machines.in_nodes import JohnsonInNodes
from gpu_pfsp.spaces.bounds.two_machines.johnson import Johnson
from gpu_pfsp.spaces.network.line import Line


class PathBounds:
    """`front_at` and `back_at` are the fields of a state at which each end's departures begin."""

    def __init__(
        self, line: Line, layout: Layout, front_at: int, back_at: int, without: Parts
    ) -> None:
        self.line, self._state, self._without = line, (layout, front_at, back_at), without
        self.johnson = Johnson(line)
        self.sized = self.johnson.pays_in_nodes  # whether the jobs differ in size
        if self.sized and Part.JOHNSON_IN_NODES not in without:
            self.in_nodes.compile()  # now, while a signal can still stop the compiler safely
        jobs, machines = len(line.times), int(line.visits.all(axis=0).sum())
        longest = int((line.job_heads + line.job_tails).max()) + int(line.times.sum())
        wanted = self.sized and Part.LARGE_JOB_BOUND not in without and machines > 2
        fits = 1 < jobs <= MOST_LARGE_JOB_JOBS and longest < MOST_COST
        self.large_job = LargeJobBound(line, *self._state) if wanted and fits else None

    @property
    def first_floor(self) -> int:
        johnson = 0 if Part.JOHNSON_AT_ROOT in self._without else self.johnson.bound
        return max(johnson, self.large_job.at_root if self.large_job else 0)

    @property
    def first_orders(self) -> list[list[int]]:
        """Johnson's order for the best pair, where that is the best for the whole line."""
        machines = self.line.times.shape[1]
        if machines > 2 or Part.JOHNSON_AT_ROOT in self._without:
            return []
        return self.johnson.orders[:1].tolist() or [list(range(len(self.line.times)))]

    @cached_property
    def split_order(self) -> np.ndarray | None:
        """A good order to start a heuristic from, if the bound around one job gives one."""
        wanted = self.large_job and Part.SPLIT_START not in self._without
        return self.large_job.split_order() if self.large_job and wanted else None

    @cached_property
    def in_nodes(self) -> JohnsonInNodes:
        return JohnsonInNodes(self.johnson, *self._state)

    def look_up(self) -> LookUp | None:
        """What the nodes of one backend or beam have from the start, if anything."""
        wanted = self.sized and Part.JOHNSON_IN_NODES not in self._without
        johnson = self.in_nodes.look_up() if wanted else None
        if self.large_job is None:
            return johnson
        (kernel, around), johnson = self.large_job.for_one_backend(), johnson or LookUp()
        owner, work = (johnson.owner, around), johnson.work + self.large_job.work
        return johnson._replace(owner=owner, work=work, large_job=kernel, around=around.address)
