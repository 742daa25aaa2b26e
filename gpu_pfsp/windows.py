"""What Windows does in its own way. On other systems nothing here has any effect."""

import contextlib
import ctypes
import re
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

kernel32: Any = None
_ConsoleHandler = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32)
if sys.platform == "win32":
    kernel32 = ctypes.WinDLL("kernel32")
    _ConsoleHandler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint32)

_KEY_EVENTS = (0, 1)  # Ctrl-C and Ctrl-Break. The others close the console or end the session.
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(?:COM|LPT)[1-9¹²³]) *(?:\.|$)", re.I)


def running() -> bool:
    """Whether this process runs on Windows."""
    return kernel32 is not None


def name_fault(name: str) -> str | None:
    """Why no file can have this name. Windows would refuse it, change it or open a device."""
    if not running():
        return None
    if found := _FORBIDDEN.search(name):
        return f"Windows allows no {found[0]!r} in a file's name"
    if found := _DEVICE.match(name):
        return f"Windows keeps the name {found[1]} for a device"
    if name.endswith((".", " ")):
        return "Windows allows no dot or space at the end of a file's name"
    return None


class _MemoryStatus(ctypes.Structure):
    """MEMORYSTATUSEX."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("total_physical", ctypes.c_uint64),
        ("other_sizes", ctypes.c_uint64 * 6),
    )


def total_memory() -> int | None:
    """The bytes of physical memory."""
    status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
    if running() and kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)):
        return int(status.total_physical)
    return None


@contextlib.contextmanager
def closing_as_signal(number: int) -> Iterator[None]:
    """If the console is closed during the block, raise this signal and wait for the block's end.

    Windows calls the handler on a thread of its own, and ends the process as soon as the handler
    returns, or else after about five seconds.
    """
    ended = threading.Event()

    def on_event(event: int) -> bool:
        if event in _KEY_EVENTS:
            return False  # The C library makes signals of these.
        signal.raise_signal(number)
        ended.wait()
        return True

    with contextlib.ExitStack() as stack:
        if running():
            handler = _ConsoleHandler(on_event)
            stack.callback(kernel32.SetConsoleCtrlHandler, handler, False)
            stack.callback(ended.set)  # first, since removing a handler waits for it to return
            kernel32.SetConsoleCtrlHandler(handler, True)
        yield
