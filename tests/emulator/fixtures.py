"""`emulator` puts an emulated machine behind CuPy. `gpu` runs a test on that and on a real GPU."""

import logging
import sys
import threading
import time
import zlib
from collections import Counter

import pytest

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu import program
from gpu_pfsp.gpu.device import device_count
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.search.device import walk as device_walk
from gpu_pfsp.search.run import devices
from gpu_pfsp.search.tree.shared import TreeWalk
from tests.emulator import compiler
from tests.emulator.machine import CUDARuntimeError, Machine
from tests.emulator.stand_in import cupy_for

LAUNCH_FAILURE = CUDARuntimeError("cudaErrorLaunchFailure: unspecified launch failure")


def fail_in_search(monkeypatch, machine, call, after, device=0):
    """Break a device at a call, counted from when it joins the tree."""
    join = device_walk.DeviceWalk.__init__

    def joining(walk, *arguments):
        join(walk, *arguments)
        if walk.card.number == device:
            machine.fail(call, LAUNCH_FAILURE, after, device, sticky=True)

    monkeypatch.setattr(device_walk.DeviceWalk, "__init__", joining)


@pytest.fixture
def emulator(request, monkeypatch):
    if not compiler.AVAILABLE:
        pytest.skip("the emulator needs Linux and a C++ compiler")
    machine = Machine(seed=zlib.crc32(request.node.name.encode()))
    monkeypatch.setitem(sys.modules, "cupy", cupy_for(machine))
    yield machine
    for thread in threading.enumerate():
        if thread.name.startswith("gpu-keeper"):  # a search does not wait for a late GPU
            thread.join(60)
    assert not machine.violations
    assert not machine.leaks()


@pytest.fixture(
    params=[
        pytest.param("emulated", marks=pytest.mark.emulated),
        pytest.param("physical", marks=pytest.mark.gpu),
    ]
)
def gpu(request):
    """The number of devices."""
    if request.param == "emulated":
        request.getfixturevalue("emulator")
    try:
        return device_count()
    except ResourceError as error:
        pytest.skip(str(error))


@pytest.fixture(params=["lanes", "warps"])
def mapping(request, monkeypatch):
    """Runs a test with a node for each lane where it fits, and with a warp for each node."""
    if request.param == "warps":
        monkeypatch.setattr(program, "_MOST_LANE_JOBS", 0)
    return request.param


@pytest.fixture
def notices():
    """The warnings of the library, as they come."""
    said, logger, handler = [], logging.getLogger("gpu_pfsp"), logging.Handler(logging.WARNING)
    handler.emit = lambda record: said.append(record.getMessage())
    devices.warn_once.cache_clear()
    logger.addHandler(handler)
    yield said
    logger.removeHandler(handler)


@pytest.fixture
def gpus_first(monkeypatch, notices):
    """The CPU threads take no nodes until there is a warning, since they would outrun any emulator.

    The walker of a GPU deals as soon as it can. Gives the nodes of each GPU, and the warnings.
    """
    step, launch, nodes = TreeWalk.step, DeviceStacks.launch, Counter()

    def held_back(walk, work):
        if work and type(walk) is TreeWalk and not notices:
            time.sleep(0.002)
            return work
        return step(walk, work)

    def counted(stacks, *arguments):
        done = launch(stacks, *arguments)
        if not threading.current_thread().name.startswith("gpu-keeper"):  # the self-check
            nodes[stacks.device.number] += done.nodes
        return done

    monkeypatch.setattr(TreeWalk, "step", held_back)
    monkeypatch.setattr(DeviceStacks, "launch", counted)
    monkeypatch.setattr(device_walk, "HEAD_START", 1)
    monkeypatch.setattr(devices, "AUTO_DELAY", 0)
    return nodes, notices
