"""The CUDA twin of each CPU backend."""

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.plain import plain_twin
from gpu_pfsp.gpu.program import Program
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.spaces.plain.backend import PlainBackend


def program_for(host: HostBackend) -> Program:
    """The program that reads and writes the records of `host`."""
    if isinstance(host, PlainBackend):
        return Program.of(plain_twin(host), host.layout)
    from gpu_pfsp.gpu.general import general_twin
    from gpu_pfsp.spaces.general.backend import GeneralBackend

    if isinstance(host, GeneralBackend):
        return Program.of(general_twin(host.tree), host.layout)
    raise ResourceError("this model has no CUDA kernels")


def reference_for(host: HostBackend) -> HostBackend:
    """The backend to check that program against: without bounds that only the CPU has."""
    if isinstance(host, PlainBackend):
        return PlainBackend(host.times, host.branching, host.paper)
    return host
