"""Reading instances. The content of a file, never its extension, decides its layout."""

import os
import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.building import adopt
from gpu_pfsp.formats.detection import find_instances
from gpu_pfsp.formats.draft import Choice, Found
from gpu_pfsp.formats.frames import is_frame, read_frame
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.source import read_bytes
from gpu_pfsp.model.built_in import built_in_maker
from gpu_pfsp.model.instance import Instance, with_reading

_EXTRAS = {
    "release": "release times",
    "deadline": "deadlines",
    "due": "due dates",
    "weights": "weights",
    "windows": "windows",
    "setups": "set-up times",
    "skips": "skips",
    "lags": "lags",
    "max_waits": "longest waits",
    "closed": "closed times",
    "precedence": "precedence",
}


class Reading(NamedTuple):
    """An instance, how it was understood, and its file if it came from one."""

    instance: Instance
    description: str
    warnings: tuple[str, ...]
    path: Path | None

    @property
    def details(self) -> tuple[str, ...]:
        """A line for each thing that was understood."""
        return self.instance.reading[1 : len(self.instance.reading) - len(self.warnings)]


def read(
    source: Any,
    *,
    jobs_in: str | None = None,
    pick: str | int | None = None,
    machines: str | Iterable[str] | None = None,
    column: str | Iterable[str] | Mapping[str, Any] | None = None,
    skip_row: str | Iterable[str] | None = None,
    times: str | None = None,
    unit: str | None = None,
    start_date: str | date | None = None,
    shifts: str | None = None,
    date_order: str | None = None,
) -> Instance:
    """Read a file, a pandas frame, "-" for standard input, or a built-in name such as ta001.

    The keywords are the reading options of the commands. `machines` and `skip_row` may be lists,
    and `column` a list of "role=heading" or a mapping such as {"due": "Ship by"}. Whatever was
    guessed or left out is reported as a UserWarning, and the instance's `reading` says what was
    understood.
    """
    reading = load(
        source,
        jobs_in=jobs_in,
        pick=pick,
        machines=machines,
        column=column,
        skip_row=skip_row,
        times=times,
        unit=unit,
        start_date=start_date,
        shifts=shifts,
        date_order=date_order,
    )
    for warning in reading.warnings:
        warnings.warn(f"{source_name(source)}: {warning}", stacklevel=2)
    return reading.instance


def as_instance(data: Any) -> Instance:
    """Take an Instance, its JSON form, times as lists or an array, or a pandas frame."""
    if isinstance(data, Instance):
        return data
    if not is_frame(data):
        return Instance.from_dict(data) if isinstance(data, Mapping) else Instance(data)
    reading = load(data)
    for warning in reading.warnings:
        warnings.warn(f"{source_name(data)}: {warning}", stacklevel=3)
    return reading.instance


def source_name(source: Any) -> str:
    if is_frame(source):
        return "the frame (options are keywords of gpu_pfsp.read)"
    given = os.fspath(source)
    return (
        "standard input"
        if source == "-"
        else given
        if given.isprintable() and given
        else repr(given)
    )


def load(source: Any, *, pick: str | int | None = None, **options: Any) -> Reading:
    """As `read`, but the warnings are returned, with a description of what was read."""
    if not is_frame(source) and not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path, a built-in name or a frame, not {quote(source)}")
    request = Request(picks=pick is not None).with_options(**options)
    try:
        choices, path = _choices(source, request)
        found = choose(choices, pick)
    except InputError as error:
        raise InputError(f"{source_name(source)}: {error}") from None
    description = _describe(found)
    lines = [description, *found.details, *(f"warning: {line}" for line in found.warnings)]
    instance = with_reading(found.instance, lines)
    return Reading(instance, description, tuple(found.warnings), path)


def _choices(source: Any, request: Request) -> tuple[list[Choice], Path | None]:
    if is_frame(source):
        return [Choice(None, partial(read_frame, source, request))], None
    given = os.fspath(source)
    if built_in := None if os.path.isfile(given) else built_in_maker(given):
        found = adopt(built_in(), "", request)
        if request.jobs_in:
            found.warnings.append("--jobs-in does not apply to a built-in instance")
        return [Choice(found.instance.name, lambda: found)], None
    path = None if source == "-" else Path(given)
    name = None if path is None else path.stem.encode(errors="replace").decode()
    return find_instances(read_bytes(path), request._replace(name=name)), path


def _describe(found: Found) -> str:
    jobs, machines = found.instance.jobs, found.instance.machines
    parts = [f"{jobs} job{'s' * (jobs != 1)} x {machines} machine{'s' * (machines != 1)}"]
    if found.layout:
        parts.append(found.layout)
    if extras := [text for key, text in _EXTRAS.items() if key in found.instance.ticks.present()]:
        parts.append("with " + " and ".join(filter(None, [", ".join(extras[:-1]), extras[-1]])))
    return ", ".join(parts)
