"""An estimate of the size of the tree below the open nodes (Knuth 1975, Chen 1992).

Level by level, a sample of fixed size stands for all the nodes of that depth. It is drawn from the
open nodes of that depth and from the children of the sample above.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.parameters import FAR_TREE, MOST_DOUBT, NEAR_TREE, SHALLOW_JOBS, TREE_SAMPLE

_MOST_BYTES = 1 << 24
_STEP_WORK = 150_000

Strata = dict[int, tuple[Records, float]]  # by depth: a sample, and the nodes it stands for


def sample_size(backend: HostBackend, most: int = TREE_SAMPLE) -> int:
    layout = backend.layout
    return max(1, min(most, _MOST_BYTES // (layout.jobs * layout.size)))


def sample_open_nodes(
    backend: HostBackend,
    blocks: Iterable[Records],
    rng: np.random.Generator,
    most: int = TREE_SAMPLE,
) -> Strata:
    """Copy what `nodes_below` needs, so that the search can go on meanwhile."""
    strata: Strata = {}
    size = sample_size(backend, most)
    for block in blocks:
        depths = backend.layout.depths(block)
        rows = depths.argsort(kind="stable")
        for level in np.split(rows, np.flatnonzero(np.diff(depths[rows])) + 1) if len(rows) else ():
            picked = level if len(level) <= size else rng.choice(level, size, replace=False)
            _merge(strata, int(depths[level[0]]), block[picked], len(level), size, rng)
    return strata


def _merge(
    strata: Strata, depth: int, records: Records, nodes: float, size: int, rng: np.random.Generator
) -> None:
    weights = np.full(len(records), nodes / len(records))
    if depth in strata:
        others, more = strata[depth]
        records, nodes = np.concatenate([records, others]), nodes + more
        weights = np.concatenate([weights, np.full(len(others), more / len(others))])
    if len(records) > size or weights[0] != weights[-1]:
        marks = (np.arange(size) + rng.random()) * (nodes / size)
        records = records[np.minimum(weights.cumsum().searchsorted(marks), len(records) - 1)]
    strata[depth] = records, nodes


def levels_below(
    backend: HostBackend,
    strata: Strata,
    limit: int,
    rng: np.random.Generator,
    most: int = TREE_SAMPLE,
) -> Iterator[tuple[float, int]]:
    """From the top down, parts of the count of nodes left, each with the work it took.

    The backend must not be in use by another thread.
    """
    layout, size = backend.layout, sample_size(backend, most)
    stack = np.empty((size + backend.most_room, layout.size), np.uint8)
    for depth in range(layout.jobs):
        if depth not in strata:
            continue
        sample, nodes = strata.pop(depth)
        top, each = len(sample), nodes / len(sample)
        stack[:top], broods = sample, []
        while top:
            step = backend.expand(stack, top, top, backend.most_room, limit)
            broods.append(stack[step.base : step.top].copy())
            yield step.nodes * each, _STEP_WORK + (top - step.base) * backend.node_work
            top = step.base
            # Each merge copies the sample, so a large one takes several broods at once.
            if (born := sum(map(len, broods))) and (born >= 4 * (size - TREE_SAMPLE) or not top):
                _merge(strata, depth + 1, np.concatenate(broods), born * each, size, rng)
                broods.clear()


def distance_to_end(
    backend: HostBackend, strata: Strata, limit: int, rng: np.random.Generator, done: int
) -> tuple[float, int]:
    """From 0 to 1, how far the tree's end is after this much work. Also the estimate's own work."""
    left, cost = 0.0, 0
    for nodes, work in levels_below(backend, strata, limit, rng):
        left, cost = left + nodes * backend.node_work / done, cost + work
        if left > FAR_TREE:
            break
    # A sample misses the rare branches that make up most of a deep tree, so doubt it there.
    doubt = min(MOST_DOUBT, (backend.layout.jobs - SHALLOW_JOBS) / 100)
    return min(max(math.log(max(left / NEAR_TREE, 1), FAR_TREE / NEAR_TREE), doubt), 1), cost


def nodes_below(
    backend: HostBackend,
    strata: Strata,
    limit: int,
    rng: np.random.Generator,
    most: int = TREE_SAMPLE,
) -> float:
    """How many nodes are left to expand; infinite when no machine could ever finish."""
    total = 0.0
    for nodes, _ in levels_below(backend, strata, limit, rng, most):
        total += nodes
        if total > 1e30:
            return np.inf
    return total
