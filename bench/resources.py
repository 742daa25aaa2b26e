"""What the kernels need of a device, from NVRTC alone: `python -m bench.resources`."""

import re
from typing import NamedTuple

from bench.common import print_table
from gpu_pfsp.gpu.models import program_for
from gpu_pfsp.gpu.slot import BLOCK_THREADS, WARP
from gpu_pfsp.model.taillard import taillard
from gpu_pfsp.nodes.record import round_up
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend

# The most warps, blocks and kilobytes of shared memory on one multiprocessor.
ARCHITECTURES = {
    75: (32, 16, 64),
    80: (64, 32, 164),
    86: (48, 16, 100),
    90: (64, 32, 228),
    120: (48, 24, 100),
}
_REGISTERS = 65536
# What CuPy adds to a raw module's options, apart from folders for headers, which we do not use.
_FROM_CUPY = ("-ftz=true", "--device-as-default-execution-space")
_REPORT = re.compile(
    r"entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores"
    r".*?Used (\d+) registers(?:[^\n]*?(\d+) bytes smem)?",
    re.DOTALL,
)


class Usage(NamedTuple):
    local_bytes: int
    spilled_bytes: int
    registers: int
    shared_bytes: int


def usage(source: str, options: tuple[str, ...], architecture: int) -> dict[str, Usage]:
    """Compile to machine code, which needs no GPU, and read the assembler's report."""
    from cupy.cuda import nvrtc

    program = nvrtc.createProgram(source, "kernels.cu", (), ())
    try:
        extra = (*_FROM_CUPY, f"-arch=sm_{architecture}", "--ptxas-options=-v")
        try:
            nvrtc.compileProgram(program, options + extra)
        except nvrtc.NVRTCError as error:
            raise RuntimeError(nvrtc.getProgramLog(program)) from error
        log = nvrtc.getProgramLog(program)
    finally:
        nvrtc.destroyProgram(program)
    return {name: Usage(*(int(n or 0) for n in rest)) for name, *rest in _REPORT.findall(log)}


def occupancy(used: Usage, threads: int, architecture: int) -> float:
    """The share of a multiprocessor's warps that registers and shared memory leave room for."""
    most_warps, most_blocks, kilobytes = ARCHITECTURES[architecture]
    warps = threads // WARP
    by_registers = _REGISTERS // 4 // round_up(used.registers * WARP, 256) * 4 // warps
    shared = round_up(used.shared_bytes + 1024 * (architecture >= 80), 256)
    blocks = min(most_blocks, most_warps // warps, by_registers, kilobytes * 1024 // shared)
    return blocks * warps / most_warps


def main() -> None:
    rows = []
    for number in (21, 51, 101, 111):
        times = taillard(number).ticks.times
        program = program_for(MakespanBackend(times))
        found = {a: usage(program.source, program.options, a) for a in ARCHITECTURES}
        for kernel, threads in BLOCK_THREADS.items():
            cells = [
                f"{used[kernel].registers}, {occupancy(used[kernel], threads, a):.0%}"
                for a, used in found.items()
            ]
            shared = max(used[kernel].shared_bytes for used in found.values())
            rows.append(("{}x{}".format(*times.shape), kernel, f"{shared:,}", *cells))
    print("Registers for each thread, and occupancy")
    print_table(("Shape", "Kernel", "Shared bytes", *(f"sm_{a}" for a in ARCHITECTURES)), rows)


if __name__ == "__main__":
    main()
