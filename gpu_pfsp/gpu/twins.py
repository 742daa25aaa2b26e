"""The CUDA twin of each CPU backend."""

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.plain import plain_twin
from gpu_pfsp.gpu.program import Program
from gpu_pfsp.nodes.backend import CpuBackend
from gpu_pfsp.nodes.protocol import HostBackend, Steered
from gpu_pfsp.spaces.plain.backend import PlainBackend

_NO_KERNELS = "this model has no CUDA kernels"


def program_for(host: HostBackend) -> Program:
    """The program that reads and writes the records of `host`, as that is steered now."""
    if isinstance(host, PlainBackend):
        return Program.of(plain_twin(host), host.layout)
    from gpu_pfsp.gpu.general import general_twin
    from gpu_pfsp.spaces.general.backend import GeneralBackend

    if isinstance(host, GeneralBackend):
        return Program.of(general_twin(host), host.layout)
    raise ResourceError(_NO_KERNELS)


def reference_for(host: HostBackend, steered: Steered) -> HostBackend:
    """A new backend with exactly the rule and the bounds of a GPU that follows this steering."""
    reference: CpuBackend
    if isinstance(host, PlainBackend):
        reference = PlainBackend(host.times, host.branching, host.paper, equal_jobs=host.equal_jobs)
    else:
        from gpu_pfsp.spaces.general.backend import GeneralBackend

        if not isinstance(host, GeneralBackend):
            raise ResourceError(_NO_KERNELS)
        reference = GeneralBackend(host.tree, in_tree=False, like_gpu=True)
    reference.steer(steered.rule, steered.source and steered.source.look_up())
    return reference


def most_urgent(host: HostBackend) -> tuple[int, int] | None:
    """The job with the earliest upper limit, if any, and a start that is too late for it."""
    if isinstance(host, PlainBackend):
        return None
    from gpu_pfsp.spaces.general.backend import GeneralBackend

    if not (isinstance(host, GeneralBackend) and host.tree.network.has_deadlines):
        return None
    sinks = host.tree.network.forward.sinks.max(axis=1)
    return int(np.argmax(sinks)), max(0, host.tree.network.latest_end - int(sinks.max())) + 1
