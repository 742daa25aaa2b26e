"""Reading instances. The content of a file, never its extension, decides its layout."""

import os
import warnings
from pathlib import Path
from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.detection import find_instances
from gpu_pfsp.formats.draft import Choice, Found, Request
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.source import read_bytes
from gpu_pfsp.model.built_in import built_in_maker
from gpu_pfsp.model.instance import Instance

Source = str | os.PathLike[str]

_EXTRAS = {
    "release": "release times",
    "deadline": "deadlines",
    "due": "due dates",
    "weights": "weights",
    "windows": "windows",
    "setups": "set-up times",
}


class Reading(NamedTuple):
    """An instance, how it was understood, and its file if it came from one."""

    instance: Instance
    description: str
    warnings: tuple[str, ...]
    path: Path | None


def read(source: Source, *, jobs_in: str | None = None, pick: str | int | None = None) -> Instance:
    """Read a file, "-" for standard input, or a built-in name such as ta001 or VFR20_5_1.

    `jobs_in` is "rows" or "columns". `pick` is the name, or the number from 1, of one instance or
    sheet of several. Whatever was guessed or left out is reported as a UserWarning.
    """
    reading = load(source, jobs_in=jobs_in, pick=pick)
    for warning in reading.warnings:
        warnings.warn(f"{os.fspath(source)}: {warning}", stacklevel=2)
    return reading.instance


def load(source: Source, *, jobs_in: str | None = None, pick: str | int | None = None) -> Reading:
    """As `read`, but the warnings are returned, with a description of what was read."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a built-in name, not {quote(source)}")
    if jobs_in not in (None, "rows", "columns"):
        raise InputError(f"--jobs-in must be rows or columns, not {quote(jobs_in)}")
    given = os.fspath(source)
    built_in = None if os.path.isfile(given) else built_in_maker(given)
    path = None if built_in or source == "-" else Path(given)
    try:
        if built_in:
            instance = built_in()
            unused = ["--jobs-in does not apply to a built-in instance"] if jobs_in else []
            choices = [Choice(instance.name, lambda: Found(instance, "", unused))]
        else:
            name = None if path is None else path.stem.encode(errors="replace").decode()
            choices = find_instances(read_bytes(path), Request(name, jobs_in, pick is not None))
        found = choose(choices, pick)
    except InputError as error:
        shown = given if given.isprintable() and given else repr(given)
        raise InputError(f"{'standard input' if source == '-' else shown}: {error}") from None
    return Reading(found.instance, _describe(found), tuple(found.warnings), path)


def _describe(found: Found) -> str:
    jobs, machines = found.instance.jobs, found.instance.machines
    parts = [f"{jobs} job{'s' * (jobs != 1)} x {machines} machine{'s' * (machines != 1)}"]
    if found.layout:
        parts.append(found.layout)
    if extras := [text for key, text in _EXTRAS.items() if key in found.instance.ticks.present()]:
        parts.append("with " + " and ".join(filter(None, [", ".join(extras[:-1]), extras[-1]])))
    return ", ".join(parts)
