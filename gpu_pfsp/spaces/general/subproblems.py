"""*Subproblems*: the jobs due first, or released last, which may decide a longest path alone."""

import numpy as np

from gpu_pfsp.nodes.record import SUFFIX_LENGTH, Records
from gpu_pfsp.parameters import MOST_SUBPROBLEMS
from gpu_pfsp.spaces.general.backend import GeneralBackend
from gpu_pfsp.spaces.general.shop import ENDS_AT


def subproblem_chains(backend: GeneralBackend) -> list[Records]:
    """Chains of roots with ever more jobs. The others count as placed, and take no time.

    There are none where leaving a job out could make the others later, as under set-ups.
    """
    tree, layout, arcs = backend.tree, backend.layout, backend.tree.network.forward
    constraints = tree.network.problem.constraints
    if tree.directions == 1 or not constraints.all(lambda each: each.has_no_shortcuts):
        return []
    chains = []
    for dates in (tree.network.dates, arcs.releases[:, 0]):
        steps = np.unique(dates)[:0:-1]
        steps = steps[:: len(steps) // MOST_SUBPROBLEMS + 1]
        if len(steps):
            free, roots = dates >= steps[:, None], backend.root().repeat(len(steps), axis=0)
            bits = np.packbits(free, axis=1, bitorder="little")
            roots[:, layout.free_at : layout.free_at + bits.shape[1]] = bits
            layout.headers(roots)[:, SUFFIX_LENGTH] = layout.jobs - free.sum(axis=1)
            layout.states(roots)[:, ENDS_AT + tree.directions * tree.shop.fields :] = (
                free @ tree.holds
            )
            chains.append(roots)
    return chains
