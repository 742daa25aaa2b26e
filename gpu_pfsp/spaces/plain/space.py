"""The space of plain makespan, as the search sees it. spaces/protocol.py describes each method."""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from gpu_pfsp.nodes.branching import MIN_SLACK
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import Branching, HostBackend
from gpu_pfsp.nodes.record import Records, lane_bytes
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.parameters import (
    DEFAULT_BATCH,
    PAPER_EFFORT,
    PLAIN_ROUNDS,
    SLACK_RULE_JOBS,
    Part,
    Parts,
    plain_effort,
    staged_share,
)
from gpu_pfsp.spaces.bounds.subsets.kinds import subset_tables_for
from gpu_pfsp.spaces.heuristics.beam_guides.fitted import FITTED
from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import path_weights
from gpu_pfsp.spaces.heuristics.beam_guides.staged import staged_weights
from gpu_pfsp.spaces.plain.backend import PlainBackend, longest_makespan
from gpu_pfsp.spaces.plain.bound import KERNELS
from gpu_pfsp.spaces.plain.bound_in_bytes import fits_bytes
from gpu_pfsp.spaces.plain.column_filter import compile_column_kernels
from gpu_pfsp.spaces.plain.data import plain_data, plain_layout
from gpu_pfsp.spaces.plain.insertion import best_move, insertion_data
from gpu_pfsp.spaces.protocol import BeamView, Moves, SubsetTable, WeightedActivity, Weights


class PlainSpace:
    def __init__(
        self,
        times: np.ndarray,
        branching: Branching = Branching.MIN_GAP,
        bound: str = "machine",
        scale: Scale | None = None,
        without: Parts = frozenset(),
        other_moves: Callable[[], Moves] | None = None,
    ) -> None:
        self.guides, self._without, self._other_moves = FITTED, without, other_moves
        self.times, self.branching, self._auto = times, branching, bound == "auto"
        self.paper = paper = bound == "paper"
        jobs, self.machines = times.shape
        self.max_cost, self.scale = longest_makespan(times), scale or Scale()
        self.layout = plain_layout(jobs, self.machines, lane_bytes(self.max_cost))
        self.effort = PAPER_EFFORT if paper else plain_effort(jobs, self.machines)

    def first_floor(self) -> int:
        through = self.times.cumsum(axis=1)
        heads, tails = through - self.times, through[:, -1:] - through
        by_machine = heads.min(axis=0) + self.times.sum(axis=0) + tails.min(axis=0)
        return int(np.max([*by_machine, through.max()]))

    def reserve(self, spare: int, keep_ties: bool) -> int:
        return 0

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> PlainBackend:
        return PlainBackend(self.times, self.branching, self.paper, batch, scale=self.scale)

    def steer_without_table(self, backend: HostBackend) -> None:
        slack = self._auto and len(self.times) in SLACK_RULE_JOBS
        rule = MIN_SLACK if slack and Part.SLACK_RULE not in self._without else Branching.MIN_GAP
        in_bytes = self._auto and self.branching == Branching.MIN_GAP
        in_bytes &= (
            fits_bytes(self.times, self.layout.lane) and Part.BYTE_BOUNDS not in self._without
        )
        cast(PlainBackend, backend).steer(rule, in_bytes=in_bytes)

    def forget(self) -> None:
        pass

    def subset_tables(self) -> Sequence[SubsetTable]:
        tree = self.times, self.layout, self.branching
        return subset_tables_for(*tree, compile_column_kernels, self._without) if self._auto else ()

    def moves(self) -> Moves:
        if self._other_moves:
            return self._other_moves()
        longest_first = np.argsort(-self.times.sum(axis=1), kind="stable")
        data = insertion_data(self.times, self.layout.lane)
        return Moves(best_move, data, longest_first, PLAIN_ROUNDS.for_time(self.times.mean()))

    def beam_view(self) -> BeamView:
        data, machines = plain_data(self.times, self.layout.lane), self.machines
        places = {"front_at": 0, "back_at": machines, "rest_at": 2 * machines}
        return BeamView(KERNELS, data, Branching.MIN_GAP, self.times, cell_work=4, **places)

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        if (
            rng.random() < staged_share(*self.times.shape)
            and Part.STAGED_BEAMS not in self._without
        ):
            return staged_weights(self.times, self.guides.staged, rng)
        return path_weights(self.times, self.guides.plain, rng)

    def subproblem_chains(self) -> list[Records]:
        return []

    def activities(self, incumbent: Incumbent, seed: int, thread: int) -> list[WeightedActivity]:
        return []
