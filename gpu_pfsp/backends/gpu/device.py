"""Finding CUDA devices, saying why one cannot be used, and owning memory on one."""

import contextlib
import ctypes
import importlib
import importlib.util
import mmap
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_pfsp.backends.record import round_up
from gpu_pfsp.errors import ResourceError

_DRIVER = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_INSTALL = "pip install 'gpu-pfsp[cuda13]', or 'gpu-pfsp[cuda12]' for CUDA 12 or a V100"
# What to do about an error, by the first of these words that it mentions.
_ADVICE = {
    "nodevice": "check that nvidia-smi lists a GPU, and CUDA_VISIBLE_DEVICES",
    "driver": "install an NVIDIA driver as new as CuPy's CUDA version",
    "memory": "free some memory on the device, or lower the batch",
    "nvrtc": _INSTALL,
    "headers": _INSTALL,
    "import": _INSTALL,
}
# Streams of a device that failed are kept: CuPy's destructor would fail too, with a traceback.
_dead_streams: list[Any] = []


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


def check_installation() -> None:
    """Raises if CuPy or the driver is missing, which is much quicker than importing CuPy."""
    if not cupy_installed():
        raise ResourceError(f"no GPU: CuPy is not installed; {_INSTALL}")
    if "cupy" not in sys.modules:
        try:
            ctypes.CDLL(_DRIVER)
        except OSError:
            raise ResourceError(f"no GPU: found no CUDA driver; {_ADVICE['driver']}") from None


def device_count() -> int:
    """How many GPUs are visible. Raises if there is none."""
    check_installation()
    with explained("no GPU"):
        count = importlib.import_module("cupy").cuda.runtime.getDeviceCount()
    if not count:
        raise ResourceError(f"no GPU: none is visible; {_ADVICE['nodevice']}")
    return count


def host_bytes(size: int) -> np.ndarray:
    """Memory that shares no page with anything else, so that it can be pinned."""
    return np.frombuffer(mmap.mmap(-1, round_up(size, mmap.PAGESIZE)), np.uint8)


class Device:
    """One GPU, and the memory that one backend holds there or has pinned for it."""

    def __init__(self, number: int) -> None:
        count = device_count()
        if number >= count:
            raise ResourceError(f"no such device; the last one is {count - 1}")
        self.number = number
        self.cupy: Any = importlib.import_module("cupy")
        self.runtime = self.cupy.cuda.runtime
        facts = self.runtime.getDeviceProperties(number)
        self.name = facts["name"].decode(errors="replace")
        self.capability = f"{facts['major']}.{facts['minor']}"
        self.memory = facts["totalGlobalMem"]
        self.multiprocessors = facts["multiProcessorCount"]
        self.resident_threads = self.multiprocessors * facts["maxThreadsPerMultiProcessor"]
        self._streams: list[Any] = []
        self._allocated: list[int] = []
        self._pinned: dict[int, np.ndarray] = {}

    def use(self) -> None:
        """Make this the calling thread's device. Switching back would start another one."""
        self.runtime.setDevice(self.number)

    def new_stream(self) -> Any:
        self._streams.append(self.cupy.cuda.Stream(non_blocking=True))
        return self._streams[-1]

    def allocate(self, size: int) -> np.uint64:
        """Device memory until `release`. The address is typed as a kernel's argument must be."""
        self._allocated.append(self.runtime.malloc(size))
        return np.uint64(self._allocated[-1])

    def pin(self, array: np.ndarray) -> None:
        """Let the device reach an array directly. If that is refused, copies are only slower."""
        with contextlib.suppress(self.runtime.CUDARuntimeError):
            self.runtime.hostRegister(array.ctypes.data, array.nbytes, 0)
            self._pinned[array.ctypes.data] = array

    def unpin(self, array: np.ndarray) -> None:
        if self._pinned.pop(array.ctypes.data, None) is not None:
            self.runtime.hostUnregister(array.ctypes.data)

    def upload(self, target: np.uint64, source: np.ndarray, stream: Any) -> None:
        kind = self.runtime.memcpyHostToDevice
        self.runtime.memcpyAsync(int(target), source.ctypes.data, source.nbytes, kind, stream.ptr)

    def download(self, target: np.ndarray, source: np.uint64, stream: Any) -> None:
        kind = self.runtime.memcpyDeviceToHost
        self.runtime.memcpyAsync(target.ctypes.data, int(source), target.nbytes, kind, stream.ptr)

    def release(self) -> None:
        """Give everything back, as far as a device that has failed allows."""
        with contextlib.suppress(Exception):
            self.use()
        while self._streams:
            stream = self._streams.pop()
            try:
                stream.synchronize()
            except Exception:
                _dead_streams.append(stream)
        for array in list(self._pinned.values()):
            with contextlib.suppress(Exception):
                self.unpin(array)
        while self._allocated:
            address = self._allocated.pop()
            with contextlib.suppress(Exception):
                self.runtime.free(address)
