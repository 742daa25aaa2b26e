"""The CUDA twin of plain makespan."""

import numpy as np

from gpu_pfsp.gpu.look_ups import johnson_data, look_up_macros
from gpu_pfsp.gpu.program import Twin, whole_source
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.equal_jobs import chained
from gpu_pfsp.spaces.plain.backend import PlainBackend

_PACKED_STOP = 0x7C00  # see kernels/pair.cuh


def _equal_before(host: PlainBackend) -> np.ndarray:
    before = np.arange(host.layout.jobs if host.equal_jobs else 0)
    lower, higher = chained(host.equal_jobs).T
    before[higher] = lower
    return before


def plain_twin(host: PlainBackend) -> Twin:
    layout, (jobs, machines) = host.layout, host.times.shape
    packed, value_bytes = host.max_cost < _PACKED_STOP, max(4, layout.lane)
    pairs = np.stack([host.times, host.times[:, ::-1]], axis=2).reshape(jobs, -1)
    rows = np.pad(pairs, [(0, 0), (0, -2 * machines % (16 // layout.lane))])
    johnson, kind = johnson_data(host), layout.lane_type
    basis_bytes = 2 * machines * value_bytes * (1 if packed else 2)
    own = {"MACHINES": machines, "PAPER": host.paper, "PACKED": packed}
    return Twin(
        source=whole_source("plain.cu"),
        macros={**own, "EQUAL_JOBS": bool(host.equal_jobs), **look_up_macros(host)},
        data=rows.astype(kind).tobytes() + johnson + _equal_before(host).astype(kind).tobytes(),
        basis_bytes=basis_bytes + 2 * value_bytes * (1 + machines * bool(johnson)),
        unrolled=not johnson,  # His pairs of machines are known only at run time.
        ends=1 if host.branching == Branching.FORWARD else 2,
        rule=host.steered.rule,
    )
