"""The CUDA twin of plain makespan."""

import numpy as np

from gpu_pfsp.gpu.program import Twin, whole_source
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.plain.backend import PlainBackend

_PACKED_STOP = 0x7C00  # see kernels/pair.cuh


def plain_twin(host: PlainBackend) -> Twin:
    layout, (jobs, machines) = host.layout, host.times.shape
    packed = host.max_cost < _PACKED_STOP
    pairs = np.stack([host.times, host.times[:, ::-1]], axis=2).reshape(jobs, -1)
    rows = np.pad(pairs, [(0, 0), (0, -2 * machines % (16 // layout.lane))])
    return Twin(
        source=whole_source("plain.cu"),
        macros={"MACHINES": machines, "PAPER": host.paper, "PACKED": packed},
        data=rows.astype(layout.lane_type).tobytes(),
        basis_bytes=2 * machines * (4 if packed else 2 * max(4, layout.lane)),
        unrolled=True,
        ends=1 if host.branching == Branching.FORWARD else 2,
        branching=host.branching,
        same_tree=True,
    )
