"""Probes of *subproblems*: some of the jobs, where leaving the others out can only lower the cost.

If only the jobs that are due early decide the value, the whole tree must still order all the others
before its back end says anything. A subproblem has its back end where it matters. The space gives
chains of ever larger ones. The smallest with no known schedule below the cutoff gets the most work.
"""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import FIRST_SUBPROBLEM_WORK, MOST_SUBPROBLEMS_TRIED
from gpu_pfsp.search.tree.shared import Tree
from gpu_pfsp.search.tree.walker import Walker

_START_WORK, _PIECE = 100_000, 2_000_000


class SubproblemProbes:
    """An activity that raises the floor by a stride, which grows only with success."""

    def __init__(self, tree: Tree, walker: Walker, chains: list[Records]) -> None:
        self._tree, self._walker, self._chains = tree, walker, chains
        # Each subproblem has a schedule of this cost, so it can lift the floor no higher.
        self._ceilings = [np.full(len(chain), tree.nothing) for chain in chains]
        self._pieces = self._lift()

    @property
    def useful(self) -> bool:
        floor = self._tree.floor
        return floor < self._tree.side_limit and any(each[-1] > floor for each in self._ceilings)

    def step(self, work: int) -> int:
        spent = 0
        while spent < work and self.useful:
            spent += next(self._pieces)
        return max(spent, min(work, 1))

    def _lift(self) -> Iterator[int]:
        tree, budget = self._tree, FIRST_SUBPROBLEM_WORK
        stride, proved_by = max(1, (tree.limit - tree.floor) // 8), (0, 0)
        while True:
            cutoff = min(tree.floor + stride, tree.side_limit)
            chain, index = proved_by
            lifted = yield from self._probe(chain, index, cutoff, budget)
            for rank in range(MOST_SUBPROBLEMS_TRIED):
                for chain in range(len(self._chains)):
                    if not lifted:
                        index, lifted = yield from self._try_rank(chain, rank, cutoff, budget)
                        proved_by = (chain, index) if lifted else proved_by
            if lifted:
                stride += 1 + stride // 4
            else:
                stride, budget = max(1, (cutoff - tree.floor) // 3), budget * 3 // 2
            yield _START_WORK

    def _try_rank(
        self, chain: int, rank: int, cutoff: int, budget: int
    ) -> Generator[int, None, tuple[int, bool]]:
        """Probe the `rank`-th open subproblem of a chain, with growing steps between the ranks.

        One is open while it has no known schedule below the cutoff. If one is found, try the next.
        """
        ceilings = self._ceilings[chain]
        while (index := int(ceilings.searchsorted(cutoff)) + rank * (rank + 3) // 4) < len(
            ceilings
        ):
            lifted = yield from self._probe(chain, index, cutoff, budget // (1 + rank))
            if ceilings[index] >= cutoff:
                return index, lifted
        return 0, False

    def _probe(
        self, chain: int, index: int, cutoff: int, budget: int
    ) -> Generator[int, None, bool]:
        """Returns whether the floor has reached the cutoff."""
        tree, walker, ceilings = self._tree, self._walker, self._ceilings[chain]

        def close(leaves: Records) -> int:
            least = int(walker.layout.bounds(leaves).min())
            np.minimum(ceilings[: index + 1], least, out=ceilings[: index + 1])
            return 0

        walker.restart(self._chains[chain][index : index + 1])
        while ceilings[index] >= cutoff > tree.floor and budget > 0:
            work = walker.advance(cutoff, close, min(budget, _PIECE))[1] + _START_WORK
            if not walker.top and ceilings[index] >= cutoff:
                tree.exhausted(cutoff, 0)
            budget -= work
            yield work
        return tree.floor >= min(cutoff, tree.side_limit)
