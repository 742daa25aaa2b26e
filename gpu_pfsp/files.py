"""Writing a file so that it is either whole or untouched."""

import contextlib
import errno
import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.signals import before_dying

_LIMITS = {
    errno.EFBIG: "the file would pass the limit on file size (see ulimit -f)",
    errno.EMFILE: "the process has reached its limit on open files (see ulimit -n)",
}


def explain(error: OSError) -> str:
    """The cause in words, without Python's error number."""
    return _LIMITS.get(error.errno or 0) or error.strerror or str(error)


def check_writable(path: Path) -> None:
    """Refuse now, before any long work, a destination that `atomic_write` could not replace."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: the file is read-only")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        probe = _beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {explain(error)}") from error


@contextlib.contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content, flushed to disk, replaces `path` if the block ends without error."""
    target = Path(os.path.realpath(path))
    draft = _beside(target)

    def discard() -> None:
        with contextlib.suppress(OSError):
            draft.unlink()

    try:
        with before_dying(discard):
            with draft.open("xb") as stream:
                with contextlib.suppress(OSError):
                    shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        _flush_folder(target.parent)
    except OSError as error:
        raise ResourceError(f"cannot write {path}: {explain(error)}") from error
    except MemoryError:
        raise ResourceError(f"cannot write {path}: out of memory") from None
    finally:
        discard()


def remove_drafts(path: Path) -> None:
    """Remove what is left of writes to `path` whose process was killed."""
    target = Path(os.path.realpath(path))
    with contextlib.suppress(OSError):
        for draft in target.parent.glob(_draft_name(target, "*")):
            draft.unlink()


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
