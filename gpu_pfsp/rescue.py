"""Keeping the content of a file under another name, when its own cannot be written."""

import contextlib
import itertools
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.files import atomic_write
from gpu_pfsp.signals import held

Content = Callable[[BinaryIO], object]
"""Writes a whole file to the stream. It is called once for each place that is tried."""

_LONGEST_STEM = 48  # characters, so that a copy's name is short enough in any encoding
_PRIVATE, _ORDINARY = 0o600, 0o666


class RescuedError(ResourceError):
    """A file could not be written, and its whole content is in the file `copy` instead."""

    copy: Path


class Destination:
    """A file that may be written many times. Only its newest content is kept, in it or a copy."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._copies: list[Path] = []  # more than one only while the older ones are locked

    def write(self, content: Content) -> None:
        """Raises RescuedError if the content went to a copy, and ResourceError if nowhere."""
        try:
            _write(self._path, content)
        except ResourceError as error:
            copy = self._rescue(content) if isinstance(error.__cause__, OSError) else None
            if copy is None:
                raise
            rescued = RescuedError(f"{error}. It is saved as {copy} instead")
            rescued.copy = copy
            raise rescued from error
        self._remove_copies(but=None)

    def _rescue(self, content: Content) -> Path | None:
        with held():
            for copy in itertools.chain(self._copies[::-1], _new_copies(self._path)):
                try:
                    _write(copy, content)
                except ResourceError:
                    if copy not in self._copies:
                        _removed(copy)
                else:
                    self._remove_copies(but=copy)
                    self._copies.append(copy)
                    return copy
        return None

    def _remove_copies(self, but: Path | None) -> None:
        self._copies = [copy for copy in self._copies if copy != but and not _removed(copy)]


def _write(path: Path, content: Content) -> None:
    with atomic_write(path) as stream:
        content(stream)


def _removed(path: Path) -> bool:
    try:
        path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def _new_copies(path: Path) -> Iterator[Path]:
    """A new empty file beside `path`, then one in the home folder, then in the temporary one.

    A copy is open to nobody who could not have read the file itself.
    """
    mode = _ORDINARY
    with contextlib.suppress(OSError):
        mode = stat.S_IMODE(path.stat().st_mode) | _PRIVATE
    places: list[tuple[Callable[[], str | Path], int]] = [
        (lambda: path.parent, mode),
        (Path.home, _PRIVATE),
        (tempfile.gettempdir, _PRIVATE),
    ]
    for folder, permissions in places:
        try:
            copy = _claim_name(Path(os.path.abspath(folder())), path, permissions)
        except (OSError, RuntimeError):  # the second, for a user without a home folder
            continue
        yield copy


def _claim_name(folder: Path, like: Path, mode: int) -> Path:
    """Create plan-rescued.xlsx for plan.xlsx, or if that is taken plan-rescued-2.xlsx and so on."""
    for number in itertools.count(1):
        mark = "rescued" if number == 1 else f"rescued-{number}"
        copy = folder / f"{like.stem[:_LONGEST_STEM]}-{mark}{like.suffix}"
        if not os.path.lexists(copy):
            with contextlib.suppress(FileExistsError):
                copy.touch(mode, exist_ok=False)
                break
    return copy
