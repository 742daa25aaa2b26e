"""A lower bound on the total set-up time, which is exact for a few families without detours.

Machines that see the same jobs share one order, so their set-ups add up to one table. Each job
pays at least its shortest set-up. What is left is a shortest walk through the families.
"""

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.ticks import Ticks
from gpu_pfsp.parameters import MOST_WALKED_FAMILIES, MOST_WALKS

_FAR = NEVER // 4


def least_setup_time(ticks: Ticks) -> int:
    if not ticks.has_setups:
        return 0
    jobs, machines = ticks.times.shape
    visits = np.ones((machines, jobs), bool) if ticks.skips is None else ~ticks.skips.T
    alike: dict[bytes, list[int]] = {}
    for machine in np.flatnonzero(visits.any(axis=1)).tolist():
        alike.setdefault(visits[machine].tobytes(), []).append(machine)
    total = 0
    for group in list(alike.values())[:MOST_WALKS]:
        seen = np.flatnonzero(visits[group[0]])
        first = np.zeros(len(seen), np.int64)
        if ticks.first_setups is not None:
            first = ticks.first_setups[group].sum(axis=0)[seen]
        if ticks.setups is None or len(seen) == 1:
            total += int(first.min())
            continue
        table = np.sum(ticks.setups, axis=0, where=np.isin(range(machines), group)[:, None, None])
        total += _least_path(table[np.ix_(seen, seen)], first)
    return total


def _least_path(table: np.ndarray, first: np.ndarray) -> int:
    if (int(table.max()) + int(first.max())) * len(table) >= _FAR:
        return 0
    np.fill_diagonal(table, _FAR)
    shortest = table.min(axis=0)
    table, first = table - shortest, first - shortest
    np.fill_diagonal(table, 0)
    rows: dict[bytes, list[int]] = {}
    for job, row in enumerate(table):
        rows.setdefault(row.tobytes(), []).append(job)
    if len(families := list(rows.values())) > MOST_WALKED_FAMILIES:
        return int(shortest.sum() + first.min())
    between = np.array([[table[a[0], b].min() for b in families] for a in families])
    starts = np.array([first[each].min() for each in families])
    return int(shortest.sum()) + _shortest_walk(between, starts)


def _shortest_walk(between: np.ndarray, starts: np.ndarray) -> int:
    """Held and Karp's recursion over the sets of families, with shortest ways between them."""
    count = len(starts)
    for via in range(count):
        between = np.minimum(between, between[:, via, None] + between[via])
    bits = 1 << np.arange(count)
    sets = np.arange(1 << count)
    members = sets[:, None] & bits != 0
    least = np.full((len(sets), count), _FAR)  # [set, its last family]
    least[bits, range(count)] = starts
    for size in range(2, count + 1):
        level = sets[members.sum(axis=1) == size]
        for last in range(count):
            own = level[members[level, last]]
            least[own, last] = (least[own ^ bits[last]] + between[:, last]).min(axis=1)
    return int(least[-1].min())
