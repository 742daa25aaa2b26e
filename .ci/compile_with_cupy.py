"""CuPy must find NVRTC among the installed packages, and compile the kernels with it."""

import sys
from pathlib import Path

from cupy.cuda import nvrtc  # CuPy's own binding. The layers above it need a device.

from gpu_pfsp import taillard
from gpu_pfsp.gpu.twins import program_for
from gpu_pfsp.spaces.plain.backend import PlainBackend

program = program_for(PlainBackend(taillard(1).ticks.times))
handle = nvrtc.createProgram(program.source, "plain.cu", (), ())
nvrtc.compileProgram(handle, (*program.options, "-arch=sm_89"))
code = nvrtc.getCUBIN(handle)
mapped = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
libraries = [Path(path) for path in mapped if "libnvrtc.so" in path]
if not code or not libraries or not all(path.is_relative_to(sys.prefix) for path in libraries):
    raise SystemExit(f"CuPy did not compile with the NVRTC of its extra, but with {libraries}")
print(f"CuPy compiled the kernels with {libraries[0].name}")
