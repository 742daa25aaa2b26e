"""*Equal jobs* agree in all that the problem knows of them, so they can swap places in any order.

A node branches only on the lowest-numbered of its equal *free* jobs, at either end. That rule looks
at the node alone, so it holds beside dominance, and below nodes that were made without it.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from gpu_pfsp.spaces.network.network import Network

Classes = list[list[int]]  # each has two or more equal jobs, in rising order

# Any other, such as a user's rule, may tell two jobs apart in ways that the arcs do not show.
_KNOWN_CONSTRAINTS = (
    *("release", "deadline", "windows", "setups", "skips", "lags", "max_waits"),
    *("first_setups", "no_wait", "blocking", "precedence", "closed"),
)


def equal_rows(rows: np.ndarray) -> Classes:
    by_bytes: dict[bytes, list[int]] = {}
    for job, row in enumerate(rows):
        by_bytes.setdefault(row.tobytes(), []).append(job)
    return [jobs for jobs in by_bytes.values() if len(jobs) > 1]


def equal_jobs_of(network: Network) -> Classes:
    if network.problem.constraints.other_than(_KNOWN_CONSTRAINTS):
        return []
    arcs, jobs = network.forward, len(network.dates)
    own = [arcs.visits, arcs.times, arcs.spans, arcs.max_spans, arcs.releases, arcs.sinks]
    own += network.dates[:, None], network.weights[:, None]
    own += [] if arcs.first_setups is None else [arcs.first_setups.T]
    own += [] if network.extras is None else [network.extras.by_job.T]
    matrices = [] if arcs.setups is None else list(arcs.setups)  # [job before, job after]
    if len(arcs.precedence):
        matrices.append(np.zeros((jobs, jobs), np.int8))
        matrices[-1][*arcs.precedence.T] = 1
    for each in matrices:  # Equal jobs have equal sums, which leaves few pairs to compare.
        own += [(each.sum(axis=axis) - each.diagonal())[:, None] for axis in (0, 1)]
    classes: Classes = []
    for alike in equal_rows(np.hstack(own)):
        while len(alike) > 1:
            same = [job for job in alike if all(_can_swap(m, alike[0], job) for m in matrices)]
            classes += [same] * (len(same) > 1)
            alike = sorted(set(alike) - set(same))
    return classes


def _can_swap(matrix: np.ndarray, first: int, second: int) -> bool:
    differs = (matrix[first] != matrix[second]) | (matrix[:, first] != matrix[:, second])
    differs[[first, second]] = False
    return not differs.any() and matrix[first, second] == matrix[second, first]


def chained(classes: Sequence[Sequence[int]]) -> np.ndarray:
    """Each job of a class with the next one, as pairs."""
    pairs = [pair for jobs in classes for pair in itertools.pairwise(jobs)]
    return np.array(pairs, np.int64).reshape(-1, 2)


def count_sets(classes: Classes, jobs: int) -> int:
    """How many sets of free jobs a tree with one end can have."""
    return math.prod(len(each) + 1 for each in classes) << jobs - sum(map(len, classes))
