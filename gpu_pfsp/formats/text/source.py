"""The bytes of a file or of standard input."""

import os
import sys
from pathlib import Path

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.limits import MOST_BYTES, check_count


def read_bytes(path: Path | None) -> bytes:
    if path is None and sys.stdin is None:
        raise InputError("it is closed")
    try:
        data = _standard_input() if path is None else _file(path)
    except FileNotFoundError:
        raise InputError("no such file; built-in names are like ta001 or VFR20_5_1") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    check_count(len(data), MOST_BYTES, "bytes")
    return data


def _file(path: Path) -> bytes:
    with path.open("rb") as stream:
        check_count(os.fstat(stream.fileno()).st_size, MOST_BYTES, "bytes")
        return stream.read(MOST_BYTES + 1)


def _standard_input() -> bytes:
    data = getattr(sys.stdin, "buffer", sys.stdin).read(MOST_BYTES + 1)
    return data.encode() if isinstance(data, str) else data
