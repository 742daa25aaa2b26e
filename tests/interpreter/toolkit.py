"""NVIDIA's compiler and disassembler, from their PyPI packages. Neither needs a GPU."""

import ctypes
import functools
import re
import struct
import subprocess
import tempfile
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

_NVRTC = {13: "nvidia-cuda-nvrtc", 12: "nvidia-cuda-nvrtc-cu12"}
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


class Compiled(NamedTuple):
    cubin: bytes
    usage: dict[str, Usage]  # by kernel


@functools.cache
def _file(package, pattern):
    try:
        files = metadata.files(package) or ()
    except metadata.PackageNotFoundError:
        return None
    return next((Path(file.locate()) for file in files if file.match(pattern)), None)


def _tool(name):
    return _file(f"nvidia-cuda-{name}", f"bin/{name}")


def has_nvrtc(cuda=13):
    return _file(_NVRTC[cuda], f"libnvrtc.so.{cuda}") is not None


def has_disassembler():
    return bool(_tool("cuobjdump") and _tool("nvdisasm"))


@functools.cache
def _nvrtc(cuda):
    ctypes.CDLL(str(_file(_NVRTC[cuda], f"libnvrtc-builtins.so.{cuda}.*")))
    return ctypes.CDLL(str(_file(_NVRTC[cuda], f"libnvrtc.so.{cuda}")))


@functools.cache
def compile_for(source, options, architecture, cuda=13):
    """The machine code for an architecture such as 89, with the assembler's report."""
    nvrtc, program = _nvrtc(cuda), ctypes.c_void_p()

    def read(part):
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{part}Size")(program, ctypes.byref(size))
        found = ctypes.create_string_buffer(size.value)
        getattr(nvrtc, f"nvrtcGet{part}")(program, found)
        return found.raw

    flags = (*options, *_FROM_CUPY, f"-arch=sm_{architecture}", "--ptxas-options=-v")
    words = (ctypes.c_char_p * len(flags))(*(flag.encode() for flag in flags))
    nvrtc.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"kernels.cu", 0, None, None)
    try:
        failed = nvrtc.nvrtcCompileProgram(program, len(flags), words)
        log = read("ProgramLog").decode()
        if failed:
            raise RuntimeError(log)
        usage = {name: Usage(*(int(n or 0) for n in rest)) for name, *rest in _REPORT.findall(log)}
        return Compiled(read("CUBIN"), usage)
    finally:
        nvrtc.nvrtcDestroyProgram(ctypes.byref(program))


def _sections(cubin):
    """Of an ELF file, by name."""
    start, size, count, names = struct.unpack_from("<Q10xHHH", cubin, 0x28)
    headers = [struct.unpack_from("<I20xQQ", cubin, start + n * size) for n in range(count)]
    text = cubin[headers[names][1] :]
    return {text[name:].split(b"\0")[0].decode(): cubin[at : at + n] for name, at, n in headers}


def _with_literals(code, literals):
    """The compiler keeps some constants in a bank. Write 64 bits of it in each one's place."""

    def literal(match):
        return hex(int.from_bytes(literals[int(match[1], 16) :][:8], "little"))

    return re.sub(r"c\[0x2]\[(0x\w+)]", literal, code)


def disassemble(cubin):
    """The lines of each kernel's machine code, by name."""
    with tempfile.NamedTemporaryFile(suffix=".cubin") as file:
        Path(file.name).write_bytes(cubin)
        command, path = [_tool("cuobjdump"), "-sass", file.name], str(_tool("nvdisasm").parent)
        text = subprocess.check_output(command, env={"PATH": path}, text=True)
    _, *parts = re.split(r"Function : (\w+)", text)
    sections, kernels = _sections(cubin), {}
    for name, code in zip(parts[::2], parts[1::2], strict=True):
        code = _with_literals(code, sections.get(f".nv.constant2.{name}", b""))
        kernels[name] = re.findall(r"/\*[0-9a-f]{4,}\*/\s+(.*?)\s*;", code)
    return kernels
