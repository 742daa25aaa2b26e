"""The tables of plain makespan.

The state of its record is `front[m]`, `back[m]` and `rest[m]`. `back` starts at the last machine,
so the two ends are the same computation on mirrored times.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.compiled.vectors import VECTOR_BYTES, aligned, tiled
from gpu_pfsp.nodes.record import Layout

TIME, BEFORE, THROUGH = range(3)


class Tables(NamedTuple):
    machines: int
    paper: bool  # bound by the last machine alone
    tiled: np.ndarray  # [end, job, machine]: the time, repeated to fill 64 bits
    sums: np.ndarray  # [end, job, chunk, TIME | BEFORE | THROUGH, lane]: times and their sums
    inside: np.ndarray  # [chunk, lane]: all ones where the lane is a machine
    beyond: np.ndarray  # scratch [end, machine, node]: the work that follows a child's start


def makespan_layout(jobs: int, machines: int, lane: int) -> Layout:
    return Layout.of(jobs, lane, 3 * machines, -machines % (VECTOR_BYTES // lane))


def makespan_tables(times: np.ndarray, lane: int, paper: bool = False) -> Tables:
    (jobs, machines), kind, width = times.shape, f"u{lane}", VECTOR_BYTES // lane
    mirrored = np.stack([times, times[:, ::-1]])
    padded = np.pad(mirrored, [(0, 0), (0, 0), (0, -machines % width)])
    through = padded.cumsum(axis=2)
    sums = aligned((2, jobs, padded.shape[2] // width, 3, width), kind)
    for part, values in ((TIME, padded), (BEFORE, through - padded), (THROUGH, through)):
        sums[:, :, :, part] = values.reshape(2, jobs, -1, width)
    inside = aligned(padded.shape[2], kind)
    inside[:machines] = np.iinfo(kind).max
    beyond = aligned((2, machines, width), kind)
    return Tables(machines, paper, tiled(mirrored, lane), sums, inside, beyond)
