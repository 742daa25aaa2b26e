"""What a kind of problem gives to the search: its backend, its first bound, and its heuristics."""

from typing import Protocol

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.activity import Shares
from gpu_pfsp.search.tree.shared import TreeWalk


class Strategy(Protocol):
    def backend(self) -> HostBackend:
        """A new CPU backend, for one thread."""

    def floor(self) -> int:
        """No schedule's objective is lower."""

    def reserve(self, spare: int, threads: int) -> int:
        """Claim memory for other things than the stacks, out of what the cap leaves spare."""

    def shares(self, thread: int, walk: TreeWalk) -> Shares:
        """This thread's activities, the walk among them, each with its weight at the moment."""

    @property
    def opened(self) -> bool:
        """Whether the first heuristic is through. The walkers and a node limit wait for that."""


def strategy_for(problem: Problem, options: Options) -> Strategy:
    if problem.plain:
        from gpu_pfsp.search.run.plain import PlainStrategy

        return PlainStrategy(problem, options)
    from gpu_pfsp.search.run.general import GeneralStrategy

    return GeneralStrategy(problem, options)
