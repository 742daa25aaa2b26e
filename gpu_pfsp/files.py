"""Writing a file so that it is either whole or untouched."""

import contextlib
import errno
import os
import secrets
import shutil
import string
import time
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from gpu_pfsp import windows
from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.signals import before_dying

_LIMITS = {
    errno.EFBIG: "the file would pass the limit on file size (see ulimit -f)",
    errno.EMFILE: "the process has reached its limit on open files (see ulimit -n)",
}
_LOCK_CODES = (32, 33)  # Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION
_PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5)  # seconds between the tries at a file that is in use


def explain(error: OSError) -> str:
    """The cause in words, without Python's error number."""
    if getattr(error, "winerror", None) in _LOCK_CODES:
        return "it is open in another program"
    return _LIMITS.get(error.errno or 0) or error.strerror or str(error)


def check_writable(path: Path) -> None:
    """Refuse now, before any long work, a destination that `atomic_write` could not replace."""
    check_place(path)
    try:
        _patiently(lambda: _check_unlocked(_resolved(path)))
    except OSError as error:
        raise InputError(f"cannot write {path}: {explain(error)}") from error


def check_place(path: Path) -> None:
    """Refuse a path at which no file may be written, even once no other program has it open."""
    if fault := windows.name_fault(path.name):
        raise InputError(f"cannot write {path}: {fault}")
    try:
        target = _resolved(path)
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        _check_not_read_only(target)
        with _trial_file(_as_demanding_as(target)):
            pass
    except OSError as error:
        raise InputError(f"cannot write {path}: {explain(error)}") from error


def same_place(one: Path, other: Path) -> bool:
    """Whether writing to one would replace the other. Neither file has to exist.

    Names that differ only in case or in the coding of accents are put to the file system.
    """
    one, other = _resolved(one), _resolved(other)
    if str(one) == str(other):
        return True
    if _folded(one.name) != _folded(other.name):
        return False
    mark = f".{secrets.token_hex(4)}"
    with contextlib.suppress(OSError), _trial_file(one.with_name(mark + one.name)):
        return other.with_name(mark + other.name).exists()
    return one == other


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content, flushed to disk, replaces `path` if the block ends without error."""
    target = _resolved(path)
    draft = _beside(target)

    def discard() -> None:
        with contextlib.suppress(OSError):
            draft.unlink()

    try:
        _check_not_read_only(target)
        with before_dying(discard):
            with draft.open("xb") as stream:
                with contextlib.suppress(OSError):
                    shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            _patiently(lambda: _replace(draft, target))
        _flush_folder(target.parent)
    except OSError as error:
        raise ResourceError(f"cannot write {path}: {explain(error)}") from error
    except MemoryError:
        raise ResourceError(f"cannot write {path}: out of memory") from None
    finally:
        discard()


def remove_drafts(path: Path) -> None:
    """Remove what is left of writes to `path` whose process was killed."""
    target = _resolved(path)
    with contextlib.suppress(OSError):
        for draft in target.parent.glob(_draft_name(target, "*")):
            draft.unlink()


def _resolved(path: Path) -> Path:
    """Without links, unless the system refuses to look. Using the path will then tell why."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return path.absolute()


def _patiently(action: Callable[[], object]) -> None:
    """Try for about a second. Virus scanners and indexers hold a file open for a moment."""
    for pause in _PAUSES:
        try:
            action()
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY):
                raise
        time.sleep(pause)
    action()


def _check_not_read_only(target: Path) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")


def _check_unlocked(target: Path) -> None:
    """Raise OSError if another program keeps the file from being replaced. Nothing is changed."""
    with contextlib.suppress(FileNotFoundError):
        os.rename(target, target)  # Windows refuses this even for a program that only reads.
        os.close(os.open(target, os.O_WRONLY))


def _replace(draft: Path, target: Path) -> None:
    try:
        draft.replace(target)
    except PermissionError:
        _check_unlocked(target)  # It names a lock, for which `replace` says "Access is denied".
        raise


@contextlib.contextmanager
def _trial_file(path: Path) -> Iterator[None]:
    path.touch(exist_ok=False)
    try:
        yield
    finally:
        _patiently(path.unlink)


def _as_demanding_as(target: Path) -> Path:
    """A draft's name with the target's length and punctuation, which a file system may refuse."""
    token = secrets.token_hex(6) + "".join(sorted(set(target.name) & set(string.punctuation)))
    lacking = len(target.name) - len(_draft_name(target, token))
    return target.with_name(_draft_name(target, token + "x" * lacking))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).upper().casefold()


def _flush_folder(folder: Path) -> None:
    """Make a renaming outlast a power cut, on the systems that can."""
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _beside(target: Path) -> Path:
    return target.with_name(_draft_name(target, secrets.token_hex(6)))


def _draft_name(target: Path, token: str) -> str:
    return f".gpu-pfsp-{zlib.crc32(os.fsencode(target.name)):08x}-{token}.tmp"
