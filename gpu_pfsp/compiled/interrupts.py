"""Stopping a compilation at a safe point.

Python's own KeyboardInterrupt often lands in a callback from LLVM. There it is printed and lost,
and may leave the function half built.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator

from numba.core import event


class _Guard(event.Listener):
    def __init__(self, stopped: Callable[[], object]) -> None:
        self._stopped, self._thread = stopped, threading.current_thread()

    def on_start(self, _: event.Event) -> None:
        if threading.current_thread() is self._thread and self._stopped():
            raise KeyboardInterrupt

    def on_end(self, _: event.Event) -> None:
        pass


@contextlib.contextmanager
def compiling_until(stopped: Callable[[], object]) -> Iterator[None]:
    """Leave the block before this thread's next compiler pass, once `stopped()` is true."""
    with (
        contextlib.suppress(KeyboardInterrupt),
        event.install_listener("numba:run_pass", _Guard(stopped)),
    ):
        yield
