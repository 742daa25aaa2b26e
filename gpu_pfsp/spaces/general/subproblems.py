"""Parts of the jobs that may decide a longest path alone: those due first, or released last."""

import numpy as np

from gpu_pfsp.nodes.record import TAIL, Records
from gpu_pfsp.spaces.general.backend import ShopBackend
from gpu_pfsp.spaces.general.shop import ROWS

_MOST_PARTS = 128


def part_chains(backend: ShopBackend) -> list[Records]:
    """Chains of roots with ever more jobs. The others count as placed, and take no time.

    There are none under set-ups, where a job can shorten the way between two others.
    """
    tree, layout, course = backend.tree, backend.layout, backend.tree.model.forward
    if tree.rows == 1 or course.setups is not None:
        return []
    chains = []
    for dates in (tree.model.dates, course.opens[:, 0]):
        steps = np.unique(dates)[:0:-1]
        steps = steps[:: len(steps) // _MOST_PARTS + 1]
        if len(steps):
            free, roots = dates >= steps[:, None], backend.root().repeat(len(steps), axis=0)
            bits = np.packbits(free, axis=1, bitorder="little")
            roots[:, layout.free_at : layout.free_at + bits.shape[1]] = bits
            layout.headers(roots)[:, TAIL] = layout.jobs - free.sum(axis=1)
            layout.states(roots)[:, ROWS + tree.rows * tree.shop.fields :] = free @ tree.holds
            chains.append(roots)
    return chains
