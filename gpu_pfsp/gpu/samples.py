"""The nodes with which a GPU is checked. Each has survivors, so that pruning it would show."""

import bisect
from collections.abc import Iterator

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.twins import most_urgent
from gpu_pfsp.nodes.children import children_of, folded
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import PREFIX_LENGTH, SUFFIX_LENGTH, Records

_LEVELS = 6, 64  # the fewest and the most that are sampled
_LAST_LEVELS = 3  # that are always among them
_MOST_BYTES = 10**8  # of one node's children on each of those levels
_RANDOM_ROOTS = 16  # tried at a depth that a dive does not reach


class Samples:
    """Each node is an array of one record. Their own bounds are 0, so that no limit drops them."""

    def __init__(self, host: HostBackend, ends: int) -> None:
        self.host, self.ends, self.no_limit = host, ends, host.max_cost + 1
        self._rng = np.random.default_rng(0)

    def survivors(self, node: Records, limit: int) -> list[Records]:
        """At each end, whichever the rule would choose."""
        return [
            children_of(self.host, folded(self.host.layout, node, end), limit)
            for end in range(self.ends)
        ]

    def lives(self, node: Records, limit: int) -> bool:
        """Either end covers every order, so one without survivors lets a GPU drop the node."""
        return all(map(len, self.survivors(node, limit)))

    def tightest_limit(self, node: Records) -> int:
        """The least under which the node lives."""
        bounds = self.host.layout.bounds
        least = max(int(bounds(each).min()) for each in self.survivors(node, self.no_limit)) + 1
        if self.lives(node, least):  # A table of columns drops children without raising a bound.
            return least
        limits = range(least, self.no_limit)
        return least + bisect.bisect(limits, False, key=lambda limit: self.lives(node, limit))

    def levels(self) -> list[list[Records]]:
        """One or two living nodes at each sampled depth. There are none only if the root is dead.

        They come from a dive. Where that ends or skips a level, it goes on from a subproblem.
        """
        levels = [[self.host.root()]]
        if not self.lives(levels[0][0], self.no_limit):
            return []
        for depth in self._depths():
            found: list[Records] = []
            for node in self._candidates(levels[-1], depth):
                found += [node] * self.lives(node, self.no_limit)
                if len(found) == 2:
                    break
            if not found:
                raise ResourceError(f"the self-check found no node of depth {depth} to compare")
            levels.append(found)
        return levels

    def at_the_deadline(self) -> list[Records]:
        """The most urgent job alone, from its latest start and from one tick later."""
        if (urgent := most_urgent(self.host)) is None:
            return []
        free = (np.arange(self.host.layout.jobs) == urgent[0])[None]

        def too_late(start: int) -> bool:
            return not self.lives(self.host.roots_of(free, start), self.no_limit)

        first = bisect.bisect(range(urgent[1]), False, key=too_late)
        return [self.host.roots_of(free, start) for start in range(max(first - 1, 0), first + 1)]

    def _depths(self) -> list[int]:
        jobs = self.host.layout.jobs
        count = np.clip(_MOST_BYTES // (jobs * self.host.layout.size), *_LEVELS)
        spread = np.linspace(0, jobs - 1, count).astype(int).tolist()
        return sorted({*spread, *range(max(jobs - _LAST_LEVELS, 0), jobs)} - {0})

    def _candidates(self, above: list[Records], depth: int) -> Iterator[Records]:
        """The children of the level above, best first and then at random. Then subproblems."""
        host, layout = self.host, self.host.layout
        parents = np.concatenate(above)
        if layout.depths(parents)[0] < depth - 1:
            parents = self._subproblems(parents[:1], depth - 1)
        children = children_of(host, parents, self.no_limit)
        best = layout.bounds(children).argsort(kind="stable")
        layout.bounds(children)[:] = 0
        for index in (*best[:1], *self._rng.permutation(best[1:])[:_RANDOM_ROOTS]):
            yield children[index : index + 1].copy()
        if len(children):
            yield self._subproblems(children[:1], depth)
        for _ in range(_RANDOM_ROOTS):
            root = self._subproblems(host.root(), depth)
            if self.ends > 1 and depth > 1:  # A pruned table, which may bar its set, is not read.
                layout.headers(root)[:, [PREFIX_LENGTH, SUFFIX_LENGTH]] = 1, depth - 1
            yield root

    def _subproblems(self, node: Records, depth: int) -> Records:
        """The root of some of the node's free jobs, with the others counted at the growing end."""
        layout = self.host.layout
        free = layout.free_jobs(node)
        free[0, self._rng.permutation(np.flatnonzero(free))[layout.jobs - depth :]] = False
        root = self.host.roots_of(free)
        if not layout.headers(node)[0, SUFFIX_LENGTH]:
            layout.headers(root)[:, [PREFIX_LENGTH, SUFFIX_LENGTH]] = depth, 0
        return root
