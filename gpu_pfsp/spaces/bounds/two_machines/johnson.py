"""Johnson's bound (Johnson 1954, Mitten 1959, Lageweg, Lenstra and Rinnooy Kan 1978).

Keep machines k < l, and let those between them be a lag. The best order for that pair has first the
jobs that are shorter on k than on l, by rising time on k plus lag, and then the others, by falling
time on l plus lag. Its length, with the head of k and the tail of l, is a bound. A path that turns
from k to l runs down one job, so this sees a job that is large on every machine.
"""

from functools import cached_property

import numpy as np

from gpu_pfsp.parameters import (
    MOST_ROOT_PAIR_CELLS,
    SIZED_CORRELATION,
    SIZED_GAIN,
)
from gpu_pfsp.spaces.network.line import Line


class Johnson:
    """The pairs of machines of one line, with the best first. Arrays are [pair] or [pair, job].

    If there are too many, only those are kept on which the longest job makes the longest path.
    """

    def __init__(self, line: Line) -> None:
        self.line = line
        first, last = _promising_pairs(line, max(1, MOST_ROOT_PAIR_CELLS // len(line.times)))
        both = (line.visits[:, first] & line.visits[:, last]).T
        on_first, on_last = line.times[:, first].T * both, line.times[:, last].T * both
        reach = (line.starts[:, last] - line.starts[:, first]).T * both  # start to start
        later = on_first >= on_last
        orders = np.lexsort([np.where(later, on_first - on_last - reach, reach), later])

        def in_order(values: np.ndarray) -> np.ndarray:
            return np.take_along_axis(values, orders, axis=1)

        gains = in_order(on_first - on_last)
        turns = gains.cumsum(axis=1) - gains + in_order(reach)
        lengths = on_last.sum(axis=1) + turns.max(axis=1, where=in_order(both), initial=0)
        bounds = (line.heads[first] + lengths + line.tails[last]) * both.any(axis=1)
        best = (-bounds).argsort(kind="stable")
        self.first, self.last, self.orders = first[best], last[best], orders[best]
        self.bound = int(bounds.max(initial=0))

    @cached_property
    def pays_in_nodes(self) -> bool:
        """Whether jobs differ in size so much that the one-machine bound is blind.

        They do if a job that is long on one machine tends to be long on the others, or if
        Johnson's bound is far above the one-machine bound.
        """
        times = self.line.times.astype(float)
        others = times.shape[1] - 1
        spread, together = times.var(axis=0).sum(), times.sum(axis=1).var()
        correlated = together > (1 + SIZED_CORRELATION * others) * spread
        gain = self.bound - self.line.one_machine_bound
        return bool(others and (correlated or gain > SIZED_GAIN * others * times.mean()))


def _promising_pairs(line: Line, most: int) -> tuple[np.ndarray, np.ndarray]:
    first, last = np.triu_indices(line.times.shape[1], 1)
    if len(first) <= most:
        return first, last
    starts, half = line.starts[line.times.sum(axis=1).argmax()], line.times.sum(axis=0) / 2
    paths = (line.heads + half - starts)[first] + (starts + half + line.tails)[last]
    best = (-paths).argsort(kind="stable")[:most]
    return first[best], last[best]
