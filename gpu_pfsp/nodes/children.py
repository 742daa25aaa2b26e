"""The children of nodes as plain arrays, for the code that is not in a hurry."""

import numpy as np

from gpu_pfsp.jit.simd.vectors import aligned
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import BACK_FLAG, FIRST, STOP, Layout, Records


def children_of(host: HostBackend, parents: Records, limit: int) -> Records:
    """All the children below the limit, made on the CPU."""
    room = min(host.most_room, max(len(parents), 1) * host.layout.jobs)
    stack = aligned((len(parents) + room, host.layout.size), np.uint8)
    top, found = len(parents), [parents[:0]]
    stack[:top] = parents
    while top:
        step = host.expand(stack, top, top, room, limit)
        found.append(stack[step.base : step.top].copy())
        top = step.base
    return np.concatenate(found)


def folded(layout: Layout, nodes: Records, end: int, jobs: range | None = None) -> Records:
    """Records that stand for the children at one end, with any job or with these."""
    records, jobs = nodes.copy(), jobs or range(layout.jobs)
    layout.headers(records)[:, [FIRST, STOP]] = jobs.start, jobs.stop | BACK_FLAG * end
    return records
