"""The few CuPy calls that the backend makes, with CuPy's signatures, on an emulated machine."""

import types

from tests.emulator.machine import CUDARuntimeError


class Runtime:
    """`cupy.cuda.runtime`."""

    CUDARuntimeError = CUDARuntimeError
    memcpyHostToDevice = 1
    memcpyDeviceToHost = 2
    is_hip = False

    def __init__(self, machine):
        self._machine = machine

    def getDeviceCount(self):
        self._machine.enter("getDeviceCount")
        return len(self._machine.architectures)

    def getDeviceProperties(self, device):
        major, minor = divmod(self._machine.architectures[device], 10)
        return {
            "name": b"Emulated GPU",
            "major": major,
            "minor": minor,
            "totalGlobalMem": self._machine.total_memory,
            "multiProcessorCount": self._machine.multiprocessors,
            "maxThreadsPerMultiProcessor": 256,
            "regsPerMultiprocessor": 65536,
            "sharedMemPerMultiprocessor": 102400,
            "warpSize": 32,
        }

    def setDevice(self, device):
        self._machine.require(0 <= device < len(self._machine.architectures), "no such device")
        self._machine.device = device
        self._machine.enter("setDevice")

    def malloc(self, size):
        self._machine.enter("malloc")
        return self._machine.allocate(size)

    def free(self, ptr):
        self._machine.enter("free")
        self._machine.require(self._machine.allocations.pop(ptr, None), "free of no buffer")

    def memcpyAsync(self, dst, src, size, kind, stream):
        machine = self._machine
        machine.enter("memcpyAsync")
        machine.require(kind in (1, 2), "only copies to and from the host are emulated")
        machine.copy(dst, src, size, kind == self.memcpyHostToDevice, machine.streams[stream])


class Stream:
    machine = None

    def __init__(self, null=False, non_blocking=False):
        self.machine.enter("Stream")
        self.machine.require(non_blocking and not null, "only non-blocking streams are emulated")
        self.device, self.waiting, self.ptr = self.machine.device, [], id(self)
        self.machine.streams[self.ptr] = self

    def __enter__(self):
        self.machine.require(self.device == self.machine.device, "stream of another device")
        self.machine.current_streams.append(self)
        return self

    def __exit__(self, *_):
        self.machine.current_streams.pop()

    def synchronize(self):
        self.machine.enter("synchronize")
        while self.waiting:
            self.waiting.pop(0)()


class Event:
    def __init__(self, block=False, disable_timing=False):
        self._stream = None

    def record(self, stream=None):
        self._stream = stream

    def synchronize(self):
        self._stream.synchronize()


class RawKernel:
    def __init__(self, machine, kernel):
        self._machine, self._kernel, self._device = machine, kernel, machine.device
        self.num_regs, self.shared_size_bytes = kernel.registers, kernel.shared_bytes

    def __call__(self, grid, block, args):
        self._machine.enter("launch")
        self._machine.require(self._device == self._machine.device, "kernel of another device")
        self._machine.launch(self._kernel, grid, block, args)


class RawModule:
    machine = None

    def __init__(self, *, code=None, options=()):
        self.machine.require(isinstance(options, tuple), "options must be a tuple")
        self._code, self._options = self.machine.edit_source(code), options

    def get_function(self, name):
        self.machine.enter("compile")
        architecture = self.machine.architectures[self.machine.device]
        kernels = self.machine.build(self._code, self._options, architecture)
        return RawKernel(self.machine, kernels[name])


def cupy_for(machine):
    """A module to put in `sys.modules` in place of CuPy."""

    def bound(kind):
        return type(kind.__name__, (kind,), {"machine": machine})

    cupy = types.ModuleType("cupy")
    cupy.RawModule = bound(RawModule)
    cupy.cuda = types.SimpleNamespace(runtime=Runtime(machine), Stream=bound(Stream), Event=Event)
    return cupy
