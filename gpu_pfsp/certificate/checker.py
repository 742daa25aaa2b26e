"""The checker of certificates. It uses nothing else of this package, and can be copied out of it.

A certificate claims that no order of the jobs has a makespan below its `bound`. It gives a tree,
or one of two arguments at the root. Nothing in the file is trusted: it only says where to look,
and every number is computed here from the times. docs/certificates.md describes the format.

    python checker.py TIMES.json CERTIFICATE     with TIMES.json as [job][machine], in integers
"""

import hashlib
import json
import os
import sys
from itertools import accumulate
from typing import Any

import numba
import numpy as np

MAGIC = b"gpu-pfsp certificate 1\n"
MOST_NODES = 2**32
_MOST_HEADER_BYTES = 2**20
_GOING, _DONE, _TOO_SHORT, _BEATEN = range(4)

Times = list[list[int]]


class DamagedError(ValueError):
    """The file is no certificate."""


class RefutedError(ValueError):
    """The certificate does not prove its bound for these times."""


def check(times: Times, path: str | os.PathLike[str]) -> int:
    """The bound that the certificate proves."""
    header, bits = read(path)
    if any(type(time) is not int or time < 0 for row in times for time in row):
        raise ValueError("the times must be whole numbers of at least 0")
    if sum(map(sum, times)) >= 2**61:
        raise RefutedError("the times are too large to check in 64 bits")
    if {(len(times), len(row)) for row in times} != {(header["jobs"], header["machines"])}:
        raise RefutedError(f"it is for {header['jobs']} jobs x {header['machines']} machines")
    if header["nodes"]:
        _check_tree(times, header["bound"], bits, header["nodes"])
    elif (found := root_bound(times, header.get("root"))) < header["bound"]:
        raise RefutedError(f"its argument gives {found}, and not {header['bound']}")
    return int(header["bound"])


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], bytes]:
    with open(path, "rb") as stream:
        if stream.read(len(MAGIC)) != MAGIC:
            raise DamagedError(f"it does not begin with {MAGIC.decode().strip()!r}")
        try:
            header = json.loads(stream.readline(_MOST_HEADER_BYTES))
            numbers = [header[key] for key in ("jobs", "machines", "bound", "nodes")]
        except (ValueError, LookupError, TypeError, RecursionError):
            raise DamagedError("its header is malformed") from None
        if not all(_is_within(each, 0, 2**62) for each in numbers) or numbers[3] > MOST_NODES:
            raise DamagedError("a number in its header is out of range")
        size = (header["nodes"] + 7) // 8
        if os.fstat(stream.fileno()).st_size - stream.tell() != size:
            raise DamagedError("its length is not that of its nodes")
        bits = stream.read(size)
    if hashlib.sha256(bits).hexdigest() != header.get("sha256"):
        raise DamagedError("its checksum does not match")
    return header, bits


def _is_within(value: Any, least: int, most: int) -> bool:
    return type(value) is int and least <= value <= most


def heads_and_tails(times: Times) -> tuple[list[int], list[int]]:
    """For each machine, the least time that any job needs before it, and after it."""
    before = [[0, *accumulate(row[:-1])] for row in times]
    after = [[0, *accumulate(row[:0:-1])][::-1] for row in times]
    heads, tails = ([min(each) for each in zip(*rows, strict=True)] for rows in (before, after))
    return heads, tails


# ---- The arguments at the root. In the file, jobs and machines count from 1.


def root_bound(times: Times, root: Any) -> int:
    machines, (heads, tails) = len(times[0]), heads_and_tails(times)

    def is_pair(first: Any, last: Any) -> bool:
        return _is_within(first, 1, machines) and _is_within(last, first, machines)

    match root:
        case {"machines": [first, last]} if is_pair(first, last) and first < last:
            return heads[first - 1] + _johnson(times, first - 1, last - 1) + tails[last - 1]
        case {"job": job, "paths": [_, *_] as paths} if _is_within(job, 1, len(times)):
            shaped = all(isinstance(each, list) and len(each) == 3 for each in paths)
            if shaped and all(is_pair(a, b) and _is_within(w, 1, 2**62) for a, b, w in paths):
                return _around_one_job(times, job - 1, paths, heads, tails)
    raise DamagedError("it has neither nodes nor a well-formed root")


def _johnson(times: Times, first: int, last: int) -> int:
    """The least makespan of two machines, if those between only delay each job (Mitten, 1959)."""
    jobs = [(row[first], sum(row[first + 1 : last]), row[last]) for row in times]
    early = sorted((job for job in jobs if job[0] < job[2]), key=lambda job: job[0] + job[1])
    late = sorted((job for job in jobs if job[0] >= job[2]), key=lambda job: -job[1] - job[2])
    on_first = on_last = 0
    for time, lag, last_time in early + late:
        on_first += time
        on_last = max(on_last, on_first + lag) + last_time
    return on_last


def _around_one_job(times: Times, job: int, paths: Any, heads: list[int], tails: list[int]) -> int:
    """The makespan is at least the weighted mean of some paths, rounded up.

    Each runs along its first machine, down this job, and along its last. Any other job comes either
    before this one, and is then on every path's first machine, or after it, and is on every last.
    """
    entering, leaving, total = [0] * len(heads), [0] * len(heads), 0
    for first, last, weight in paths:
        entering[first - 1] += weight
        leaving[last - 1] += weight
        total += weight * (heads[first - 1] + sum(times[job][first - 1 : last]) + tails[last - 1])
    for row in times[:job] + times[job + 1 :]:
        total += min(sum(map(int.__mul__, weights, row)) for weights in (entering, leaving))
    return -(-total // sum(entering))


# ---- The tree. A node has a prefix and a suffix, and its bit says which its children extend.
# Whichever it is, the children cover all of the node's orders. So any bits at all are a proof, if
# no child that completes an order stays below the bound.


def _check_tree(times: Times, bound: int, bits: bytes, nodes: int) -> None:
    table = np.array(times, np.int64).T.copy()  # [machine, job]
    machines, jobs = table.shape
    ends = np.zeros((jobs, 2, machines), np.int64)  # [depth, prefix or suffix, machine]
    ends[0] = heads_and_tails(times)
    rest = table.sum(axis=1)  # [machine]: the free jobs' time
    waiting = np.zeros((jobs, jobs), np.int32)  # [depth]: the children not yet checked
    path = np.zeros((jobs, 3), np.int64)  # [depth]: the node's bit, how many wait, the last child
    at = np.zeros(2, np.int64)  # the depth of the next node, and how many bits have been read
    state = ends, rest, np.ones(jobs, np.bool_), waiting, path, at
    verdict = _GOING
    while verdict == _GOING:  # in pieces, so that Ctrl-C is heard
        verdict = _walk(table, bound, np.frombuffer(bits, np.uint8), nodes, state)
    if verdict == _BEATEN:
        raise RefutedError(f"an order has a makespan below {bound}")
    if verdict == _TOO_SHORT or at[1] != nodes:
        raise RefutedError("its tree is not that of these times")


@numba.njit
def _walk(times: Any, bound: int, bits: Any, nodes: int, state: Any) -> int:
    """Depth first, with children in the order of their jobs.

    The suffix is the mirror image of the prefix, with the machines in reverse.
    """
    (machines, jobs), (ends, rest, free, waiting, path, at) = times.shape, state
    clocks, bounds = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    for _ in range(1 + 10**8 // times.size):
        depth, count = at[0], at[1]
        if count == nodes:
            return _TOO_SHORT
        side, at[1] = bits[count // 8] >> count % 8 & 1, count + 1

        # Bound the children. On each machine the free jobs lie between the two ends, and none
        # begins before the child's job does.
        clocks[:], bounds[:] = 0, 0
        for step in range(machines):
            k = machines - 1 - step if side else step
            ready, after = ends[depth, side, k], rest[k] + ends[depth, 1 - side, k]
            for job in range(jobs):
                start = max(clocks[job], ready)
                bounds[job], clocks[job] = max(bounds[job], start + after), start + times[k, job]
        children = 0
        for job in range(jobs - 1, -1, -1):
            waiting[depth, children] = job
            children += free[job] & (bounds[job] < bound)
        if children and depth == jobs - 1:
            return _BEATEN
        path[depth, 0], path[depth, 1] = side, children

        # Go back to the deepest node that has a child waiting.
        while path[depth, 1] == 0:
            if depth == 0:
                return _DONE
            depth -= 1
            job = path[depth, 2]
            free[job] = True
            for k in range(machines):
                rest[k] += times[k, job]

        # Make that child the next node.
        path[depth, 1] -= 1
        side, job, clock = path[depth, 0], waiting[depth, path[depth, 1]], 0
        free[job], path[depth, 2], at[0] = False, job, depth + 1
        for step in range(machines):
            k = machines - 1 - step if side else step
            clock = max(clock, ends[depth, side, k]) + times[k, job]
            ends[depth + 1, side, k], ends[depth + 1, 1 - side, k] = clock, ends[depth, 1 - side, k]
            rest[k] -= times[k, job]
    return _GOING


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(f"No order has a makespan below {check(json.load(file), sys.argv[2])}.")
