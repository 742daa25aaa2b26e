"""The two output streams: answers on standard output, and everything else on standard error."""

import contextlib
import errno
import io
import logging
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TextIO

from gpu_pfsp import windows
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.files import explain
from gpu_pfsp.markup import printable
from gpu_pfsp.report.text import json_text


def answer(
    as_json: bool, entries: Callable[[], Mapping[str, Any]], text: Callable[[int], str]
) -> None:
    """Print a command's answer: its JSON entries, or its text for the terminal's width."""
    content = json_text(entries()) if as_json else text(shutil.get_terminal_size().columns)
    try:
        _write(sys.stdout, content + "\n")
    except OSError as error:
        if not _reader_left(error):
            raise ResourceError(f"cannot write to standard output: {explain(error)}") from error


def _reader_left(error: OSError) -> bool:
    """Whether the reader of a pipe has seen enough, as `head` does. Windows reports EINVAL."""
    return isinstance(error, BrokenPipeError) or (windows.running() and error.errno == errno.EINVAL)


class _Messages:
    """Standard error: whole lines, and below them one status line that is redrawn in place."""

    def __init__(self) -> None:
        self._status_length = 0

    @property
    def on_terminal(self) -> bool:
        return sys.stderr is not None and sys.stderr.isatty()

    def say(self, message: str) -> None:
        self.clear_status()
        self._send(printable(message) + "\n")

    def show_status(self, line: Callable[[int], str]) -> None:
        width = _status_width()
        text = line(width)[:width]
        self._send("\r" + text.ljust(min(self._status_length, width)))
        self._status_length = len(text)

    def clear_status(self) -> None:
        if self._status_length:
            self._send("\r" + " " * _status_width() + "\r")  # The echo of Ctrl-C goes too.
            self._status_length = 0

    def _send(self, text: str) -> None:
        with contextlib.suppress(OSError):  # A lost terminal must not end a long search.
            _write(sys.stderr, text)


messages = _Messages()


def _status_width() -> int:
    """One less than the terminal's, since a line that wraps cannot be redrawn."""
    try:
        return (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    except OSError:
        return 79


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # The process started with this stream closed.
        return
    try:
        if isinstance(getattr(stream, "buffer", None), io.RawIOBase):
            # Under `python -u` the stream drops what a signal or a full disk leaves of a write.
            with open(
                stream.fileno(), "w", encoding=stream.encoding, errors=stream.errors, closefd=False
            ) as buffered:
                buffered.write(text)
        else:
            stream.write(text)
            stream.flush()
    except OSError:
        # Python flushes again at exit, and would report the same failure with a traceback.
        with contextlib.suppress(OSError), open(os.devnull, "w") as sink:
            os.dup2(sink.fileno(), stream.fileno())
        raise


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        messages.say(prefix + record.getMessage())


def _encoding(stream: TextIO) -> str:
    """On Windows a pipe or a file gets a code page, which lacks most letters of the world."""
    chosen = os.environ.get("PYTHONIOENCODING", "").partition(":")[0] or "PYTHONUTF8" in os.environ
    return "utf-8" if windows.running() and not chosen and not stream.isatty() else stream.encoding


@contextlib.contextmanager
def attached() -> Iterator[None]:
    """Show the library's notices and warnings as single lines while a command runs."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding(stream), errors="backslashreplace")
    logger, handler = logging.getLogger("gpu_pfsp"), _Notices()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: messages.say(f"warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
