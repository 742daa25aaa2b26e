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
    SIZED_EFFORT,
    SIZED_ROUNDS,
    SLACK_RULE_JOBS,
    Part,
    Parts,
    plain_effort,
    staged_share,
)
from gpu_pfsp.spaces.bounds.longest_path import PathBounds
from gpu_pfsp.spaces.bounds.subsets.kinds import subset_tables_for
from gpu_pfsp.spaces.equal_jobs import equal_rows
from gpu_pfsp.spaces.heuristics.beam_guides.fitted import FITTED
from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import path_weights
from gpu_pfsp.spaces.heuristics.beam_guides.staged import staged_weights
from gpu_pfsp.spaces.network.line import Line
from gpu_pfsp.spaces.plain.backend import PlainBackend, longest_makespan
from gpu_pfsp.spaces.plain.bound import KERNELS
from gpu_pfsp.spaces.plain.bound_in_bytes import fits_bytes
from gpu_pfsp.spaces.plain.column_filter import compile_column_kernels
from gpu_pfsp.spaces.plain.data import plain_data, plain_layout
from gpu_pfsp.spaces.plain.equal_jobs import compile_bar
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
        self.equal_jobs = equal_rows(times) if self._auto and Part.EQUAL_JOBS not in without else []
        if self.equal_jobs:
            compile_bar(self.layout)  # now, while a signal can still stop the compiler safely
        self._line = Line.of_times(times)
        self._paths = (
            PathBounds(self._line, self.layout, 0, self.machines, without) if self._auto else None
        )
        self._sized = self._paths if self._paths and self._paths.sized else None
        self.effort = SIZED_EFFORT if self._sized else self.effort

    def first_floor(self) -> int:
        longest_job = int(self.times.sum(axis=1).max())
        return max(
            self._line.one_machine_bound, longest_job, self._paths.first_floor if self._paths else 0
        )

    def first_orders(self) -> list[list[int]]:
        return self._paths.first_orders if self._paths else []

    def reserve(self, spare: int, keep_ties: bool) -> int:
        return 0

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> PlainBackend:
        return PlainBackend(
            self.times,
            self.branching,
            self.paper,
            batch,
            scale=self.scale,
            equal_jobs=self.equal_jobs,
        )

    def steer_without_table(self, backend: HostBackend) -> None:
        slack = self._auto and len(self.times) in SLACK_RULE_JOBS
        rule = MIN_SLACK if slack and Part.SLACK_RULE not in self._without else Branching.MIN_GAP
        in_bytes = self._auto and self.branching == Branching.MIN_GAP
        in_bytes &= (
            fits_bytes(self.times, self.layout.lane) and Part.BYTE_BOUNDS not in self._without
        )
        look_up = self._paths.look_up() if self._paths else None
        rule = Branching.MIN_GAP if look_up else rule
        in_bytes &= not look_up and not self.equal_jobs
        cast(PlainBackend, backend).steer(rule, look_up, in_bytes)

    def forget(self) -> None:
        pass

    def subset_tables(self) -> Sequence[SubsetTable]:
        if (paths := self._paths) is None:
            return ()
        johnson = None if paths.sized else lambda: paths.in_nodes
        tree = self.times, self.layout, self.branching
        return subset_tables_for(*tree, compile_column_kernels, self._without, johnson=johnson)

    def moves(self) -> Moves:
        if self._other_moves:
            return self._other_moves()
        data, split = (
            insertion_data(self.times, self.layout.lane),
            self._sized and self._sized.split_order,
        )
        rounds = (SIZED_ROUNDS if self._sized else PLAIN_ROUNDS).for_time(self.times.mean())
        if isinstance(split, np.ndarray):
            return Moves(best_move, data, split, rounds, skips_neh=True)
        return Moves(best_move, data, np.argsort(-self.times.sum(axis=1), kind="stable"), rounds)

    def beam_view(self) -> BeamView:
        data, machines = (
            plain_data(self.times, self.layout.lane, False, self.equal_jobs),
            self.machines,
        )
        look_up = self._paths.look_up() if self._paths else None
        if look_up:
            look_up.write(data.steering)
        cell_work = 4 + (look_up.work * 32 // self.layout.lane // self.times.size if look_up else 0)
        places = {"front_at": 0, "back_at": machines, "rest_at": 2 * machines}
        return BeamView(
            KERNELS,
            data,
            Branching.MIN_GAP,
            self.times,
            cell_work=cell_work,
            owner=look_up,
            **places,
        )

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        if self._sized:
            return path_weights(self.times, self.guides.sized, rng)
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
