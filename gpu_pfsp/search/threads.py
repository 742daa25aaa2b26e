"""Worker threads that repeat short steps until someone stops them."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.jit.interrupts import compiling_until
from gpu_pfsp.signals import held


class ThreadGroup:
    """A step that raises ResourceError has left every node in place. Any other error may not."""

    def __init__(self) -> None:
        self.reason: str | None = None  # why the work stops; the first one given stands
        self._ended = threading.Event()
        self._gate = threading.Condition()
        self._pauses = self._stepping = self._away = 0
        self._alone = False  # This counts among the pauses.
        self._threads: list[threading.Thread] = []
        self._error: BaseException | None = None

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason
        self._ended.set()

    def wait(self, seconds: float) -> bool:
        """Sleep, but no longer than the work goes on. Returns whether it has been stopped."""
        return self._ended.wait(seconds) or self.reason is not None

    @property
    def awaits_steps(self) -> bool:
        """Whether a stop or a pause is waiting for the steps to end."""
        return self.reason is not None or self._pauses > self._alone

    def start(self, step: Callable[[], None], setup: Callable[[], bool] = lambda: True) -> None:
        """Repeat `step` in a new thread, if `setup` there returns True. No pause awaits a setup."""
        thread = threading.Thread(target=self._work, args=(setup, step), daemon=True)
        try:
            thread.start()
        except RuntimeError as error:
            raise ResourceError(
                f"the system refuses thread {len(self._threads) + 1}: ask for fewer threads"
            ) from error
        self._threads.append(thread)

    def join(self) -> None:
        """Stop every thread after its step, and raise the first error that any of them met."""
        self.stop("interrupted")
        for thread in self._threads:
            thread.join()
        if self._error:
            raise self._error

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        """In a step, hold the other threads between theirs. Only one thread may ever do this."""
        with self._gate:
            self._pauses, self._alone = self._pauses + 1, True
            self._gate.wait_for(lambda: self._stepping - self._away <= 1)
        try:
            yield
        finally:
            with self._gate:
                self._pauses, self._alone = self._pauses - 1, False
                self._gate.notify_all()

    @contextlib.contextmanager
    def away(self) -> Iterator[None]:
        """In a step, touch nothing that is shared. `alone` then need not wait for this thread."""
        with self._gate:
            self._away += 1
            self._gate.notify_all()
        try:
            yield
        finally:
            with self._gate:
                self._gate.wait_for(lambda: not self._alone)
                self._away -= 1

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Hold every thread between two steps. If one broke off a step, raise its error."""
        with self._gate:
            self._pauses += 1
            self._gate.wait_for(lambda: not self._stepping)
        try:
            if self._error and not isinstance(self._error, ResourceError):
                raise self._error
            yield
        finally:
            with self._gate:
                self._pauses -= 1
                self._gate.notify_all()

    def stopped_by_signals(self) -> contextlib.AbstractContextManager[object]:
        def interrupt() -> None:
            self.reason = self.reason or "interrupted"  # not `stop`, which takes a lock

        return held(interrupt)

    @contextlib.contextmanager
    def compiling(self) -> Iterator[None]:
        """Turn a signal in the block into a KeyboardInterrupt at a point that is safe for Numba."""
        finished = False
        with self.stopped_by_signals(), compiling_until(lambda: self.reason):
            yield
            finished = True
        if self.reason or not finished:
            raise KeyboardInterrupt

    def _work(self, setup: Callable[[], bool], step: Callable[[], None]) -> None:
        ready = self._guarded(setup)
        while ready and self.reason is None:
            with self._gate:
                self._gate.wait_for(lambda: not self._pauses)
                self._stepping += 1
            self._guarded(step)
            with self._gate:
                self._stepping -= 1
                self._gate.notify_all()

    def _guarded(self, function: Callable[[], bool | None]) -> bool | None:
        try:
            return function()
        except BaseException as error:
            with self._gate:
                mild = isinstance(self._error, ResourceError)
                if not self._error or (mild and not isinstance(error, ResourceError)):
                    self._error = error
            self.stop("interrupted")
            return False
