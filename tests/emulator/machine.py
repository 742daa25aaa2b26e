"""Emulated devices: their memory, their streams, and the rules that a host must keep."""

import ctypes
import random
import threading
from collections import Counter

import numpy as np

from tests.emulator import compiler

MOST_SHARED_BYTES = 48 * 1024


class CUDARuntimeError(RuntimeError):
    pass


class Machine:
    """A host with GPUs of these architectures.

    Work waits in its stream until that stream is synchronised. New memory holds rubbish. A broken
    rule raises, and is also kept in `violations`, since the backend survives device errors.
    """

    def __init__(self, architectures=(86, 75), seed=0, build=compiler.build):
        """`build` makes the kernels of a source: for the emulator, or for the interpreter."""
        self.architectures, self.build = list(architectures), build
        self.multiprocessors = 1
        self.random = random.Random(seed)
        self.violations = []
        self.total_memory = self.memory = 1 << 32  # that each device reports, and has free
        self.allocations = {}  # address -> (device, array)
        self.streams = {}
        self.calls = Counter()  # by (name, device)
        self.bus_bytes = 0
        self.edit_source = lambda source: source
        self.edit_upload = lambda array: None
        self._faults = {}
        self._broken = {}
        self._thread = threading.local()

    def fail(self, name, error, after=0, device=0, sticky=False):
        """Let a call raise once it has succeeded `after` times. A sticky error ends the device."""
        self._faults[name, device] = (error, self.calls[name, device] + after, sticky)

    def repair(self):
        """Forget every fault, and all that a broken device held."""
        for address, (device, _) in list(self.allocations.items()):
            if device in self._broken:
                del self.allocations[address]
        for stream in self.streams.values():
            stream.waiting.clear()
        self._faults.clear()
        self._broken.clear()

    def enter(self, name):
        key = (name, self.device)
        if self.device in self._broken:
            raise self._broken[self.device]
        if key in self._faults and self.calls[key] >= self._faults[key][1]:
            error, _, sticky = self._faults[key]
            if sticky:
                self._broken[self.device] = error
            raise error
        self.calls[key] += 1

    def require(self, condition, rule):
        if not condition:
            self.violations.append(rule)
            raise CUDARuntimeError(f"emulator: {rule}")

    @property
    def device(self):
        return getattr(self._thread, "device", 0)

    @device.setter
    def device(self, number):
        self._thread.device = number

    @property
    def current_streams(self):
        """The calling thread's `with` blocks on its current device."""
        return vars(self._thread).setdefault(f"streams{self.device}", [])

    def leaks(self):
        """Buffers and streams with unfinished work, on devices that have not failed."""
        owners = [device for device, _ in self.allocations.values()]
        owners += [stream.device for stream in self.streams.values() if stream.waiting]
        return sum(device not in self._broken for device in owners)

    def buffers(self, device):
        owned = list(self.allocations.items())
        return [(start, start + len(data)) for start, (owner, data) in owned if owner == device]

    def on_device(self, address, size, device):
        return any(low <= address and address + size <= high for low, high in self.buffers(device))

    def allocate(self, size):
        if size + sum(high - low for low, high in self.buffers(self.device)) > self.memory:
            raise CUDARuntimeError("cudaErrorMemoryAllocation: out of memory")
        raw = np.full(size + 512, self.random.randrange(1, 256), np.uint8)
        data = raw[-raw.ctypes.data % 256 :][:size]
        self.allocations[data.ctypes.data] = (self.device, data)
        return data.ctypes.data

    def copy(self, target, source, size, upward, stream):
        remote = target if upward else source
        self.bus_bytes += size

        def work():
            self.require(self.on_device(remote, size, stream.device), "copy outside every buffer")
            ctypes.memmove(target, source, size)
            if upward:
                self.edit_upload(np.frombuffer((ctypes.c_char * size).from_address(target), "u1"))

        self.queue(stream, work)

    def launch(self, kernel, grid, block, arguments):
        self.require(len(grid) == len(block) == 1, "only one dimension is emulated")
        self.require(0 < grid[0] < 2**31, "grid size out of range")
        self.require(0 < block[0] <= min(kernel.most_threads, 1024), "block size out of range")
        self.require(block[0] % 32 == 0, "only whole warps are emulated")
        self.require(kernel.shared_bytes <= MOST_SHARED_BYTES, "too much shared memory")
        self.require(len(arguments) == len(kernel.kinds), "wrong number of arguments")
        for kind, argument in zip(kernel.kinds, arguments, strict=True):
            wanted = np.dtype(f"{'i' if kind < 0 else 'u'}{abs(kind) or 8}")
            self.require(np.asarray(argument).dtype == wanted, "argument of the wrong type")
            inside = kind or self.on_device(int(argument), 1, self.device)
            self.require(inside, "pointer to no buffer of this device")
        self.require(self.current_streams, "launch on the default stream")
        words, device = [int(argument) % 2**64 for argument in arguments], self.device

        def work():
            seed = self.random.getrandbits(64)
            fault = kernel.run(grid[0], block[0], words, self.buffers(device), seed)
            self.require(not fault, f"{kernel.name}: {fault}")

        self.queue(self.current_streams[-1], work)

    def queue(self, stream, work):
        self.require(stream.device == self.device, "stream of another device")
        stream.waiting.append(work)
