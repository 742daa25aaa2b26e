"""The CUDA twin of each CPU backend."""

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.program import Program, whole_source
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend


def program_for(host: HostBackend) -> Program:
    """The program that writes exactly the records that `host` writes."""
    if isinstance(host, MakespanBackend):
        return Program.of(
            whole_source("makespan.cu"),
            host.layout,
            {"MACHINES": host.times.shape[1], "PAPER": host.paper},
            host.times.T.astype(host.layout.lane_type),
            1 if host.paper else 2,
            host.branching,
        )
    raise ResourceError("this model has no CUDA kernels")
