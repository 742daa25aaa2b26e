"""Nodes and their expansion in plain Python: the oracle for every makespan backend."""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BACK_FLAG


class Node(NamedTuple):
    prefix: tuple
    suffix: tuple
    bound: int = 0
    first: int = 0
    stop: int = 0


def completions(rows, jobs):
    done = [0] * len(rows[0])
    for job in jobs:
        ready = 0
        for k, time in enumerate(rows[job]):
            done[k] = ready = max(ready, done[k]) + time
    return done


def free_jobs(rows, node):
    return sorted(set(range(len(rows))) - {*node.prefix, *node.suffix})


def front_bounds(rows, prefix, suffix, free, paper):
    front = completions(rows, prefix)
    back = completions([row[::-1] for row in rows], suffix[::-1])[::-1]
    rest = [sum(rows[job][k] for job in free) for k in range(len(front))]
    bounds = []
    for job in free:
        ready, terms = 0, []
        for k, time in enumerate(rows[job]):
            start = max(ready, front[k])
            terms.append(start + rest[k] + back[k])
            ready = start + time
        bounds.append(terms[-1] if paper else max(terms))
    return bounds


def grows_at_back(branching, front, back, limit):
    def key(bounds):
        survivors = [bound for bound in bounds if bound < limit]
        return {
            Branching.FORWARD: 0,
            Branching.MIN_BRANCH: (len(survivors), -sum(bounds)),
            Branching.MIN_MIN: (bounds.count(min(front + back)), len(survivors)),
            Branching.MIN_GAP: sum(limit - bound for bound in survivors),
        }[branching]

    return branching == Branching.BACKWARD or key(back) < key(front)


def children(backend, node, limit):
    rows = backend.times.tolist()
    free = free_jobs(rows, node)
    front = front_bounds(rows, node.prefix, node.suffix, free, backend.paper)
    mirrored = [row[::-1] for row in rows]
    back = front_bounds(mirrored, node.suffix[::-1], node.prefix[::-1], free, False)
    at_back = grows_at_back(backend.branching, front, back, limit)
    allowed = range(len(rows))
    if node.stop:
        at_back, allowed = node.stop & BACK_FLAG, range(node.first, node.stop & ~BACK_FLAG)
    return [
        Node(node.prefix, (job, *node.suffix), bound)
        if at_back
        else Node((*node.prefix, job), node.suffix, bound)
        for job, bound in zip(free, back if at_back else front, strict=True)
        if bound < limit and job in allowed
    ]


def expand(backend, nodes, room, limit):
    """What `Backend.expand` must leave on the stack, and how many nodes it must count."""
    waiting, written, counted = list(nodes), [], 0
    while waiting:
        live = waiting[-1].bound < limit
        family = children(backend, waiting[-1], limit) if live else []
        if len(family) + len(written) > room:
            break
        counted += live and not waiting[-1].stop
        written = family + written
        waiting.pop()
    return waiting + written, counted


def to_records(backend, nodes):
    jobs = backend.layout.jobs
    headers = [(len(n.prefix), len(n.suffix), n.first, n.stop) for n in nodes]
    orders = [n.prefix + (0,) * (jobs - len(n.prefix + n.suffix)) + n.suffix for n in nodes]
    return backend.restore(
        np.array(headers, int).reshape(-1, 4),
        np.array([node.bound for node in nodes], np.uint64),
        np.array(orders, int).reshape(-1, jobs),
    )


def random_nodes(rng, backend, count, limit):
    """Open nodes of every depth; a few are folded, and a few are already past the limit."""
    jobs, nodes = backend.layout.jobs, []
    for _ in range(count):
        order = tuple(rng.permutation(jobs).tolist())
        depth = int(rng.integers(jobs))
        head = depth if backend.branching == Branching.FORWARD else int(rng.integers(depth + 1))
        node = Node(order[:head], order[head:depth], limit if rng.random() < 0.1 else 0)
        if rng.random() < 0.1:
            first = int(rng.integers(jobs))
            flag = BACK_FLAG * (backend.branching != Branching.FORWARD) * int(rng.integers(2))
            node = node._replace(first=first, stop=int(rng.integers(first, jobs)) + 1 | flag)
        nodes.append(node)
    return nodes


def random_times(rng, jobs, machines, lane):
    """Times with zeros and ties that need lanes of this many bytes."""
    top = {2: 2**16, 4: 2**32, 8: 2**62 // min(jobs, machines)}[lane] // (jobs + machines) - 1
    times = rng.integers(0, 4 if rng.random() < 0.3 else top, (jobs, machines))
    if lane > 2:
        times[rng.integers(jobs), rng.integers(machines)] += 2 ** (4 * lane)
    return times
