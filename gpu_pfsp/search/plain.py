"""The strategy for plain makespan."""

import numpy as np

from gpu_pfsp.backends.cpu.makespan import DEFAULT_BATCH, MakespanBackend
from gpu_pfsp.backends.protocol import Branching
from gpu_pfsp.heuristics.greedy import IteratedGreedy
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.strategy import Shares
from gpu_pfsp.search.tree import TreeWalk

_RULES = {
    "auto": Branching.MIN_GAP,
    "forward": Branching.FORWARD,
    "min-branch": Branching.MIN_BRANCH,
    "min-min": Branching.MIN_MIN,
}


class PlainStrategy:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.times, self.options = problem.instance.ticks.times, options
        self._chains: list[IteratedGreedy] = []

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
        return 0

    @property
    def opened(self) -> bool:
        return not self._chains or any(chain.opened for chain in self._chains)

    def shares(self, thread: int, walk: TreeWalk) -> Shares:
        if self.options.heuristic == "none":
            return [(walk, lambda: 1)]
        incumbent = walk.tree.incumbent
        chain = IteratedGreedy(
            self.times, walk.walker.layout.lane, incumbent, self.options.seed, thread
        )
        self._chains.append(chain)
        return [(chain, lambda: 0.1), (walk, lambda: self.opened)]
