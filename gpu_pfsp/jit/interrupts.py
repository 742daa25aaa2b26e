"""Stopping a compilation at a safe point.

Python's own KeyboardInterrupt often lands in a callback from LLVM. There it is printed and lost,
and may leave the function half built.
"""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from gpu_pfsp.jit.numba_private import before_each_pass


@contextlib.contextmanager
def compiling_until(stopped: Callable[[], object]) -> Iterator[None]:
    """Leave the block before this thread's next compiler pass, once `stopped()` is true."""

    def check() -> None:
        if stopped():
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt), before_each_pass(check):
        yield


class Compilation:
    """A compilation on a thread of its own, so that no stop has to wait for a compiler's pass."""

    def __init__(self, compile_all: Callable[[], object], from_disk_only: bool = False) -> None:
        self._stopped = from_disk_only
        pool = ThreadPoolExecutor(1, "compiler")
        future = pool.submit(self._run, compile_all)
        pool.shutdown(wait=False)
        self.done, self.result = future.done, future.result  # False if it was stopped

    def cancel(self) -> None:
        """The thread ends before the next pass."""
        self._stopped = True

    def _run(self, compile_all: Callable[[], object]) -> bool:
        with compiling_until(lambda: self._stopped):
            compile_all()
            return True
        return False
