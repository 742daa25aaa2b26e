"""The strategy for plain makespan."""

import numpy as np

from gpu_pfsp.heuristics.beam import Beam, beam_capacity, beam_layout
from gpu_pfsp.heuristics.greedy import IteratedGreedy
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH, Branching
from gpu_pfsp.search.improve.beams import Beams
from gpu_pfsp.search.improve.probes import Probes
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.activity import Shares
from gpu_pfsp.search.run.tree_share import Counted, TreeShare
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.search.tree.walker import Walker, dive_records
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend

_RULES = {
    "auto": Branching.MIN_GAP,
    "forward": Branching.FORWARD,
    "min-branch": Branching.MIN_BRANCH,
    "min-min": Branching.MIN_MIN,
}
_FEWEST_BEAM_JOBS = 25  # with fewer, iterated greedy finds the optimum at once
_MOST_SIDE_MEMORY = 256 << 20
_PROBE_PART = 0.4


class PlainStrategy:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.times, self.options = problem.instance.ticks.times, options
        self._chains: list[IteratedGreedy] = []
        self._side_memory = 0  # for each thread's beam, and as much again for the probes

    def backend(self) -> MakespanBackend:
        options = self.options
        paper, batch = options.bound == "paper", options.batch or DEFAULT_BATCH
        return MakespanBackend(self.times, _RULES[options.branching], paper, batch)

    def floor(self) -> int:
        through = self.times.cumsum(axis=1)
        heads, tails = through - self.times, through[:, -1:] - through
        by_machine = heads.min(axis=0) + self.times.sum(axis=0) + tails.min(axis=0)
        return int(np.max([*by_machine, through.max()]))

    def reserve(self, spare: int, threads: int) -> int:
        if self.options.heuristic == "none" or self.options.bound == "paper":
            return 0
        self._side_memory = min(spare // 2 // (threads + 1), _MOST_SIDE_MEMORY)
        return self._side_memory * (threads + 1)

    @property
    def opened(self) -> bool:
        return not self._chains or any(chain.opened for chain in self._chains)

    def shares(self, thread: int, walk: TreeWalk) -> Shares:
        if self.options.heuristic == "none":
            return [(walk, lambda: 1)]
        tree, model, seeds = walk.tree, self.backend(), (self.options.seed, thread)
        jobs, machines = self.times.shape
        chain = IteratedGreedy(self.times, model.layout.lane, tree.incumbent, *seeds)
        self._chains.append(chain)
        balance = TreeShare(walk, model, *seeds)

        def share(part: float) -> float:
            return part * balance.side() * self.opened

        beams, probes = self._beams(tree, model, seeds), None if thread else self._probes(walk)
        greedy = 1 if beams is None else 0.3 if jobs < 4 * machines else 0.05
        shares: Shares = [
            (chain, lambda: greedy * balance.side()),
            (walk, lambda: (1 - balance.side()) * self.opened),
        ]
        if beams:
            shares.append((beams, lambda: share(1 - greedy)))
        if probes:
            shares.append((probes, lambda: share(_PROBE_PART * probes.useful)))
        return [(Counted(activity, balance), weight) for activity, weight in shares]

    def _beams(self, tree: Tree, model: MakespanBackend, seeds: tuple[int, int]) -> Beams | None:
        layout = beam_layout(self.times, model.layout.lane)
        capacity = beam_capacity(layout, self._side_memory)
        if len(self.times) < _FEWEST_BEAM_JOBS or capacity < 1:
            return None
        return Beams(tree, Beam(self.times, layout, capacity), *seeds)

    def _probes(self, walk: TreeWalk) -> Probes | None:
        layout = walk.walker.layout
        if self._side_memory <= dive_records(layout.jobs) * layout.size:
            return None
        return Probes(walk.tree, Walker(walk.walker.backend, self._side_memory))
