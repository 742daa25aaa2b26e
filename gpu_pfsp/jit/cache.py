"""A disk cache for compiled functions that cannot go stale.

Numba's own cache watches one file for each function, fails where no folder is writable, and
shares an index between signatures that two processes can race for. Here each signature has its own
file, named by a digest of everything that went into its machine code.
"""

import contextlib
import functools
import hashlib
import inspect
import logging
import os
import re
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import platformdirs

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^\s*from (gpu_pfsp[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DIGEST_BYTES = 32
_ADVICE = "Set GPU_PFSP_CACHE to a folder that can be written."


def cache_folder() -> Path | None:
    """Where machine code is kept: GPU_PFSP_CACHE, or the user's cache folder if there is one."""
    try:
        return Path(os.environ.get("GPU_PFSP_CACHE") or platformdirs.user_cache_dir("gpu-pfsp"))
    except (RuntimeError, ValueError, OSError):
        return None


def cache_note() -> str | None:
    """Why new machine code cannot be kept, and what to do about it. None if it can."""
    folder = cache_folder()
    if folder is None:
        return f"The user has no cache folder, so every run compiles again. {_ADVICE}"
    try:
        with _draft(folder, b"probe"):
            return None
    except OSError as error:
        return f"Cannot write to {folder} ({error.strerror}), so new code is not kept. {_ADVICE}"


@contextlib.contextmanager
def _draft(folder: Path, content: bytes) -> Iterator[Path]:
    """A file that lasts for the block.

    `tempfile` will not do: where Windows denies access, it tries other names without end.
    """
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = folder / f".{secrets.token_hex(8)}.tmp"
    try:
        draft.write_bytes(content)
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@functools.cache
def _source(module: str) -> str:
    stem = _ROOT.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path.read_text(encoding="utf-8")
    return ""


def sources_behind(modules: Iterable[str]) -> dict[str, str]:
    """The text of these modules and of every module of the package that they import."""
    found: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and (text := _source(module)):
            found[module] = text
            for parent, names in _IMPORT.findall(text):
                waiting += [parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return found


@functools.cache
def _announce() -> None:
    logger = logging.getLogger("gpu_pfsp")
    if note := cache_note():
        logger.info("Compiling for this processor.")
        logger.warning(note)
    else:
        logger.info("Compiling for this processor. Later runs start at once.")


def _enclosed(value: Any) -> Iterator[tuple[str, str]]:
    """The module and name of a function and of all that it encloses, which may be constants."""
    function = getattr(value, "py_func", value)
    if not inspect.isfunction(function):
        yield __name__, repr(value)
        return
    yield function.__module__, function.__qualname__
    for cell in function.__closure__ or ():
        yield from _enclosed(cell.cell_contents)


class DiskCache:
    """The machine code of one function. Any trouble with the disk only means compiling again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = function.__name__
        self._enclosed = list(_enclosed(function))

    def _path(self, key: str) -> Path | None:
        folder, sources = cache_folder(), sources_behind(module for module, _ in self._enclosed)
        if folder is None or any(module not in sources for module, _ in self._enclosed):
            return None
        whole = repr((self._enclosed, key, sys.version, sorted(sources.items())))
        return folder / f"{self._name}-{hashlib.sha256(whole.encode()).hexdigest()[:32]}"

    def load(self, key: str) -> bytes | None:
        if path := self._path(key):
            with contextlib.suppress(OSError):
                data = path.read_bytes()
                digest, code = data[:_DIGEST_BYTES], data[_DIGEST_BYTES:]
                if hashlib.sha256(code).digest() == digest:
                    return code
        _announce()
        return None

    def save(self, key: str, code: bytes) -> None:
        if path := self._path(key):
            content = hashlib.sha256(code).digest() + code
            with contextlib.suppress(OSError), _draft(path.parent, content) as draft:
                draft.replace(path)
