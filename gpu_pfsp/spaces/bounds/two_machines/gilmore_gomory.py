"""The least makespan on two machines without a buffer (Gilmore and Gomory 1964).

Blocking and no-wait have the same makespan there. With one more job of no length, an order is a
tour, on which the first machine waits max(0, b(i) - a(j)) from job i to job j. Here a and b are the
times on the two machines. The cheapest assignment of successors pairs the sorted b with the sorted
a. Its cycles are joined by exchanging the successors of neighbours in that sorting, along a minimum
spanning tree, and in an order in which the exchanges' costs add up.
"""

import numpy as np


def gilmore_gomory(times: np.ndarray) -> tuple[int, list[int]]:
    """The least makespan, and an order that has it."""
    jobs = len(times)
    a, b = np.pad(times, [(0, 1), (0, 0)]).T
    by_b, successors = b.argsort(kind="stable"), a.argsort(kind="stable")
    a, b = a[successors], b[by_b]
    exchanges = np.maximum(np.minimum(a, b)[1:] - np.maximum(a, b)[:-1], 0)
    cycle_of = list(range(jobs + 1))

    def joins(first: int, second: int) -> bool:
        roots = []
        for job in first, second:
            while cycle_of[job] != job:
                cycle_of[job] = job = cycle_of[cycle_of[job]]
            roots.append(job)
        cycle_of[roots[0]] = roots[1]
        return roots[0] != roots[1]

    for job, successor in zip(by_b.tolist(), successors.tolist(), strict=True):
        joins(job, successor)
    tree = sorted(i for i in exchanges.argsort(kind="stable") if joins(by_b[i], by_b[i + 1]))
    for i in [i for i in reversed(tree) if a[i] >= b[i]] + [i for i in tree if a[i] < b[i]]:
        successors[[i, i + 1]] = successors[[i + 1, i]]
    after, order = dict(zip(by_b.tolist(), successors.tolist(), strict=True)), [jobs]
    while len(order) <= jobs:
        order.append(after[order[-1]])
    return int(np.maximum(a, b).sum() + exchanges[tree].sum()), order[1:]
