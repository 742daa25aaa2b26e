"""The entries of a result's JSON file, each checked for its type when it is asked for."""

import json
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.outcome import FORMAT

_MAX_BYTES = 2**29
_REQUIRED: Any = object()

Test = Callable[[Any], bool]


def of_type(*kinds: type) -> Test:
    return lambda value: type(value) in kinds


def is_number(value: Any) -> bool:
    return (
        abs(value) < 2**64 if type(value) is int else type(value) is float and math.isfinite(value)
    )


def optional(test: Test) -> Test:
    return lambda value: value is None or test(value)


def list_of(test: Test) -> Test:
    return lambda value: type(value) is list and all(map(test, value))


def object_with(**tests: Test) -> Test:
    return lambda value: type(value) is dict and all(t(value.get(k)) for k, t in tests.items())


class SavedFile:
    def __init__(self, path: Path, entries: dict[str, Any] | None = None) -> None:
        """With `entries`, the path is only their name in messages."""
        self.path, self._entries = path, entries or _read_object(path)
        if self.get("format", of_type(int)) != FORMAT:
            raise InputError(
                f"{path} has format {self._entries['format']}, and this release reads format "
                f"{FORMAT}: upgrade gpu-pfsp"
            )

    def get(self, key: str, test: Test, default: Any = _REQUIRED) -> Any:
        if key not in self._entries:
            if default is _REQUIRED:
                raise InputError(f"{self.path} is not a saved result: it has no {key!r}")
            return default
        if not test(self._entries[key]):
            raise InputError(f"{self.path} is not a saved result: its {key!r} is malformed")
        return self._entries[key]


def _read_object(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > _MAX_BYTES
            content = b"" if too_large else stream.read(_MAX_BYTES)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if too_large:
        raise InputError(f"{path} is larger than {_MAX_BYTES >> 20} MB, the limit for a result")
    try:
        entries = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved result: it is not JSON ({error})") from None
    if not isinstance(entries, dict):
        raise InputError(f"{path} is not a saved result: it is not a JSON object")
    return entries
