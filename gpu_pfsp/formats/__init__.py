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
from gpu_pfsp.formats.detection import read_file
from gpu_pfsp.formats.draft.draft import Choice, Found, with_findings
from gpu_pfsp.formats.findings import Findings, within
from gpu_pfsp.formats.frames import is_frame, read_frame
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.request import SOLVING, Request
from gpu_pfsp.formats.settings import with_settings_file
from gpu_pfsp.formats.text.source import read_bytes
from gpu_pfsp.model.instance import Instance, twin_of
from gpu_pfsp.model.instances.built_in import built_in_maker

_EXTRAS = {
    "release": "release times",
    "deadline": "deadlines",
    "due": "due dates",
    "weights": "weights",
    "windows": "windows",
    "setups": "set-up times",
    "first_setups": "first set-ups",
    "skips": "skips",
    "lags": "lags",
    "max_waits": "longest waits",
    "closed": "closed times",
    "precedence": "precedence",
}


class Reading(NamedTuple):
    """An instance, how it was understood, and its file if it came from one.

    `solving` has what settings say of the objective, no_wait, blocking and time_limit, and
    `deadline_column` the heading of a table's deadlines.
    """

    instance: Instance
    description: str
    warnings: tuple[str, ...]
    path: Path | None
    solving: dict[str, Any]
    deadline_column: str | None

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
    where: str | Iterable[str] | Mapping[str, Any] | None = None,
    skip_hidden: bool | None = None,
    times: str | None = None,
    unit: str | None = None,
    round: str | None = None,
    start_date: str | date | None = None,
    shifts: str | None = None,
    date_order: str | None = None,
    settings: str | os.PathLike[str] | None = None,
) -> Instance:
    """Read an instance from a file or a frame.

    Whatever was guessed or left out is reported as a UserWarning, and the instance's `reading` says
    what was understood. An InputError has a line for each of the file's problems.

    Parameters
    ----------
    source : str, path or pandas.DataFrame
        A file, a frame, "-" for standard input, or a built-in name such as "ta001".
    jobs_in : {"rows", "columns"}, optional
        The axis along which the file lists jobs.
    pick : str or int, optional
        One instance or sheet of several, by name or by number from 1.
    machines : str or iterable of str, optional
        The headings of the machines' columns, in the order of the route.
    column : mapping, str or iterable of str, optional
        The roles of columns, such as {"due": "Ship by"} or "due=Ship by".
    skip_row : str or iterable of str, optional
        The labels of rows, and the titles of blocks or sheets, to leave out.
    where : mapping, str or iterable of str, optional
        The rows to keep, such as {"Status": ["open", "held"]}.
    skip_hidden : bool, optional
        Whether to leave out what a workbook hides or filters away.
    times : {"per-piece", "per-order", "rate"}, optional
        What the machines' numbers are. It is required when there is a quantity.
    unit : {"s", "min", "h", "d"}, optional
        Of bare numbers, where no heading gives one.
    round : {"s", "min", "h"}, optional
        Round times, set-ups and waits to whole units.
    start_date : str or date, optional
        Time zero on the wall clock. It is required when there are dates or shifts.
    shifts : str, optional
        When the machines are open, such as "Mon-Fri 06:00-14:00".
    date_order : {"dmy", "mdy"}, optional
        For dates such as 01/05/2027, when no other date in the file settles it.
    settings : str or path, optional
        A TOML file that holds these options.
    """
    reading = load(
        source,
        jobs_in=jobs_in,
        pick=pick,
        machines=machines,
        column=column,
        skip_row=skip_row,
        where=where,
        skip_hidden=skip_hidden,
        times=times,
        unit=unit,
        round=round,
        start_date=start_date,
        shifts=shifts,
        date_order=date_order,
        settings=settings,
    )
    if reading.solving:
        keywords = ", ".join(f"{key}={value!r}" for key, value in reading.solving.items())
        warnings.warn(
            f"{source_name(source)}: an instance does not hold the settings {keywords}; "
            "pass them to solve",
            stacklevel=2,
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


def load(source: Any, *, settings: Any = None, **options: Any) -> Reading:
    """As `read`, but the warnings are returned, with a description of what was read."""
    if not is_frame(source) and not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path, a built-in name or a frame, not {quote(source)}")
    request, findings = Request().with_options(**options), Findings()
    if settings is not None:
        request = with_settings_file(request, settings, findings)
    built_in = (
        None if is_frame(source) or os.path.isfile(source) else built_in_maker(os.fspath(source))
    )
    path = None if is_frame(source) or built_in or source == "-" else Path(source)
    with within(source_name(source), always=True):
        if is_frame(source):
            read = partial(
                choose, [Choice(None, partial(read_frame, source, request))], request.pick
            )
        elif built_in:
            read = partial(_built_in, built_in(), request)
        else:
            name = None if path is None else path.stem.encode(errors="replace").decode()
            read = partial(read_file, read_bytes(path), request._replace(name=name))
        found = with_findings(findings, read)
    description = _describe(found)
    lines = [description, *found.details, *(f"warning: {line}" for line in found.warnings)]
    solving = {key: getattr(found.request, key) for key in SOLVING if found.request.has(key)}
    instance = twin_of(found.instance, reading=tuple(lines))
    return Reading(
        instance, description, tuple(found.warnings), path, solving, found.deadline_column
    )


def _built_in(instance: Instance, request: Request) -> Found:
    found = choose([Choice(instance.name, partial(adopt, instance, "", request))], request.pick)
    if request.jobs_in:
        found.warnings.append("--jobs-in does not apply to a built-in instance")
    return found


def _describe(found: Found) -> str:
    jobs, machines = found.instance.jobs, found.instance.machines
    parts = [f"{jobs} job{'s' * (jobs != 1)} x {machines} machine{'s' * (machines != 1)}"]
    if found.layout:
        parts.append(found.layout)
    if extras := [text for key, text in _EXTRAS.items() if key in found.instance.ticks.present()]:
        parts.append("with " + " and ".join(filter(None, [", ".join(extras[:-1]), extras[-1]])))
    return ", ".join(parts)
