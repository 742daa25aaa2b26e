"""`emulator` puts an emulated machine behind CuPy. `gpu` runs a test on that and on a real GPU."""

import logging
import sys
import threading
import time
import zlib

import pytest

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu import backend
from gpu_pfsp.gpu.device import device_count
from gpu_pfsp.search.run import devices
from gpu_pfsp.search.tree.shared import TreeWalk
from tests.emulator import compiler
from tests.emulator.machine import Machine
from tests.emulator.stand_in import cupy_for


@pytest.fixture
def emulator(request, monkeypatch):
    if not compiler.AVAILABLE:
        pytest.skip("the emulator needs Linux and a C++ compiler")
    machine = Machine(seed=zlib.crc32(request.node.name.encode()))
    monkeypatch.setitem(sys.modules, "cupy", cupy_for(machine))
    monkeypatch.setattr(backend, "LAUNCH_WORK", 0)  # no batch is too small for the kernels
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
def gpu(request, monkeypatch):
    """The number of devices."""
    if request.param == "emulated":
        request.getfixturevalue("emulator")
    monkeypatch.setattr(backend, "LAUNCH_WORK", 0)
    try:
        return device_count()
    except ResourceError as error:
        pytest.skip(str(error))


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
    """The CPU takes no nodes until there is a warning, since it would outrun any emulator.

    Gives the nodes of each GPU, and the warnings.
    """
    step, nodes = TreeWalk.step, {}

    def held_back(walk, work):
        walking = walk.walker.backend
        if work and walking.name == "cpu" and not notices:
            walk.bound = walk.tree.nothing
            time.sleep(0.002)
            return work
        done = step(walk, work)
        if walking.name == "gpu":
            nodes[walking.device.number] = walking.nodes
        return done

    monkeypatch.setattr(TreeWalk, "step", held_back)
    monkeypatch.setattr(devices, "AUTO_DELAY", 0)
    return nodes, notices
