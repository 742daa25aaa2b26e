"""The best children of a level by their guide, kept as they stream by."""

from typing import NamedTuple

import numpy as np
from numba import float32

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at

_HALVINGS = 30


class Shortlist(NamedTuple):
    guides: np.ndarray
    places: np.ndarray  # parent << 17 | job << 1 | end
    bounds: np.ndarray
    bar: np.ndarray  # one value: a guide must be below it to enter


@inline
def trim(shortlist: Shortlist, count: int, keep: int) -> None:
    """Keep about the best `keep` of `count` entries, in their order, and lower the bar."""
    guides = at(shortlist.guides, 0)
    places, bounds = at(shortlist.places, 0), at(shortlist.bounds, 0)
    low = high = guides[0]
    for i in range(count):
        low, high = min(low, guides[i]), max(high, guides[i])
    sure = 0  # how many are below `low`; more than `keep` are at most `high`
    for _ in range(_HALVINGS):
        middle, under = float32((low + high) / 2), 0
        for i in range(count):
            under += guides[i] < middle
        if under > keep:
            high = middle
        else:
            low, sure = middle, under
            if sure >= keep - keep // 32:
                break
    kept, doubtful = 0, keep - sure
    for i in range(count):
        guide = guides[i]
        guides[kept], places[kept], bounds[kept] = guide, places[i], bounds[i]
        lucky = (guide >= low) & (guide <= high) & (doubtful > 0)
        doubtful -= lucky
        kept += (guide < low) | lucky
    at(shortlist.bar, 0)[0] = low
