"""Kernels that run NVRTC's machine code, in the place of those that the emulator compiles."""

import ctypes
import functools
import re

import numpy as np

from tests.emulator import compiler
from tests.interpreter import toolkit
from tests.interpreter.decoder import decode
from tests.interpreter.rows import CORE

AVAILABLE = compiler.AVAILABLE and toolkit.has_nvrtc() and toolkit.has_disassembler()
_PARAMETERS_AT = 0x160  # in the constant bank, from sm_75 to sm_89
_COUNTS = np.dtype([("instructions", "u8"), ("lanes", "u8"), ("stopped_at", "u8")])


@functools.cache
def _core():
    library = compiler.library(CORE, "-O3", "-march=native")[1]
    library.launch.restype = ctypes.c_char_p
    return library


class Kernel:
    """`counts` are the warp instructions of all its launches, and the lanes that ran them."""

    most_threads = 1024

    def __init__(self, name, lines, usage, kinds):
        self.name, self.kinds, self.counts = name, kinds, np.zeros(1, _COUNTS)
        self.registers, self.shared_bytes = usage.registers, usage.shared_bytes
        self._lines = lines
        self._script, self._code, self._operations = decode(lines)

    def run(self, blocks, threads, arguments, buffers, seed):
        """`buffers` are the (start, end) addresses it may touch. Returns the fault, if any."""
        bank = np.array([threads, 1, 1, blocks, 1, 1], np.uint32).tobytes()
        bank = bank.ljust(_PARAMETERS_AT, b"\0")
        for kind, argument in zip(self.kinds, arguments, strict=True):
            size = abs(kind) or 8
            bank += bytes(-len(bank) % size) + argument.to_bytes(8, "little")[:size]
        values, ends = self._script.first_values(bank), np.array(buffers, np.uint64)
        fault = _core().launch(
            *(self._code.ctypes, self._operations.ctypes, values.ctypes, len(values)),
            *(blocks, threads, self.shared_bytes, ends.ctypes, len(ends), self.counts.ctypes),
        )
        return fault and f"{fault.decode()}: {self._lines[self.counts['stopped_at'][0]]}"


def _kinds(source, name):
    """As `compiler.Kernel.kinds`. The kernels take only pointers, u32 and u64."""
    listed = re.search(rf"__global__[^{{;]*?\b{name}\((.*?)\)", source, re.DOTALL)[1]
    return [
        0 if "*" in part else {"u32": 4, "u64": 8}[part.split()[0]] for part in listed.split(",")
    ]


@functools.cache
def build(source, options, architecture):
    """The kernels of a source, by name, for an architecture from 75 to 89."""
    cubin, usage = toolkit.compile_for(source, options, architecture)
    return {
        name: Kernel(name, lines, usage[name], _kinds(source, name))
        for name, lines in toolkit.disassemble(cubin).items()
    }
