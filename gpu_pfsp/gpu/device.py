"""Finding CUDA devices, saying why one cannot be used, and owning memory on one."""

import contextlib
import ctypes
import functools
import importlib
import importlib.util
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.nodes.record import round_up

_DRIVER = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_RESERVED_SHARED = 1024  # bytes that the driver adds to each block's shared memory
_INSTALL = "pip install '.[cuda13]' in the project's folder, or '.[cuda12]' for CUDA 12 or a V100"
_NEW_DRIVER = "install an NVIDIA driver as new as CuPy's CUDA version"
_ROCM = "no GPU: this CuPy is built for ROCm, and the kernels need an NVIDIA GPU with CUDA"
# What to do about an error, by the first of these words that it mentions.
_ADVICE = {
    "nodevice": "check that nvidia-smi lists a GPU, and CUDA_VISIBLE_DEVICES",
    "insufficientdriver": _NEW_DRIVER,
    "drivermismatch": _NEW_DRIVER,
    "out of memory": "free some memory on the device, or lower memory",
    "nvrtc": _INSTALL,
    "headers": _INSTALL,
    "import": _INSTALL,
}


def cupy_installed() -> bool:
    """Found out without importing it."""
    return bool(sys.modules.get("cupy") or importlib.util.find_spec("cupy"))


def explain(error: Exception) -> str:
    """One line: what went wrong, and what the user can do."""
    if isinstance(error, ResourceError):
        return str(error)
    lines = [line.strip() for line in str(error).splitlines() if line.strip(" =")]
    cause = next((line for line in lines if "error" in line.lower()), "".join(lines[:1]))
    text = f"{type(error).__name__} {cause}".lower()
    advice = [f"; {advice}" for word, advice in _ADVICE.items() if word in text]
    return (cause[:200].rstrip(".:") or type(error).__name__) + "".join(advice[:1])


@contextlib.contextmanager
def explained(subject: str) -> Iterator[None]:
    """CuPy's errors have no common base class. Any of them becomes a ResourceError."""
    try:
        yield
    except Exception as error:
        raise ResourceError(f"{subject}: {explain(error)}") from error


def _cupy_is_for_rocm() -> bool:
    """By the names of AMD's and CuPy's packages, such as amd-cupy and cupy-rocm-7-0."""
    spec = importlib.util.find_spec("cupy")
    installed = Path(spec.origin).parents[1].glob("*cupy*-info") if spec and spec.origin else ()
    return any("rocm" in path.name or "amd" in path.name for path in installed)


def check_installation() -> None:
    """Raises if CuPy or the driver is missing, which is much quicker than importing CuPy."""
    if not cupy_installed():
        raise ResourceError(f"no GPU: CuPy is not installed; {_INSTALL}")
    if "cupy" not in sys.modules:
        if _cupy_is_for_rocm():
            raise ResourceError(_ROCM)
        if _driver() is None:
            raise ResourceError(f"no GPU: found no CUDA driver; {_NEW_DRIVER}")


def _driver() -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(_DRIVER)
    except OSError:
        return None


@functools.cache
def _start_driver(number: int | None = None) -> None:
    """Start the driver, or a device's context, while the CPU's threads go on.

    That can take seconds, for which CuPy would hold the GIL. ctypes lets go of it. CuPy's own
    calls come next, and report any error.
    """
    driver, device, context = _driver(), ctypes.c_int(), ctypes.c_void_p()
    with contextlib.suppress(AttributeError):
        started = driver and driver.cuInit(0) == 0 and number is not None
        if driver and started and driver.cuDeviceGet(ctypes.byref(device), number) == 0:
            driver.cuDevicePrimaryCtxRetain(ctypes.byref(context), device)


def load_cupy() -> Any:
    check_installation()
    with explained("no GPU"):
        cupy = importlib.import_module("cupy")
    if getattr(cupy.cuda.runtime, "is_hip", False):
        raise ResourceError(_ROCM)
    return cupy


def device_count() -> int:
    """How many GPUs are visible. Raises if there is none."""
    cupy = load_cupy()
    _start_driver()
    with explained("no GPU"):
        count = cupy.cuda.runtime.getDeviceCount()
    if not count:
        raise ResourceError(f"no GPU: none is visible; {_ADVICE['nodevice']}")
    return count


@dataclass
class _Card:
    """What the process keeps of a GPU from one search to the next.

    No stream or event is ever destroyed. CuPy would do that in whichever thread lets go of it, and
    on a device that has failed it would print a traceback.
    """

    facts: dict[str, Any]
    events: dict[int, tuple[Any, Any]] = field(default_factory=dict)  # each stream with its event
    spare_streams: list[Any] = field(default_factory=list)
    checked: set[int] = field(default_factory=set)


@functools.cache
def _card(cupy: Any, number: int) -> _Card:
    return _Card(cupy.cuda.runtime.getDeviceProperties(number))


class Device:
    """One GPU, and the memory that one search holds there."""

    def __init__(self, number: int) -> None:
        count = device_count()
        if number >= count:
            raise ResourceError(f"no such device; the last one is {count - 1}")
        self.number = number
        self.cupy = load_cupy()
        self.runtime = self.cupy.cuda.runtime
        self._card = _card(self.cupy, number)
        self.checked = self._card.checked  # the hashes of the programs that passed the self-check
        facts = self._card.facts
        self.name = facts["name"].decode(errors="replace")
        self.capability = f"{facts['major']}.{facts['minor']}"
        self.memory = facts["totalGlobalMem"]
        self.multiprocessors = facts["multiProcessorCount"]
        self._streams: list[Any] = []
        self._allocated: list[int] = []

    def use(self) -> None:
        """Make this the calling thread's device. Switching back would start another one."""
        _start_driver(self.number)
        self.runtime.setDevice(self.number)

    def new_stream(self) -> Any:
        """A stream for this search alone, until `release`."""
        try:
            stream = self._card.spare_streams.pop()
        except IndexError:
            stream = self.cupy.cuda.Stream(non_blocking=True)
            self._card.events[stream.ptr] = (
                stream,
                self.cupy.cuda.Event(block=True, disable_timing=True),
            )
        self._streams.append(stream)
        return stream

    def wait_for(self, stream: Any) -> None:
        """Sleep until the stream is through. Its own `synchronize` would keep a core busy."""
        event = self._card.events[stream.ptr][1]
        event.record(stream)
        event.synchronize()

    def allocate(self, size: int) -> np.uint64:
        """Device memory until `release`. The address is typed as a kernel's argument must be."""
        self._allocated.append(self.runtime.malloc(size))
        return np.uint64(self._allocated[-1])

    def upload(self, target: np.uint64, source: np.ndarray, stream: Any) -> None:
        kind = self.runtime.memcpyHostToDevice
        self.runtime.memcpyAsync(int(target), source.ctypes.data, source.nbytes, kind, stream.ptr)
        stream.synchronize()

    def download(self, target: np.ndarray, source: np.uint64, stream: Any) -> np.ndarray:
        kind = self.runtime.memcpyDeviceToHost
        self.runtime.memcpyAsync(target.ctypes.data, int(source), target.nbytes, kind, stream.ptr)
        stream.synchronize()
        return target

    def resident_warps(self, kernel: Any, threads: int) -> int:
        """How many warps of a kernel the registers and shared memory of a multiprocessor hold."""
        facts = self._card.facts
        blocks = min(
            facts["regsPerMultiprocessor"] // (round_up(kernel.num_regs, 8) * threads),
            facts["sharedMemPerMultiprocessor"] // (kernel.shared_size_bytes + _RESERVED_SHARED),
            facts["maxThreadsPerMultiProcessor"] // threads,
        )
        return max(1, blocks) * threads // facts["warpSize"]

    def release(self) -> None:
        """Give everything back, as far as a device that has failed allows."""
        with contextlib.suppress(Exception):
            self.use()
        while self._streams:
            stream = self._streams.pop()
            with contextlib.suppress(Exception):
                stream.synchronize()
                self._card.spare_streams.append(stream)
        while self._allocated:
            address = self._allocated.pop()
            with contextlib.suppress(Exception):
                self.runtime.free(address)
