"""*Subproblems*: the jobs due first, or released last, which may decide a longest path alone."""

import numpy as np

from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import MOST_SUBPROBLEMS
from gpu_pfsp.spaces.general.backend import GeneralBackend


def subproblem_chains(backend: GeneralBackend) -> list[Records]:
    """Chains of roots with ever more jobs. The others count as placed, and take no time.

    There are none where leaving a job out could make the others later, as under set-ups.
    """
    tree, arcs = backend.tree, backend.tree.network.forward
    constraints = tree.network.problem.constraints
    if tree.directions == 1 or not constraints.all(lambda each: each.has_no_shortcuts):
        return []
    chains = []
    for dates in (tree.network.dates, arcs.releases[:, 0]):
        steps = np.unique(dates)[:0:-1]
        steps = steps[:: len(steps) // MOST_SUBPROBLEMS + 1]
        if len(steps):
            chains.append(backend.roots_of(dates >= steps[:, None]))
    return chains
