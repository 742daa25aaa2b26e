"""Signals that end a process: holding them back until work is safe, and then passing them on.

They are Ctrl-C, SIGTERM, SIGHUP and, on Windows, SIGBREAK: Ctrl-Break or the console's closing.
Python runs handlers in the main thread only, so in any other thread all of this does nothing.
"""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

from gpu_pfsp import windows

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
Handler = Callable[[int, Any], object]


class Hold:
    """The signals that have asked the work in a block to stop."""

    def __init__(self) -> None:
        self.stopped = False
        self.listeners: list[Callable[[], object]] = []
        self._owed: set[int] = set()  # signals whose default action is still to come
        self._raised: BaseException | None = None  # by a handler of the program
        self._answered: set[int] = set()

    def answer(self, *numbers: int) -> None:
        """Say that stopping was answer enough to these signals, or else to all."""
        if self.stopped:
            self._answered.update(numbers or _SIGNALS)

    def handler_for(self, number: int) -> Handler | None:
        previous = signal.getsignal(number)
        if previous in (signal.SIG_DFL, signal.default_int_handler):
            return self._defer
        if not callable(previous):  # it is ignored, or not handled in Python
            return None
        # SIGHUP often tells a server to read its settings again.
        blocked = _blocks_event_loop() and number in (signal.SIGINT, signal.SIGTERM)

        def chain(number: int, frame: Any) -> None:
            try:
                previous(number, frame)
            except BaseException as error:  # Raised here, it could break off a save.
                self._raised = self._raised or error
            if blocked or self._raised:
                self._stop()

        return chain

    def pass_on(self) -> None:
        """Call this once the earlier handlers are back."""
        for number in sorted(self._owed - self._answered, key=lambda n: n == signal.SIGINT):
            raises = signal.getsignal(number) is signal.default_int_handler
            if not (raises and isinstance(sys.exception(), KeyboardInterrupt)):
                signal.raise_signal(number)
        if self._raised:
            try:
                raise self._raised
            finally:
                self._raised = None  # its traceback leads back to this object

    def _defer(self, number: int, _frame: Any) -> None:
        self._owed.add(number)
        self._stop()

    def _stop(self) -> None:
        if not self.stopped:
            self.stopped = True
            for listener in self.listeners:
                listener()


_holds: list[Hold] = []  # the main thread's, of which there is at most one
_replaced: list[tuple[int, Handler, Any]] = []  # a signal, our handler, and the one before


@contextlib.contextmanager
def held(listener: Callable[[], object] = lambda: None) -> Iterator[Hold]:
    """Let the block run to its end, and only then let a signal do what it would have done.

    `listener` is called at the first signal, or at once if that has come. It runs in a handler, so
    it must take no lock. Nested blocks share the outermost one's hold. A handler of the program is
    called at once, and stops the work only if it raises, or if it needs an event loop to act.
    """
    with contextlib.ExitStack() as stack:
        if not _in_main_thread():
            hold = Hold()
        elif _holds:
            hold = _holds[0]
        else:
            _holds.append(hold := Hold())
            stack.push(lambda *_: hold.pass_on())
            stack.callback(_holds.clear)
            for number in _SIGNALS:
                if handler := hold.handler_for(number):
                    stack.enter_context(_handled(number, handler))
        stack.callback(hold.listeners.remove, listener)
        hold.listeners.append(listener)
        if hold.stopped:
            listener()
        yield hold


@contextlib.contextmanager
def before_dying(clean_up: Callable[[], object]) -> Iterator[None]:
    """If a signal ends the process during the block, call `clean_up` first."""

    def die(number: int, _frame: Any) -> None:
        clean_up()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    with contextlib.ExitStack() as stack:
        for number in _SIGNALS:
            if _in_main_thread() and signal.getsignal(number) is signal.SIG_DFL:
                stack.enter_context(_handled(number, die))
        yield


@contextlib.contextmanager
def _handled(number: int, handler: Handler) -> Iterator[None]:
    _replaced.append(entry := (number, handler, signal.getsignal(number)))
    try:
        signal.signal(number, handler)
        with contextlib.ExitStack() as stack:
            if number == getattr(signal, "SIGBREAK", None):
                stack.enter_context(windows.closing_as_signal(number))
            yield
    finally:
        try:
            _restore(*entry)
        finally:
            with contextlib.suppress(ValueError):  # a forked child has forgotten it
                _replaced.remove(entry)


def _restore(number: int, handler: Handler, previous: Any) -> None:
    if signal.getsignal(number) is handler:  # or else the program has set a new one since
        signal.signal(number, previous)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _blocks_event_loop() -> bool:
    """Whether the caller is a task of asyncio, whose loop stands still until it returns."""
    if asyncio := sys.modules.get("asyncio"):
        with contextlib.suppress(RuntimeError):
            return asyncio.get_running_loop() is not None
    return False


def _forget_in_child() -> None:
    """A process forked during a hold, such as a pool's worker, would never come to its end."""
    while _replaced:
        _restore(*_replaced.pop())
    _holds.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_in_child)
