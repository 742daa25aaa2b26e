"""The emulator is strict: each kind of mistake that it is meant to catch, made on purpose."""

import sys

import numpy as np
import pytest

from tests.emulator.machine import CUDARuntimeError

pytestmark = pytest.mark.emulated

SOURCE = """
extern "C" __global__ void __launch_bounds__(64) fill(unsigned* out, unsigned offset) {
    *(unsigned*)((char*)(out + threadIdx.x) + offset) = threadIdx.x;
}
extern "C" __global__ void arrive(unsigned* out) {
    out[1 + atomicAdd(out, 1u)] = blockIdx.x * blockDim.x + threadIdx.x;
}
extern "C" __global__ void swap(unsigned* out, unsigned distance, unsigned barrier) {
    __shared__ unsigned posted[64];
    posted[threadIdx.x] = threadIdx.x;
    if (barrier == 1) __syncwarp();
    if (barrier == 2) __syncthreads();
    out[threadIdx.x] = posted[threadIdx.x ^ distance];
}
extern "C" __global__ void diverge(unsigned*, unsigned below) {
    if (threadIdx.x < below) __syncthreads();
}
"""


class Bench:
    def __init__(self, words=64):
        self.cupy, self.words = sys.modules["cupy"], words
        self.runtime = self.cupy.cuda.runtime
        self.stream = self.cupy.cuda.Stream(non_blocking=True)
        self.address = self.runtime.malloc(4 * words)

    def launch(self, name, *values, grid=1, block=64):
        values = [np.uint32(value) if type(value) is int else value for value in values]
        kernel = self.cupy.RawModule(code=SOURCE).get_function(name)
        with self.stream:
            kernel((grid,), (block,), (np.uint64(self.address), *values))

    def copy(self, array, kind):
        ends = (self.address, array.ctypes.data)
        self.runtime.memcpyAsync(*ends[:: 3 - 2 * kind], array.nbytes, kind, self.stream.ptr)
        return array

    def read(self):
        found = self.copy(np.zeros(self.words, np.uint32), self.runtime.memcpyDeviceToHost)
        self.stream.synchronize()
        return found.tolist()


@pytest.fixture
def bench(emulator):
    yield Bench()
    emulator.allocations.clear()
    emulator.streams.clear()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda b: b.launch("fill"), "wrong number of arguments"),
        (lambda b: b.launch("fill", np.int64(0)), "wrong type"),
        (lambda b: b.launch("fill", np.int32(0)), "wrong type"),
        (lambda b: b.launch("fill", 0, block=96), "block size"),
        (lambda b: b.launch("fill", 0, grid=0), "grid size"),
        (lambda b: b.launch("fill", 4), "write outside every buffer"),
        (lambda b: b.launch("fill", 2, block=32), "misaligned"),
        (lambda b: b.launch("diverge", 5), "diverge"),
        (lambda b: b.launch("diverge", 32), "diverge"),
        (lambda b: b.copy(np.zeros(65, np.uint32), 1), "copy outside every buffer"),
        (lambda b: (b.launch("fill", 0), b.runtime.free(b.address)), "outside every buffer"),
        (lambda b: (b.runtime.setDevice(1), b.launch("fill", 0)), "another device"),
    ],
)
def test_a_mistake_is_refused(emulator, bench, mistake, message):
    with pytest.raises(CUDARuntimeError, match=message):
        mistake(bench), bench.stream.synchronize()
    emulator.violations.clear()


def test_memory_is_rubbish_and_work_waits_for_a_synchronise(bench):
    assert 0 not in bench.read()
    bench.launch("fill", 0)
    found = bench.copy(np.zeros(64, np.uint32), bench.runtime.memcpyDeviceToHost)
    assert not found.any()
    bench.stream.synchronize()
    assert found.tolist() == list(range(64))


@pytest.mark.parametrize(
    ("distance", "barrier", "safe"), [(1, 0, False), (1, 1, True), (32, 1, False), (32, 2, True)]
)
def test_nothing_runs_in_lockstep(bench, distance, barrier, safe):
    bench.launch("swap", distance, barrier)
    assert (bench.read() == [thread ^ distance for thread in range(64)]) == safe


@pytest.mark.usefixtures("bench")
def test_the_seed_decides_the_order_of_threads_and_blocks(emulator):
    def arrivals(seed):
        bench, zeros = Bench(257), np.zeros(257, np.uint32)
        bench.copy(zeros, bench.runtime.memcpyHostToDevice)
        bench.launch("arrive", grid=4)
        emulator.random.seed(seed)
        return bench.read()[1:]

    orders = [arrivals(seed) for seed in range(12)]
    assert all(sorted(order) == list(range(256)) for order in orders)
    assert arrivals(0) == orders[0]
    for part in (lambda t: t // 64, lambda t: t // 32 % 2, lambda t: t % 32):
        assert len({part(order[0]) for order in orders}) > 1
