"""The arrays that plain makespan's compiled code reads, and the state of its nodes.

    front[k]   C(j,k) of the prefix's last job
    back[k]    the same for the suffix in the mirror image, which starts at the last machine
    rest[k]    the free jobs' time on machine k

The two ends are therefore the same computation, on times that are mirrored for the back.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned, tiled
from gpu_pfsp.jit.structs import new
from gpu_pfsp.nodes.backend import Steering
from gpu_pfsp.nodes.record import PREFIX_LENGTH, SUFFIX_LENGTH, Layout, round_up
from gpu_pfsp.spaces.plain.equal_jobs import compile_bar

BEFORE, THROUGH = range(2)  # the two vectors of sums in `changes`


class PlainData(NamedTuple):
    machines: int
    paper: bool  # bound by the last machine alone
    tiled: np.ndarray  # [end, job, machine]: the time, repeated to fill 64 bits
    # [job, machine]: the same for both ends, a byte each. In the last machine's place is the job's
    # bit among eight. One more job, all zeros, fills up a group.
    pairs: np.ndarray
    marks: np.ndarray  # scratch bytes [eight jobs, free | alive]
    # [job, end]: what the job adds to each lane of a record, as far as the end of the state; then
    # for each vector of machines, the sums of its times BEFORE and THROUGH each.
    changes: np.ndarray
    inside: np.ndarray  # [machine], in whole vectors: all ones, and zero in the padding
    steering: Steering
    equals: np.ndarray  # [job]: the number of its class of equal jobs, or -1. Empty without any
    seen: np.ndarray  # scratch [class, node]: whether a lower job of the class is free
    beyond: np.ndarray  # scratch [end, machine, node]: the work that follows a child's start


def plain_layout(jobs: int, machines: int, lane: int) -> Layout:
    return Layout.of(jobs, lane, 3 * machines, -machines % (VECTOR_BYTES // lane))


def plain_data(
    times: np.ndarray, lane: int, paper: bool = False, equal_jobs: Sequence[Sequence[int]] = ()
) -> PlainData:
    (jobs, machines), kind, width = times.shape, f"u{lane}", VECTOR_BYTES // lane
    mirrored = np.stack([times, times[:, ::-1]])
    pairs = np.pad(mirrored[0] & 255 | (mirrored[1] & 255) << 8, [(0, 1), (0, 0)])
    pairs[:-1, -1] = 257 << np.arange(jobs) % 8
    pairs, marks = tiled(pairs, lane), aligned((jobs // 8 + 2, 2, VECTOR_BYTES), np.uint8)
    parts = _record_changes(times, lane), _running_sums(times, width).astype(kind)
    changes = aligned((jobs, 2, sum(part.shape[2] for part in parts)), kind)
    np.concatenate(parts, axis=2, out=changes)
    inside = aligned(round_up(machines, width), kind)
    inside[:machines] = np.iinfo(kind).max
    steering, beyond = new(Steering), aligned((2, machines, width), kind)
    equals = np.full(jobs if equal_jobs else 0, -1, np.int64)
    for number, members in enumerate(equal_jobs):
        equals[members] = number
    seen = aligned((len(equal_jobs), width), kind)
    steering.equal_jobs = compile_bar(plain_layout(jobs, machines, lane)) if equal_jobs else 0
    return PlainData(
        machines,
        paper,
        tiled(mirrored, lane),
        pairs,
        marks,
        changes,
        inside,
        steering,
        equals,
        seen,
        beyond,
    )


def _record_changes(times: np.ndarray, lane: int) -> np.ndarray:
    """One end grows, and the job leaves `free` and `rest`. Sums wrap around."""
    jobs, machines = times.shape
    layout, job = plain_layout(jobs, machines, lane), np.arange(jobs)
    taken = np.zeros((jobs, round_up(layout.order_at, VECTOR_BYTES)), np.uint8)
    taken[job, layout.free_at + job // 8] = 1 << job % 8
    layout.states(taken)[:, 2 * machines :] = times
    changes = np.stack([-taken.view(layout.lane_type)] * 2, axis=1)
    changes.view(np.uint16)[:, [0, 1], [PREFIX_LENGTH, SUFFIX_LENGTH]] = 1
    return changes


def _running_sums(times: np.ndarray, width: int) -> np.ndarray:
    jobs, machines = times.shape
    spare = -machines % width
    padded = np.pad(np.stack([times, times[:, ::-1]], axis=1), [(0, 0), (0, 0), (0, spare)])
    through = padded.cumsum(axis=2)
    before = through - padded
    # The last vector of one end reaches into the rows behind it, and must leave them right.
    change = np.pad(-times, [(0, 0), (machines, width)])
    through[:, 0, machines:] = change[:, :spare]
    through[:, 1, machines:] = change[:, machines : machines + spare]
    vectors = [sums.reshape(jobs, 2, -1, width) for sums in (before, through)]
    return np.stack(vectors, axis=3).reshape(jobs, 2, -1)
