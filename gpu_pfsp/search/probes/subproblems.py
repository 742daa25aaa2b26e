"""Probes of a part of the jobs, where leaving the others out can only lower the cost.

If only the jobs due early decide the value, the whole tree must still order all the others before
its back end says anything. A part has its back end where it matters. The space gives chains of ever
larger parts. The smallest part that has no known schedule below the cutoff gets the most work.
"""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.search.tree.shared import Tree
from gpu_pfsp.search.tree.walker import Walker

_FIRST_BUDGET, _START_WORK, _PIECE = 4_000_000, 100_000, 2_000_000
_MOST_TRIED = 8  # parts of one chain, at one cutoff and budget


class PartProbes:
    """An activity."""

    def __init__(self, tree: Tree, walker: Walker, chains: list[Records]) -> None:
        self._tree, self._walker, self._chains = tree, walker, chains
        # Each part has a schedule of this cost, so it can lift the floor no higher.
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
        tree, budget = self._tree, _FIRST_BUDGET
        stride, proved_by = max(1, (tree.limit - tree.floor) // 8), (0, 0)
        while True:
            cutoff = min(tree.floor + stride, tree.side_limit)
            chain, part = proved_by
            lifted = yield from self._probe(chain, part, cutoff, budget)
            for rank in range(_MOST_TRIED):
                for chain in range(len(self._chains)):
                    if not lifted:
                        part, lifted = yield from self._try_rank(chain, rank, cutoff, budget)
                        proved_by = (chain, part) if lifted else proved_by
            if lifted:
                stride += 1 + stride // 4
            else:
                stride, budget = max(1, (cutoff - tree.floor) // 3), budget * 3 // 2
            yield _START_WORK

    def _try_rank(
        self, chain: int, rank: int, cutoff: int, budget: int
    ) -> Generator[int, None, tuple[int, bool]]:
        """Probe the open part of this rank, and again for as long as it turns out to be closed."""
        ceilings = self._ceilings[chain]
        while (part := int(ceilings.searchsorted(cutoff)) + rank * (rank + 3) // 4) < len(ceilings):
            lifted = yield from self._probe(chain, part, cutoff, budget // (1 + rank))
            if ceilings[part] >= cutoff:
                return part, lifted
        return 0, False

    def _probe(self, chain: int, part: int, cutoff: int, budget: int) -> Generator[int, None, bool]:
        """Returns whether the floor has reached the cutoff."""
        tree, walker, ceilings = self._tree, self._walker, self._ceilings[chain]

        def close(leaves: Records) -> int:
            least = int(walker.layout.bounds(leaves).min())
            np.minimum(ceilings[: part + 1], least, out=ceilings[: part + 1])
            return 0

        walker.restart(self._chains[chain][part : part + 1])
        while ceilings[part] >= cutoff > tree.floor and budget > 0:
            work = walker.advance(cutoff, close, min(budget, _PIECE))[1] + _START_WORK
            if not walker.top and ceilings[part] >= cutoff:
                tree.exhausted(cutoff, 0)
            budget -= work
            yield work
        return tree.floor >= min(cutoff, tree.side_limit)
