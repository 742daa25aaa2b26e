"""The space of plain makespan: a longest path with nothing switched on."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from gpu_pfsp.nodes.branching import MIN_ROOM
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH, Branching, HostBackend
from gpu_pfsp.nodes.record import Records, lane_bytes
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.spaces.bounds.subsets.kinds import tables_for
from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import PathGuide, path_weights
from gpu_pfsp.spaces.heuristics.beam_guides.staged import staged_weights
from gpu_pfsp.spaces.plain.backend import MakespanBackend, longest_makespan
from gpu_pfsp.spaces.plain.bound import STEPS
from gpu_pfsp.spaces.plain.bound_in_bytes import fits_bytes
from gpu_pfsp.spaces.plain.data import makespan_layout, makespan_tables
from gpu_pfsp.spaces.plain.insertion import best_move, insertion_tables
from gpu_pfsp.spaces.protocol import (
    BeamView,
    BoundTable,
    Effort,
    Moves,
    Rounds,
    Specialist,
    Weights,
)

_ROOM_JOBS = range(25, 150)  # elsewhere MIN_ROOM saves fewer nodes than it costs


def _staged_share(jobs: int, machines: int) -> float:
    """Of a beam's passes. The more jobs there are for each machine, the more the bound says."""
    return 0 if machines <= 20 else 1 if jobs <= 10 * machines else 0.5


def _effort_for(jobs: int, machines: int) -> Effort:
    """On a long line with few jobs the bound is far off, and neither aims nor probes gain much."""
    tight = machines <= 30 or jobs >= 6 * machines
    greedy = 0.05 if jobs >= min(4 * machines, 150) else 0.3 if tight or jobs < 60 else 0.1
    return Effort(greedy, probes=0.4 if tight else 0.05, aims=tight)


class PlainSpace:
    def __init__(
        self,
        times: np.ndarray,
        branching: Branching = Branching.MIN_GAP,
        bound: str = "machine",
        scale: Scale | None = None,
    ) -> None:
        self.times, self.branching, self._auto = times, branching, bound == "auto"
        self.paper = paper = bound == "paper"
        jobs, self.machines = times.shape
        self.horizon, self.scale = longest_makespan(times), scale or Scale()
        self.layout = makespan_layout(jobs, self.machines, lane_bytes(self.horizon))
        self.effort = Effort(1, 0, False) if paper else _effort_for(jobs, self.machines)

    def floor(self) -> int:
        through = self.times.cumsum(axis=1)
        heads, tails = through - self.times, through[:, -1:] - through
        by_machine = heads.min(axis=0) + self.times.sum(axis=0) + tails.min(axis=0)
        return int(np.max([*by_machine, through.max()]))

    def reserve(self, spare: int, keep_ties: bool) -> int:
        return 0

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> MakespanBackend:
        return MakespanBackend(self.times, self.branching, self.paper, batch, scale=self.scale)

    def sharpen(self, backend: HostBackend) -> None:
        room = self._auto and len(self.times) in _ROOM_JOBS
        in_bytes = self._auto and self.branching == Branching.MIN_GAP
        in_bytes &= fits_bytes(self.times, self.layout.lane)
        rule = MIN_ROOM if room else Branching.MIN_GAP
        cast(MakespanBackend, backend).steer(rule, in_bytes=in_bytes)

    def forget(self) -> None:
        pass

    def bound_tables(self) -> Sequence[BoundTable]:
        return tables_for(self.times, self.layout, self.branching) if self._auto else ()

    def moves(self) -> Moves:
        longest_first = np.argsort(-self.times.sum(axis=1), kind="stable")
        rounds = Rounds(max(0.07 * float(self.times.mean()), 1e-9), 2, 2, 0.0, True)
        return Moves(
            best_move, insertion_tables(self.times, self.layout.lane), longest_first, rounds
        )

    def beam_view(self) -> BeamView:
        tables, machines = makespan_tables(self.times, self.layout.lane), self.machines
        return BeamView(STEPS, tables, Branching.MIN_GAP, self.times, 0, machines, 2 * machines, 4)

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        if rng.random() < _staged_share(*self.times.shape):
            return staged_weights(self.times, rng)
        return path_weights(self.times, PathGuide(), rng)

    def part_chains(self) -> list[Records]:
        return []

    def specialists(self, incumbent: Incumbent, seed: int, thread: int) -> list[Specialist]:
        return []
