"""The general space, as the search sees it. spaces/protocol.py describes each method."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import Branching, HostBackend
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import (
    DEFAULT_BATCH,
    DOMINANCE_SHARE,
    EXTRA_STEP,
    EXTRAS_EFFORT,
    FEW_SETS_EFFORT,
    LOOSE_EFFORT,
    MOST_DELAYED_JOBS,
    MOST_FORWARD_SETS,
    NEIGHBOUR_ROUNDS,
    PATH_ROUNDS,
    REPLAY_ROUNDS,
    SIZED_EFFORT,
    SIZED_ROUNDS,
    TIGHT_EFFORT,
    WEEK_EFFORT,
    WEEK_ROUNDS,
    Part,
)
from gpu_pfsp.spaces.bounds.longest_path import PathBounds
from gpu_pfsp.spaces.bounds.subsets.kinds import subset_tables_for
from gpu_pfsp.spaces.bounds.two_machines.gilmore_gomory import gilmore_gomory
from gpu_pfsp.spaces.equal_jobs import count_sets
from gpu_pfsp.spaces.general.activities import activities_for
from gpu_pfsp.spaces.general.backend import GeneralBackend
from gpu_pfsp.spaces.general.bound import KERNELS
from gpu_pfsp.spaces.general.column_filter import compile_column_kernels
from gpu_pfsp.spaces.general.insertion import by_replay, by_tails
from gpu_pfsp.spaces.general.precedence import allowed_order
from gpu_pfsp.spaces.general.shop import DEPARTURES, ENDS_AT
from gpu_pfsp.spaces.general.subproblems import subproblem_chains
from gpu_pfsp.spaces.general.tree import GeneralTree
from gpu_pfsp.spaces.heuristics.beam_guides.fitted import FITTED
from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import (
    least_delays,
    path_weights,
)
from gpu_pfsp.spaces.heuristics.beam_guides.sums import (
    rough_ends,
    sum_weights,
)
from gpu_pfsp.spaces.network.line import Line
from gpu_pfsp.spaces.protocol import BeamView, Moves, SubsetTable, WeightedActivity, Weights


class GeneralSpace:
    def __init__(self, tree: GeneralTree) -> None:
        network, arcs = tree.network, tree.network.forward
        self.tree, self.layout, self.scale = tree, tree.layout, tree.scale
        self.machines, self.max_cost = tree.shop.machines, network.max_cost
        held_up = arcs.blocking or bool((arcs.max_spans == arcs.spans)[arcs.visits].any())
        self._paired = held_up or arcs.setups is not None  # neighbours delay each other
        self._delays = least_delays(arcs) if self._paired else None
        self.guides, self.guide_name = FITTED, self._guide_name(held_up)

        self._back_at = (ENDS_AT + tree.shop.fields + DEPARTURES) * (tree.directions > 1)
        state = self.layout, ENDS_AT + DEPARTURES, self._back_at
        line = Line.of(network) if tree.auto else None
        self._paths = None if line is None else PathBounds(line, *state, tree.without)
        self._sized = self._paths is not None and self._paths.sized
        self._unbuffered = self._two_machines_without_buffer(line)

        self.equal_jobs = tree.equal_jobs
        few_sets = (
            bool(self.equal_jobs)
            and count_sets(self.equal_jobs, len(arcs.times)) <= MOST_FORWARD_SETS
        )
        one_end = few_sets and tree.branching == Branching.MIN_GAP
        self._rule = Branching.FORWARD if one_end else tree.branching
        tight = SIZED_EFFORT if self._sized else TIGHT_EFFORT
        self.effort = tight if network.has_mirror and not self._paired else LOOSE_EFFORT
        self._week = network.summed and (arcs.setups is not None or network.closed is not None)
        self.effort = WEEK_EFFORT if self._week else self.effort
        self.effort = EXTRAS_EFFORT if network.extras else self.effort
        self.effort = FEW_SETS_EFFORT if few_sets else self.effort

    def _two_machines_without_buffer(self, line: Line | None) -> tuple[int, list[list[int]]]:
        """Gilmore and Gomory's bound and order, or 0 and no order for any other shop."""
        arcs, problem = self.tree.network.forward, self.tree.network.problem
        simple = self.machines == 2 and arcs.visits.all() and (arcs.spans == arcs.times).all()
        wanted = (
            arcs.blocking or problem.no_wait
        ) and Part.JOHNSON_AT_ROOT not in self.tree.without
        if line is None or not (simple and wanted):
            return 0, []
        length, order = gilmore_gomory(arcs.times)
        return int(line.heads[0] + length + line.tails[1]), [order]

    def _guide_name(self, held_up: bool) -> str:
        network = self.tree.network
        if network.summed:
            return "flow_time" if network.problem.objective.has_every_job_late else "tardiness"
        if self._paired:
            return "blocking" if held_up else "setups"
        dated = np.count_nonzero(network.dates + network.forward.releases[:, 0])
        return "dated" if dated > self.layout.jobs / 2 else "plain"

    def first_floor(self) -> int:
        by_paths = self._paths.first_floor if self._paths else 0
        return max(self.tree.first_floor, by_paths, self._unbuffered[0])

    def first_orders(self) -> list[list[int]]:
        return self._unbuffered[1] or (self._paths.first_orders if self._paths else [])

    def reserve(self, spare: int, keep_ties: bool) -> int:
        """With two ends, few nodes share their free jobs, and dominance does not pay."""
        if self.tree.auto and self._rule not in (Branching.FORWARD, Branching.BACKWARD):
            return 0
        return self.tree.remember(int(spare * DOMINANCE_SHARE), keep_ties)

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> GeneralBackend:
        return GeneralBackend(self.tree, batch, in_tree=in_tree)

    def steer_without_table(self, backend: HostBackend) -> None:
        cast(GeneralBackend, backend).steer(
            self._rule, self._paths.look_up() if self._paths else None
        )

    def forget(self) -> None:
        self.tree.forget()

    def subset_tables(self) -> Sequence[SubsetTable]:
        """Only columns. Under set-ups they are true, but say too little to pay."""
        tree, network, arcs = self.tree, self.tree.network, self.tree.network.forward
        hold = network.has_mirror and network.problem.constraints.all(lambda each: each.only_delays)
        if not self.tree.auto or not hold or arcs.setups is not None:
            return ()
        return subset_tables_for(
            arcs.times,
            self.layout,
            tree.branching,
            compile_column_kernels,
            tree.without,
            arcs.blocking,
        )

    def moves(self) -> Moves:
        tree, network, jobs = self.tree, self.tree.network, self.layout.jobs
        given = tree.shop, jobs, network.max_cost, tree.cell_work, tree.precedence
        first, time = self._first_order(), float(network.forward.times.mean())
        if network.has_mirror:
            unpaired = SIZED_ROUNDS if self._sized else PATH_ROUNDS
            rounds = (NEIGHBOUR_ROUNDS if self._paired else unpaired).for_time(time)
            return Moves(by_tails.best_move, by_tails.insertion_for(*given), first, rounds)
        rounds = (WEEK_ROUNDS if self._week else REPLAY_ROUNDS).for_time(self._typical_change(time))
        return Moves(by_replay.best_move, by_replay.replay_for(*given), first, rounds)

    def _typical_change(self, time: float) -> float:
        """Of the cost, by one move. In a blend it is the last part that is to be improved."""
        network, problem = self.tree.network, self.tree.network.problem
        part, setups = problem.objective.parts[-1][0], network.forward.setups
        weight = max(float(part.weights(problem.instance.ticks).mean()), 1)
        if part.is_weighted_tardiness:
            return time * weight * min(self.layout.jobs / 2, MOST_DELAYED_JOBS)
        if part.is_late_count:
            return weight
        if part.is_setup_time:
            return 0 if setups is None else EXTRA_STEP * float(setups.sum(axis=0).std())
        return time * (EXTRA_STEP if network.extras else 1)

    def _first_order(self) -> np.ndarray:
        """Urgent jobs first. Among equals, short ones for a sum and long ones for a maximum."""
        network, arcs = self.tree.network, self.tree.network.forward
        totals = arcs.spans.sum(axis=1)
        length = totals / np.maximum(network.weights, 0.01) if network.summed else -totals
        start, urgency = arcs.earliest[:, -1] - totals, arcs.sinks.max(axis=1)
        if network.summed and network.problem.objective.has_every_job_late:
            return allowed_order(arcs.precedence, np.lexsort((start + length, -urgency)))
        due = network.dates if network.summed else -network.dates
        due = due + (network.extras.late_dates if network.extras else 0)
        return allowed_order(arcs.precedence, np.lexsort((length, start, due, -urgency)))

    def beam_view(self) -> BeamView:
        tree, shop = self.tree, self.tree.shop
        data = tree.data(for_beam=True)
        return BeamView(
            steps=KERNELS,
            data=data,
            branching=tree.branching,
            times=tree.holds if tree.directions > 1 else tree.network.forward.times,
            front_at=ENDS_AT + DEPARTURES,
            back_at=self._back_at,
            rest_at=ENDS_AT + tree.directions * shop.fields,
            cell_work=(tree.cell_work + 2 * (tree.directions > 1)) * tree.directions
            + 12 * len(data.relaxations) // shop.machines,
        )

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        network, guide = self.tree.network, getattr(self.guides, self.guide_name)
        if not network.summed:
            return path_weights(network.forward.times, guide, rng, self._delays)
        order = self._first_order() if best is None else best
        return sum_weights(network, rough_ends(network, order), guide, rng)

    def subproblem_chains(self) -> list[Records]:
        return subproblem_chains(self.backend(in_tree=False))

    def activities(self, incumbent: Incumbent, seed: int, thread: int) -> list[WeightedActivity]:
        return activities_for(self.tree, incumbent, seed, thread)
