"""The space of any model but plain makespan."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH, HostBackend
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.spaces.bounds.subsets.kinds import tables_for
from gpu_pfsp.spaces.general.activities import specialists_for
from gpu_pfsp.spaces.general.backend import ShopBackend
from gpu_pfsp.spaces.general.bound import STEPS
from gpu_pfsp.spaces.general.insertion import by_replay
from gpu_pfsp.spaces.general.insertion import by_tails
from gpu_pfsp.spaces.general.precedence import allowed_order
from gpu_pfsp.spaces.general.shop import FRONT, ROWS
from gpu_pfsp.spaces.general.subproblems import part_chains
from gpu_pfsp.spaces.general.tree import ShopTree
from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import (
    BLOCKING,
    DATED,
    SETUPS,
    PathGuide,
    least_delays,
    path_weights,
)
from gpu_pfsp.spaces.heuristics.beam_guides.sums import (
    FLOW_TIME,
    TARDINESS,
    rough_ends,
    sum_weights,
)
from gpu_pfsp.spaces.protocol import (
    BeamView,
    BoundTable,
    Effort,
    Moves,
    Rounds,
    Specialist,
    Weights,
)


class ConstrainedSpace:
    def __init__(self, tree: ShopTree, bound: str = "machine") -> None:
        self._auto = bound == "auto"
        self.tree, self.layout, self.scale = tree, tree.layout, tree.scale
        self.machines, self.horizon = tree.shop.machines, tree.model.horizon
        course = tree.model.forward
        held_up = course.blocking or bool((course.waits == course.gaps)[course.visits].any())
        self._paired = held_up or course.setups is not None  # neighbours delay each other
        dated = np.count_nonzero(tree.model.dates + course.opens[:, 0]) > len(course.times) / 2
        unpaired = DATED if dated else PathGuide()
        self.path_guide = BLOCKING if held_up else SETUPS if self._paired else unpaired
        self._delays = least_delays(course) if self._paired else None
        self.sum_guide = FLOW_TIME if tree.model.problem.objective == "flowtime" else TARDINESS
        tight = tree.model.has_mirror and not self._paired
        self.effort = Effort(greedy=0.3, probes=0.5 if tight else 0.05, aims=tight)

    def floor(self) -> int:
        return self.tree.least_cost

    def reserve(self, spare: int, keep_ties: bool) -> int:
        return self.tree.remember(spare // 2, keep_ties)

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> ShopBackend:
        return ShopBackend(self.tree, batch, in_tree=in_tree)

    def sharpen(self, backend: HostBackend) -> None:
        cast(ShopBackend, backend).steer(self.tree.branching)

    def forget(self) -> None:
        self.tree.forget()

    def bound_tables(self) -> Sequence[BoundTable]:
        """Under set-ups the columns are true, but say too little to pay."""
        model, course = self.tree.model, self.tree.model.forward
        if not (self._auto and model.has_mirror and course.visits.all() and course.setups is None):
            return ()
        return tables_for(course.times, self.layout, self.tree.branching, course)

    def moves(self) -> Moves:
        tree, model, jobs = self.tree, self.tree.model, self.layout.jobs
        parts = tree.shop, jobs, model.horizon, tree.cell_work, tree.precedence
        time = max(float(model.forward.times.mean()), 1e-9)
        if model.has_mirror:
            rounds = Rounds(
                0.07 * time, 2, 8 if self._paired else 3, 0.3 * self._paired, not self._paired
            )
            return Moves(by_tails.best_move, by_tails.insertion_for(*parts), self._first_order(), rounds)
        scale = max(float(model.weights.mean()), 1) * min(jobs / 2, 10) if model.summed else 1
        rounds = Rounds(0.16 * time * scale, 2, 8, 0.3, False)
        return Moves(by_replay.best_move, by_replay.replay_for(*parts), self._first_order(), rounds)

    def _first_order(self) -> np.ndarray:
        """Urgent jobs first. Among equals, short ones for a sum and long ones for a maximum."""
        model, course = self.tree.model, self.tree.model.forward
        totals = course.gaps.sum(axis=1)
        length = totals / np.maximum(model.weights, 0.01) if model.summed else -totals
        start, urgency = course.earliest[:, -1] - totals, course.sinks.max(axis=1)
        if model.problem.objective == "flowtime":
            return allowed_order(course.precedence, np.lexsort((start + length, -urgency)))
        due = model.dates if model.summed else -model.dates
        return allowed_order(course.precedence, np.lexsort((length, start, due, -urgency)))

    def beam_view(self) -> BeamView:
        tree, shop = self.tree, self.tree.shop
        tables = tree.tables(for_beam=True)
        return BeamView(
            steps=STEPS,
            tables=tables,
            branching=tree.branching,
            times=tree.holds if tree.rows > 1 else tree.model.forward.times,
            front_at=ROWS + FRONT,
            back_at=(ROWS + shop.fields + FRONT) * (tree.rows > 1),
            rest_at=ROWS + tree.rows * shop.fields,
            cell_work=(tree.cell_work + 2 * (tree.rows > 1)) * tree.rows
            + 12 * len(tables.relaxations) // shop.machines,
        )

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        model = self.tree.model
        if not model.summed:
            return path_weights(model.forward.times, self.path_guide, rng, self._delays)
        order = self._first_order() if best is None else best
        return sum_weights(model, rough_ends(model, order), self.sum_guide, rng)

    def part_chains(self) -> list[Records]:
        return part_chains(self.backend(in_tree=False))

    def specialists(self, incumbent: Incumbent, seed: int, thread: int) -> list[Specialist]:
        return [*specialists_for(self.tree.model.problem, incumbent, seed, thread)]
