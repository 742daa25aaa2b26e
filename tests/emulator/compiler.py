"""Compiles CUDA source with the host compiler, and launches its kernels on runtime.cpp."""

import ctypes
import functools
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

HERE = Path(__file__).parent
COMPILER = next(filter(None, map(shutil.which, [os.environ.get("CXX", "g++"), "clang++"])), None)
AVAILABLE = COMPILER is not None and sys.platform == "linux"
_KERNEL = re.compile(r"__global__\s+void\s+(?:__launch_bounds__\((\w+)[^)]*\)\s+)?(\w+)\s*\(")
_ONE_LAUNCH = threading.Lock()
_ONE_BUILD = threading.RLock()


class CompileException(Exception):
    pass


@functools.cache
def _folder():
    return tempfile.TemporaryDirectory(prefix="cuda-emulator-")


def _run(*arguments):
    command = [COMPILER, "-fPIC", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise CompileException(done.stderr)


def library(source, *flags):
    """Compile a C++ file, and give the path of its library and the library."""
    path = Path(_folder().name, source.name).with_suffix(".so")
    _run("-std=c++17", "-fno-semantic-interposition", *flags, "-shared", source, "-o", path)
    return path, ctypes.CDLL(str(path))


@functools.cache
def _runtime():
    # Fibers change stacks by hand, which a shadow stack would refuse.
    path, loaded = library(HERE / "runtime.cpp", "-O2", "-fcf-protection=none")
    loaded.launch.restype = ctypes.c_char_p
    return path, loaded


class Kernel:
    """`kinds` has an entry for each parameter: 0 for a pointer, else bytes, negative if signed."""

    registers = 64

    def __init__(self, library, name):
        self.name, self._handle = name, (ctypes.c_void_p * 5)()
        kinds, threads = (ctypes.c_int * 64)(), ctypes.c_int()
        count = getattr(library, f"describe_{name}")(self._handle, kinds, ctypes.byref(threads))
        self.kinds, self.most_threads = kinds[:count], threads.value
        self.shared_bytes = self._handle[2] - self._handle[1]

    def run(self, blocks, threads, arguments, buffers, seed):
        """`buffers` are the (start, end) addresses it may touch. Returns the fault, if any."""
        words = (ctypes.c_uint64 * len(arguments))(*arguments)
        ends = (ctypes.c_uint64 * (2 * len(buffers)))(*(end for pair in buffers for end in pair))
        with _ONE_LAUNCH:
            launch, seed = _runtime()[1].launch, ctypes.c_uint64(seed)
            return launch(self._handle, blocks, threads, words, ends, len(buffers), seed).decode()


@functools.cache
def _build(source, options, architecture):
    found = _KERNEL.findall(source)
    exports = "".join(f"\nEMULATE({name}, {bound or 1024})" for bound, name in found)
    key = hashlib.sha256(repr((source, options, architecture)).encode()).hexdigest()
    path = Path(_folder().name, f"{key}.cpp")
    path.write_text(source + exports)
    code, linked = path.with_suffix(".o"), path.with_suffix(".so")
    flags = ["-O1", "-fsanitize=thread", "-fno-strict-aliasing", "-fno-exceptions", "-w"]
    flags += ["-fvisibility-inlines-hidden", f"-D__CUDA_ARCH__={architecture}0"]
    _run("-std=c++17", *flags, *options, "-include", HERE / "cuda.h", "-c", path, "-o", code)
    _run("-shared", "-nostdlib", "-Wl,-Bsymbolic", code, _runtime()[0], "-o", linked)
    loaded = ctypes.CDLL(str(linked))
    return {name: Kernel(loaded, name) for _, name in found}


def build(source, options, architecture):
    """The kernels of a source, by name, for an architecture such as 86."""
    with _ONE_BUILD:
        return _build(source, options, architecture)
