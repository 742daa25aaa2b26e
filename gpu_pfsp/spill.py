"""Bytes that stay in memory while they are few, and move to a temporary file when they are many."""

import contextlib
import io
import logging
import tempfile
from typing import BinaryIO

from gpu_pfsp.files import explain


class Spill:
    """If the disk refuses, the bytes stay in memory after all. So a write loses nothing."""

    def __init__(self, memory: int) -> None:
        self._memory: int | None = memory  # None, once a file has been tried
        self._store: BinaryIO = io.BytesIO()

    def close(self) -> None:
        self._store.close()

    def seek(self, position: int) -> None:
        self._store.seek(position)

    def read(self, size: int) -> bytes:
        return _read(self._store, size)

    def write(self, data: bytes) -> None:
        start = self._store.tell()
        try:
            if self._memory is not None and start + len(data) > self._memory:
                self._memory = None
                self._move_to(tempfile.TemporaryFile(buffering=0), start)  # noqa: SIM115
            _write(self._store, data)
        except OSError as error:
            logging.getLogger("gpu_pfsp").warning(
                "cannot write a temporary file in the folder that TMPDIR names: %s. "
                "The waiting nodes stay in memory, beyond its cap.",
                explain(error),
            )
            if not isinstance(self._store, io.BytesIO):
                self._move_to(io.BytesIO(), start)
            self._store.seek(start)
            self._store.write(data)

    def _move_to(self, store: BinaryIO, position: int) -> None:
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(store.close)
            self._store.seek(0)
            while block := self._store.read(1 << 20):
                _write(store, block)
            on_failure.pop_all()
        store.seek(position)
        self._store.close()
        self._store = store


# A file without a buffer fails in the write that is at fault, but may do only part of a request.
def _write(store: BinaryIO, data: bytes) -> None:
    left = memoryview(data)
    while left:
        left = left[store.write(left) :]


def _read(store: BinaryIO, size: int) -> bytes:
    data = b""
    while len(data) < size and (more := store.read(size - len(data))):
        data += more
    return data
