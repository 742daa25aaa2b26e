"""Reading instances from built-in names, JSON and `n m` matrices."""

import json
import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.instance import Instance, as_instance
from gpu_pfsp.model.taillard import taillard


class Reading(NamedTuple):
    instance: Instance
    description: str
    warnings: tuple[str, ...]
    path: Path | None


def load(
    source: str | os.PathLike[str], *, jobs_in: str | None = None, pick: str | int | None = None
) -> Reading:
    name, path, axis = os.fspath(source), None, ""
    if (built_in := re.fullmatch(r"(?i)ta([0-9]{1,3})", name)) and not os.path.isfile(name):
        instance = taillard(int(built_in[1]))
    else:
        path = None if name == "-" else Path(name)
        try:
            text = sys.stdin.read() if path is None else path.read_text("utf-8-sig")
            if text.lstrip().startswith(("[", "{")):
                instance, axis = as_instance(json.loads(text)), ", a row is a job"
            else:
                instance, axis = _matrix(text, jobs_in)
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: {error}") from error
    return Reading(instance, f"{instance.jobs} jobs x {instance.machines} machines{axis}", (), path)


def read(
    source: str | os.PathLike[str], *, jobs_in: str | None = None, pick: str | int | None = None
) -> Instance:
    return load(source, jobs_in=jobs_in, pick=pick).instance


def _matrix(text: str, jobs_in: str | None) -> tuple[Instance, str]:
    (n, m), *rows = [line.split() for line in text.splitlines() if line.strip()]
    if n == m and not jobs_in:
        raise InputError("the matrix is square: give --jobs-in rows or --jobs-in columns")
    if sorted([len(rows), len(rows[0]) if rows else 0]) != sorted([int(n), int(m)]):
        raise InputError(f"expected {n} x {m} times")
    if jobs_in == "rows" or (not jobs_in and len(rows) == int(n)):
        return Instance(rows), ", a row is a job"
    return Instance(list(zip(*rows, strict=True))), ", a row is a machine"
