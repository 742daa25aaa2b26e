"""`emulator` puts an emulated machine behind CuPy. `gpu` runs a test on that and on a real GPU."""

import sys
import zlib

import pytest

from gpu_pfsp.backends.gpu import backend
from gpu_pfsp.backends.gpu.device import device_count
from gpu_pfsp.errors import ResourceError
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
