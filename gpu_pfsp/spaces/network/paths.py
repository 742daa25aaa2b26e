"""Longest paths through the grid of jobs and machines, with NumPy."""

import numpy as np


def next_completions(before: np.ndarray, times: np.ndarray) -> np.ndarray:
    """C(j,k) for every k, from C(j-1,k) and p(j,k). The machine is the last axis.

    The recursion is symmetric, so this also gives one machine's column from the one before.
    """
    through = times.cumsum(axis=-1)
    return through + np.maximum.accumulate(before - through + times, axis=-1)


def latest_ends(
    spans: np.ndarray, setups: np.ndarray | int = 0, buffered: bool = True, blocked: bool = False
) -> list[int]:
    """For each position, a time by which its job has ended in every order, if all start at 0.

    `setups` is each job's longest. A job adds at most that and all its own spans. If `buffered`,
    with unlimited buffers and waits, a path to position j has one span for each job and one for
    each further machine. If `blocked` on every machine, it has j + m - 1 spans, of any jobs.
    """

    def largest(values: np.ndarray) -> np.ndarray:
        return np.sort(values, axis=None)[::-1].cumsum().astype(object)

    (jobs, machines), setups = spans.shape, setups + 0 * spans[:, 0]
    ends = largest(spans.sum(axis=1) + setups)
    if buffered:
        entering_machines = int(spans.max(axis=0)[1:].sum())
        ends = np.minimum(ends, largest(spans.max(axis=1) + setups) + entering_machines)
    elif blocked:
        sums = np.sort(spans, axis=None)[::-1].cumsum()[machines - 1 :][:jobs]
        ends = np.minimum(ends, sums + largest(setups))
    return ends.tolist()
