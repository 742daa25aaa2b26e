"""The strategy for every problem but plain makespan."""

from gpu_pfsp.errors import InputError
from gpu_pfsp.heuristics.general.greedy import GeneralGreedy
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.activity import Shares
from gpu_pfsp.search.tree.shared import TreeWalk
from gpu_pfsp.spaces.general.backend import GeneralBackend, GeneralModel

_PLAIN_ONLY = "is for the makespan without constraints"
_PATIENCE = 10**6  # work for each operation and job, after which a better schedule is unlikely
_LEAST_WEIGHT, _MOST_WEIGHT = 0.05, 4.0  # of the heuristic, against 1 for the tree
_PROVABLE_JOBS = 20  # up to this size the tree gets at least half of the time


class GeneralStrategy:
    def __init__(self, problem: Problem, options: Options) -> None:
        if options.bound != "machine":
            raise InputError(f"bound {options.bound} {_PLAIN_ONLY}")
        if options.branching not in ("auto", "forward"):
            raise InputError(
                f"branching {options.branching} {_PLAIN_ONLY}: this model branches forward"
            )
        self.model, self.options = GeneralModel(problem), options
        self._chains: list[GeneralGreedy] = []

    def backend(self) -> GeneralBackend:
        return GeneralBackend(self.model, self.options.batch or DEFAULT_BATCH)

    def floor(self) -> int:
        return self.model.least_cost + self.model.data.offset

    def reserve(self, spare: int, threads: int) -> int:
        return self.model.remember(spare // 2, self.options.all_optimal)

    @property
    def opened(self) -> bool:
        return not self._chains or any(chain.opened for chain in self._chains)

    def shares(self, thread: int, walk: TreeWalk) -> Shares:
        if self.options.heuristic == "none":
            return [(walk, lambda: 1)]
        chain = GeneralGreedy(self.model, walk.tree.incumbent, self.options.seed, thread)
        self._chains.append(chain)
        jobs, machines = self.model.data.times.shape
        patience = _PATIENCE * jobs * jobs * machines
        most = min(max(1, jobs / _PROVABLE_JOBS) ** 2, _MOST_WEIGHT)

        def greedy_weight() -> float:
            """The longer nothing better has come, the more of the time goes to the proof."""
            hope = (patience + chain.improved_at) / (chain.work - chain.improved_at + 1)
            return min(max(hope, _LEAST_WEIGHT), most)

        return [(chain, greedy_weight), (walk, lambda: self.opened)]
