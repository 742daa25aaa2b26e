"""What a machine must pay in set-ups to reach each set of jobs, such as a family.

Every set gets a cost, so that no set-up is shorter than the costs of the sets that it enters. An
order of some jobs enters each set that has one of them, unless the job before them is in it too.
"""

import numpy as np

from gpu_pfsp.parameters import MOST_GROUPED_JOBS

_ROUNDS, _SQUARINGS = 5, 3


def entry_costs(setups: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """For a matrix [before, after], each cost with the jobs of its set.

    This is the dual ascent for an arborescence. Sets that reach each other at no cost become one.
    """
    costs, sets = setups.copy(), np.arange(len(setups))
    found: list[tuple[int, np.ndarray]] = []
    for _ in range(_ROUNDS):
        if len(costs) < 2:
            break
        np.fill_diagonal(costs, 2**62)
        least = costs.min(axis=0)
        costs -= least
        found += [(int(least[each]), np.flatnonzero(sets == each)) for each in least.nonzero()[0]]
        if len(costs) > MOST_GROUPED_JOBS:
            break
        reaches = (costs == 0) | np.eye(len(costs), dtype=bool)
        for _ in range(_SQUARINGS):
            reaches = reaches.astype("f4") @ reaches.astype("f4") > 0
        merged = np.unique((reaches & reaches.T).argmax(axis=1), return_inverse=True)[1]
        order = merged.argsort(kind="stable")
        firsts = merged[order].searchsorted(np.arange(merged.max() + 1))
        costs = np.minimum.reduceat(np.minimum.reduceat(costs[order], firsts)[:, order], firsts, 1)
        sets = merged[sets]
    return found
