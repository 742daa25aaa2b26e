"""The tables and scratch space of the makespan kernel.

The state of a makespan record is `front[m]`, `back[m]` and `rest[m]`. `back` starts at the last
machine, so the two ends are the same computation on mirrored times. `end` is 0 for the front and
1 for the back.

The kernel works on a *block*: as many nodes as a vector has lanes, one node in each lane.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.compiled.vectors import VECTOR_BYTES, aligned, tiled
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BOUND_AT, Layout, round_up

JOBS_AT_ONCE = 4
TIME, BEFORE, THROUGH = range(3)


class Tables(NamedTuple):
    layout: Layout
    machines: int
    words: int  # lanes in the mask of free jobs
    branching: int
    paper: bool  # bound by the last machine alone
    tiled: np.ndarray  # [end, job, machine]: the time, repeated to fill 64 bits
    sums: np.ndarray  # [end, job, chunk, TIME | BEFORE | THROUGH, lane]: times and their sums
    inside: np.ndarray  # [chunk, lane]: all ones where the lane is a machine
    bit: np.ndarray  # [job]: the job's bit in its word, repeated to fill 64 bits
    # Scratch space for one block. The last axis is the node.
    short_block: np.ndarray  # a copy of a block that lacks nodes
    fields: np.ndarray  # the records, transposed: bound, free, front, back, rest
    beyond: np.ndarray  # [end, machine]: the work that follows a child's start
    jobs: np.ndarray  # the jobs that are free in any node
    bounds: np.ndarray  # [job, end]: the children's bounds
    alive: np.ndarray  # [word, end]: the surviving children, as bits
    ends: np.ndarray  # the chosen end
    families: np.ndarray  # [node and word with survivors]: their bits, and where they belong
    children: np.ndarray  # the records of the survivors, filled from the last row


def makespan_layout(jobs: int, machines: int, lane: int, state_rows: int = 3) -> Layout:
    overrun = -machines % (VECTOR_BYTES // lane)
    return Layout.of(jobs, lane, state_rows * machines, overrun)


def makespan_tables(
    times: np.ndarray, layout: Layout, branching: Branching, paper: bool, room: int
) -> Tables:
    jobs, machines = times.shape
    kind, width, bits = layout.lane_type, VECTOR_BYTES // layout.lane, 8 * layout.lane
    words = round_up(jobs, bits) // bits
    mirrored = np.stack([times, times[:, ::-1]])
    padded = np.pad(mirrored, [(0, 0), (0, 0), (0, -machines % width)])
    through = padded.cumsum(axis=2)
    sums = aligned((2, jobs, padded.shape[2] // width, 3, width), kind)
    for part, values in ((TIME, padded), (BEFORE, through - padded), (THROUGH, through)):
        sums[:, :, :, part] = values.reshape(2, jobs, -1, width)
    inside = aligned(padded.shape[2], kind)
    inside[:machines] = np.iinfo(kind).max
    fields = round_up((layout.order_at - BOUND_AT) // layout.lane, width // 2)
    return Tables(
        layout=layout,
        machines=machines,
        words=words,
        branching=int(branching),
        paper=paper,
        tiled=tiled(mirrored, layout.lane),
        sums=sums,
        inside=inside,
        bit=tiled(np.uint64(1) << (np.arange(jobs) % bits).astype(np.uint64), layout.lane),
        short_block=aligned((width + 1, layout.size), np.uint8),
        fields=aligned((fields, width), kind),
        beyond=aligned((2, machines, width), kind),
        jobs=np.zeros(jobs + JOBS_AT_ONCE, np.int64),
        bounds=aligned((jobs, 2, width), kind),
        alive=aligned((words, 2, width), kind),
        ends=aligned(width, kind),
        families=np.zeros((words * width + 1, 2), np.uint64),
        children=aligned((room, layout.size), np.uint8),
    )
