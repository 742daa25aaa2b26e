"""Which activities each thread has, and their shares of its time. One serves every model."""

import functools
import math
import time
from collections.abc import Iterator

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.parameters import (
    CLOSING_TIME,
    DEFAULT_BATCH,
    FEWEST_BEAM_JOBS,
    MOST_SIDE_BYTES,
    MOST_SIDE_SHARE,
    SIDE_SHARE,
    Part,
)
from gpu_pfsp.search.heuristics.beam import Beam, beam_capacity, beam_layout
from gpu_pfsp.search.heuristics.beams import Beams
from gpu_pfsp.search.heuristics.greedy import IteratedGreedy
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.probes.subproblems import SubproblemProbes
from gpu_pfsp.search.probes.whole_tree import Probes
from gpu_pfsp.search.run.activity import Shares
from gpu_pfsp.search.run.current_table import CurrentTable
from gpu_pfsp.search.run.tree_share import Counted, TreeShare
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.search.tree.walker import Walker, dive_records
from gpu_pfsp.spaces.protocol import Space


class Strategy:
    def __init__(self, space: Space, options: Options) -> None:
        self.space, self.options = space, options
        self.tables = CurrentTable(self.space)
        self._chains: list[IteratedGreedy] = []
        self._threads = 1
        self._side_memory = 0  # for each thread's beam, and as much again for the probes

    def backend(self, in_tree: bool = True) -> HostBackend:
        """A new CPU backend. Until `tables` attaches it, it reads no table or two-machine bound."""
        return self.space.backend(self.options.batch or DEFAULT_BATCH, in_tree)

    def first_floor(self) -> int:
        """No schedule's objective is lower."""
        return self.space.scale.objective(self.space.first_floor())

    def reserve(self, spare: int, threads: int) -> int:
        """Claim memory for other things than the stacks, out of what the cap leaves spare."""
        self._threads = threads
        tables = self.space.reserve(spare, self.options.all_optimal)
        tables += self.tables.reserve(spare - tables, threads)
        if self.options.heuristic != "none":
            each = int((spare - tables) * SIDE_SHARE) // (threads + 1)
            self._side_memory = min(each, MOST_SIDE_BYTES)
        return tables + self._side_memory * (threads + 1)

    @property
    def opened(self) -> bool:
        """Whether NEH has made the first schedule. The walkers and a node limit wait for that."""
        return not self._chains or any(chain.opened for chain in self._chains)

    @property
    def probes_help(self) -> bool:
        """Whether the whole tree is probed."""
        wanted = self.options.heuristic != "none" and Part.PROBES not in self.options.without
        return wanted and self.space.effort.probes > 0

    @functools.cached_property
    def _closing(self) -> float:
        """From this time on a proof is unlikely, and the floor is what a result will show.

        The clock starts at the first turn. A search with a node limit must repeat, and has none.
        """
        options = self.options
        if options.time_limit is None or options.node_limit is not None:
            return math.inf
        return time.perf_counter() + (1 - CLOSING_TIME) * options.time_limit

    def shares(self, thread: int, walk: TreeWalk) -> Shares:
        """This thread's activities, the walk among them, each with its weight at the moment."""
        if self.options.heuristic == "none":
            return [(walk, lambda: 1)]
        space, tree, seeds = self.space, walk.tree, (self.options.seed, thread)
        chain = IteratedGreedy(space, tree.incumbent, *seeds)
        self._chains.append(chain)
        backend = self.tables.attach(self.backend(in_tree=False))
        division = TreeShare(walk, backend, space.machines, *seeds)
        if space.effort.side or Part.TIME_SHARING in self.options.without:
            division.fix(space.effort.side or 0.5)
        only_neh = Part.GREEDY in self.options.without

        def share(weight: float) -> float:
            return weight * division.side() * self.opened

        def probing(probes: Probes | SubproblemProbes) -> float:
            side = MOST_SIDE_SHARE if time.perf_counter() > self._closing else division.side()
            return space.effort.probes * probes.useful * side * self.opened

        beams = self._beams(tree, seeds)
        greedy = space.effort.greedy if beams else 1
        shares: Shares = [
            (chain, lambda: greedy * division.side() * (not (only_neh and self.opened))),
            (walk, lambda: (1 - division.side()) * self.opened),
        ]
        if beams:
            shares.append((beams, lambda: share(1 if only_neh else 1 - greedy)))
        for probes in self._probes(tree, thread):
            shares.append((probes, functools.partial(probing, probes)))
        for each in space.activities(tree.incumbent, *seeds):
            shares.append((each, functools.partial(lambda own: share(own.weight), each)))
        return [(Counted(activity, division), weight) for activity, weight in shares]

    def _beams(self, tree: Tree, seeds: tuple[int, int]) -> Beams | None:
        space, without = self.space, self.options.without
        capacity = beam_capacity(beam_layout(space), self._side_memory)
        if space.layout.jobs < FEWEST_BEAM_JOBS or capacity < 1 or space.effort.greedy == 1:
            return None
        aims = space.effort.aims and Part.AIMED_BEAMS not in without
        return (
            None
            if Part.BEAMS in without
            else Beams(tree, space, Beam(space, capacity), aims, *seeds)
        )

    def _probes(self, tree: Tree, thread: int) -> Iterator[Probes | SubproblemProbes]:
        """The first thread probes the whole tree, and the last one its subproblems."""
        space, memory, without = self.space, self._side_memory // 2, self.options.without
        if space.effort.probes and memory > dive_records(space.layout.jobs) * space.layout.size:
            if thread == 0 and self.probes_help:
                backend = self.tables.attach(self.backend(in_tree=False))
                yield Probes(tree, Walker(backend, memory))
            last = thread == self._threads - 1 and Part.SUBPROBLEM_PROBES not in without
            if last and (chains := space.subproblem_chains()):
                yield SubproblemProbes(tree, Walker(self.backend(in_tree=False), memory), chains)
