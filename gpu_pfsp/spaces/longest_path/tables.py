"""The tables of plain makespan.

The state of its record is `front[m]`, `back[m]` and `rest[m]`. `back` starts at the last machine,
so the two ends are the same computation on mirrored times.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.compiled.vectors import VECTOR_BYTES, aligned, tiled
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import Layout

TIME, BEFORE, THROUGH = range(3)
RULE, LOOK_UP, SIFT, READER_AT, SHUNNED = range(5)


class Tables(NamedTuple):
    machines: int
    paper: bool  # bound by the last machine alone
    tiled: np.ndarray  # [end, job, machine]: the time, repeated to fill 64 bits
    sums: np.ndarray  # [end, job, chunk, TIME | BEFORE | THROUGH, lane]: times and their sums
    inside: np.ndarray  # [chunk, lane]: all ones where the lane is a machine
    # What may change in a search: the rule; the addresses that `LookUp` describes; and the end
    # that no node of the last block chose, or -1.
    control: np.ndarray
    beyond: np.ndarray  # scratch [end, machine, node]: the work that follows a child's start


def makespan_layout(jobs: int, machines: int, lane: int) -> Layout:
    return Layout.of(jobs, lane, 3 * machines, -machines % (VECTOR_BYTES // lane))


def makespan_tables(
    times: np.ndarray, lane: int, branching: Branching = Branching.MIN_GAP, paper: bool = False
) -> Tables:
    (jobs, machines), kind, width = times.shape, f"u{lane}", VECTOR_BYTES // lane
    mirrored = np.stack([times, times[:, ::-1]])
    padded = np.pad(mirrored, [(0, 0), (0, 0), (0, -machines % width)])
    through, spare = padded.cumsum(axis=2), -machines % width
    before, own = through - padded, padded[[0, 0]]
    # The last vector of one end reaches into the rows behind it, and must leave them right.
    change = np.pad(-times, [(0, 0), (machines, width)])
    through[:, :, machines:] = change[:, :spare], change[:, machines : machines + spare]
    sums = aligned((2, jobs, padded.shape[2] // width, 3, width), kind)
    for part, values in ((TIME, own), (BEFORE, before), (THROUGH, through)):
        sums[:, :, :, part] = values.reshape(2, jobs, -1, width)
    inside = aligned(padded.shape[2], kind)
    inside[:machines] = np.iinfo(kind).max
    control, beyond = (
        np.array([branching, 0, 0, 0, -1], np.int64),
        aligned((2, machines, width), kind),
    )
    return Tables(machines, paper, tiled(mirrored, lane), sums, inside, control, beyond)
