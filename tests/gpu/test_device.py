"""Starting the driver, and telling CuPy's builds apart."""

import ctypes
import sys
import threading
import time

import pytest

import gpu_pfsp
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu import device
from tests.emulator import compiler

# Its two slow calls end only when another Python thread lets them.
DRIVER = """
#include <unistd.h>
extern "C" {
volatile int entered, allowed;
static int slow() {
    for (int mine = ++entered, waits = 0; allowed < mine; ++waits)
        if (usleep(1000), waits > 20000) return entered = -100;
    return 0;
}
int cuInit(unsigned) { return entered ? 0 : slow(); }
int cuDeviceGet(int* device, int number) { return *device = number, 0; }
int cuDevicePrimaryCtxRetain(void**, int) { return slow(); }
}
"""


@pytest.mark.emulated
def test_other_threads_run_while_the_driver_starts(emulator, monkeypatch, tmp_path):
    (tmp_path / "driver.cpp").write_text(DRIVER)
    path, library = compiler.library(tmp_path / "driver.cpp")
    entered, allowed = (ctypes.c_int.in_dll(library, name) for name in ("entered", "allowed"))
    monkeypatch.setattr(device, "_DRIVER", str(path))
    device._start_driver.cache_clear()
    opening, calls = threading.Thread(target=lambda: device.Device(0).use()), []
    opening.start()
    while opening.is_alive():
        if entered.value > allowed.value:
            calls.append([name for name, _ in emulator.calls])
            allowed.value += 1
        time.sleep(0.001)
    assert (entered.value, calls) == (2, [[], ["getDeviceCount"]])


@pytest.mark.emulated
def test_a_loaded_cupy_for_rocm_is_refused_by_name(emulator):
    sys.modules["cupy"].cuda.runtime.is_hip = True
    with pytest.raises(ResourceError, match="built for ROCm"):
        gpu_pfsp.solve([[1, 2], [2, 1]], backend="gpu")


@pytest.mark.parametrize("package", ["cupy_rocm_7_0-14.0.0", "amd_cupy-13.5.1"])
def test_an_installed_one_is_refused_without_importing_it(monkeypatch, tmp_path, package):
    (tmp_path / "cupy").mkdir()
    (tmp_path / "cupy/__init__.py").touch()
    (tmp_path / f"{package}.dist-info").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    with pytest.raises(ResourceError, match="built for ROCm"):
        device.device_count()
    assert "cupy" not in sys.modules
