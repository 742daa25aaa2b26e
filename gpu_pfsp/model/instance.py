"""An instance: the jobs' times and constraints, validated once and held as exact integers."""

import copy
import dataclasses
import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import FrozenInstanceError
from datetime import datetime, time
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.markup import html_facts, html_table
from gpu_pfsp.model.dates import date_after, read_moment, read_time_unit, unit_seconds
from gpu_pfsp.model.fields.labels import aligned
from gpu_pfsp.model.fields.limits import check_size
from gpu_pfsp.model.fields.numbers import AXES, NEVER, as_list
from gpu_pfsp.model.fields.precedence import read_pairs
from gpu_pfsp.model.ticks import Ticks, read_ticks
from gpu_pfsp.model.units import Unit

Limit = int | float | None
Shifts = tuple[tuple[tuple[tuple[int, ...], time, time], ...], ...]  # [machine]: days, from, to
_KEYS = (
    *("name", "job_names", "machine_names", *AXES),
    *("precedence", "start_date", "time_unit", "notes"),
)


class Instance:
    """A permutation flow shop. It cannot be changed, and compares by value.

    >>> Instance([[3, 2], [1, 4], [2, 2]], due=[5, 9, None]).jobs
    3

    Jobs and machines count from 0. A time is a number or an "h:mm" text, and a float means the
    decimal that it prints as. In any field, None stands for no limit, and for a weight of 1.

    Parameters
    ----------
    times : array_like [job, machine]
        The processing times. None skips that machine.
    name : str, optional
        Of the instance.
    job_names, machine_names : sequence of str, optional
        By default J1, J2, ... and M1, M2, ...
    release, deadline : array_like [job], optional
        The job's earliest start, and its latest end.
    due, weights : array_like [job], optional
        For the objectives. A due date may be missed, and may be negative.
    windows : array_like [job, machine, 2], optional
        The earliest and the latest end of an operation.
    setups : array_like [machine, job before, job after], optional
        The time between two jobs on a machine.
    first_setups : array_like [machine, job], optional
        The set-up from time zero, if that job is the machine's first.
    lags, max_waits : array_like [job, machine], optional
        The least and the longest wait after an operation.
    closed : sequence [machine] of sequences of pairs, optional
        The periods [from, to) in which the machine does not work.
    precedence : sequence of pairs of int, optional
        The first job of each pair comes somewhere before the second.
    start_date : datetime or str, optional
        Time zero on the wall clock.
    time_unit : {"s", "min", "h", "d"}, optional
        What the numbers count.
    notes : mapping of str to sequence of str, optional
        For each heading a text for each job, which is carried into the output.
    reading : iterable of str
        What a file's reader understood and warned of. Equality and the JSON form leave it out.
    """

    name: str | None
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    ticks: Ticks
    unit: Unit
    weight_unit: Unit
    start_date: datetime | None
    time_unit: str | None
    reading: tuple[str, ...]
    _notes: tuple[tuple[str, tuple[str, ...]], ...]
    # A reader knows these two, and like `reading` they are no part of the value.
    _shifts: Shifts  # the weekly pattern behind `closed`, or empty
    _family: str | None  # the heading of the notes that the changeovers go by

    def __init__(
        self,
        times: Any,
        *,
        name: str | None = None,
        job_names: Any = None,
        machine_names: Any = None,
        release: Any = None,
        deadline: Any = None,
        due: Any = None,
        weights: Any = None,
        windows: Any = None,
        setups: Any = None,
        first_setups: Any = None,
        lags: Any = None,
        max_waits: Any = None,
        closed: Any = None,
        precedence: Any = None,
        start_date: datetime | str | None = None,
        time_unit: str | None = None,
        notes: Mapping[str, Any] | None = None,
        reading: Iterable[str] = (),
    ) -> None:
        if name is not None and not isinstance(name, str):
            raise InputError(f"name: expected text, found {quote(name)}")
        n, m = _size(times)
        check_size(n, m, setups=setups is not None or first_setups is not None)
        given = {
            "times": times,
            "release": release,
            "deadline": deadline,
            "due": due,
            "weights": weights,
            "windows": windows,
            "setups": setups,
            "first_setups": first_setups,
            "lags": lags,
            "max_waits": max_waits,
            "closed": closed,
            "precedence": precedence,
        }
        given = aligned(given, job_names)
        job_names = _names("job", job_names, n)
        ticks, unit, weight_unit = read_ticks(given, job_names, m)
        vars(self).update(
            name=name,
            job_names=job_names,
            machine_names=_names("machine", machine_names, m),
            ticks=ticks,
            unit=unit,
            weight_unit=weight_unit,
            start_date=None if start_date is None else read_moment(start_date, "start_date"),
            time_unit=read_time_unit(time_unit, unit),
            _notes=_notes(notes, n),
            reading=tuple(reading),
            _shifts=(),
            _family=None,
        )
        if self.start_date is not None and unit_seconds(unit, self.time_unit) is None:
            raise InputError("start_date needs time_unit (--unit): s, min, h or d")

    @property
    def jobs(self) -> int:
        return self.ticks.times.shape[0]

    @property
    def machines(self) -> int:
        return self.ticks.times.shape[1]

    @cached_property
    def times(self) -> NDArray[Any]:
        """A masked array if some job skips a machine."""
        times, skips = self._array(self.ticks.times), self.ticks.skips
        return times if skips is None else np.ma.array(times, mask=skips)

    @cached_property
    def setups(self) -> NDArray[Any] | None:
        return None if self.ticks.setups is None else self._array(self.ticks.setups)

    @cached_property
    def first_setups(self) -> NDArray[Any] | None:
        return None if self.ticks.first_setups is None else self._array(self.ticks.first_setups)

    @cached_property
    def release(self) -> tuple[int | float, ...] | None:
        return self._tuples("release")

    @cached_property
    def deadline(self) -> tuple[Limit, ...] | None:
        return self._tuples("deadline")

    @cached_property
    def due(self) -> tuple[Limit, ...] | None:
        return self._tuples("due")

    @cached_property
    def weights(self) -> tuple[int | float, ...] | None:
        return self._tuples("weights")

    @cached_property
    def windows(self) -> tuple[tuple[tuple[Limit, Limit], ...], ...] | None:
        return self._tuples("windows")

    @cached_property
    def lags(self) -> tuple[tuple[int | float, ...], ...] | None:
        return self._tuples("lags")

    @cached_property
    def max_waits(self) -> tuple[tuple[Limit, ...], ...] | None:
        return self._tuples("max_waits")

    @cached_property
    def closed(self) -> tuple[tuple[tuple[int | float, int | float], ...], ...] | None:
        closed = self.ticks.closed or ()
        return tuple(_convert(periods, self.unit.value, tuple) for periods in closed) or None

    @cached_property
    def precedence(self) -> tuple[tuple[int, int], ...] | None:
        pairs = self.ticks.precedence
        return None if pairs is None else _convert(pairs, int, tuple)

    @property
    def notes(self) -> dict[str, tuple[str, ...]]:
        return dict(self._notes)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the numbers and their units. Names and notes do not count."""
        found = hashlib.sha256(f"{self.unit.scale} {self.weight_unit.scale}".encode())
        for field, arrays in sorted(self.ticks.present().items()):
            for array in arrays if isinstance(arrays, tuple) else [arrays]:
                found.update(f" {field} {array.shape} ".encode() + array.astype("<i8").tobytes())
        return found.hexdigest()

    def date_of(self, time: float) -> datetime:
        """The moment on the wall clock of a time in the instance's unit."""
        seconds = unit_seconds(self.unit, self.time_unit)
        if self.start_date is None or seconds is None:
            raise InputError("the instance has no start_date")
        exact = time if isinstance(time, int) else self.unit.parse(time) / self.unit.scale
        return date_after(self.start_date, exact * seconds)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs count from 1. `from_dict` gives back an equal instance."""
        data: dict[str, Any] = {} if self.name is None else {"name": self.name}
        for field, array in self.ticks.present().items():
            stored = self._unit(field).stored
            if field == "skips":
                data["times"] = _convert(np.where(array, NEVER, self.ticks.times), stored, list)
            elif field == "closed":
                data[field] = [_convert(periods, stored, list) for periods in array]
            elif field == "precedence":
                data[field] = (array + 1).tolist()
            else:
                data[field] = _convert(array, stored, list)
        data["job_names"] = list(self.job_names)
        data["machine_names"] = list(self.machine_names)
        if self.start_date is not None:
            data["start_date"] = self.start_date.isoformat()
        if self.time_unit is not None:
            data["time_unit"] = self.time_unit
        if self._notes:
            data["notes"] = {heading: list(texts) for heading, texts in self._notes}
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Read the JSON form. An unknown key is refused: it may be a misspelt constraint."""
        if not isinstance(data, Mapping):
            raise InputError(f'expected an object with "times", found {quote(data)}')
        for key in data:
            if key not in _KEYS:
                raise InputError(f"unknown key {quote(key)}; the keys are {', '.join(_KEYS)}")
        if "times" not in data:
            raise InputError('the key "times" is missing')
        if data.get("precedence") is not None:
            pairs = read_pairs(data["precedence"], _size(data["times"])[0], first=1)
            data = {**data, "precedence": pairs}
        return cls(**data)

    def _unit(self, field: str) -> Unit:
        return self.weight_unit if field == "weights" else self.unit

    def _array(self, ticks: NDArray[np.int64]) -> NDArray[Any]:
        if self.unit.scale == 1:
            return ticks
        values = np.array(_convert(ticks, self.unit.value, list), float)
        values.flags.writeable = False
        return values

    def _tuples(self, field: str) -> Any:
        array = getattr(self.ticks, field)
        return None if array is None else _convert(array, self._unit(field).value, tuple)

    def _key(self) -> tuple[Any, ...]:
        names = self.name, self.job_names, self.machine_names, self._notes
        units = self.unit, self.weight_unit, self.start_date, self.time_unit
        return *names, *units, *self.ticks.present(), *(x.tobytes() for x in self.ticks.arrays())

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in Instance.__annotations__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        added = {"start_date": None, "time_unit": None, "reading": (), "_notes": ()}
        added |= {"_shifts": (), "_family": None}
        vars(self).update(added | state)  # A pickle from an earlier release lacks these.

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed: cannot set {name}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed: cannot delete {name}")

    def _repr_html_(self) -> str:
        """The times and what else is known of each job, for a notebook."""
        ticks, unit = self.ticks, self.unit
        times = ticks.times if ticks.skips is None else np.where(ticks.skips, NEVER, ticks.times)
        columns = list(zip(self.machine_names, times.T, [unit] * self.machines, strict=True))
        for field in ("release", "due", "deadline", "weights"):
            if (array := getattr(ticks, field)) is not None:
                columns.append((field, array, self._unit(field)))
        cells = [
            [None if x == NEVER else own.text(x) for x in xs.tolist()] for _, xs, own in columns
        ]
        headings = ["Job", *(heading for heading, _, _ in columns), *self.notes]
        rows = list(zip(self.job_names, *cells, *self.notes.values(), strict=True))
        return html_facts(
            [("Instance", repr(self)[1:-1].removeprefix("Instance").lstrip(": "))]
        ) + html_table(headings, rows)

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        extras = "".join(f", {field}" for field in self.ticks.present() if field != "times")
        return f"<Instance{name}: {self.jobs} jobs x {self.machines} machines{extras}>"


def replaced(instance: Instance, **changes: Any) -> Instance:
    """A copy with some of the constructor's arguments changed."""
    fields = instance.to_dict()
    fields.update(precedence=instance.precedence, reading=instance.reading)
    return twin_of(Instance(**fields | changes), _shifts=instance._shifts, _family=instance._family)


def twin_of(instance: Instance, **attributes: Any) -> Instance:
    """A copy with other attributes, made without checking the numbers again."""
    twin = copy.copy(instance)
    vars(twin).update(attributes)
    return twin


def with_ticks(instance: Instance, **fields: Any) -> Instance:
    """A copy with other fields in ticks, which are not checked."""
    return twin_of(instance, ticks=dataclasses.replace(instance.ticks, **fields))


def _size(times: Any) -> tuple[int, int]:
    rows = as_list(times)
    if rows is None:
        raise InputError(f"times: expected a list with a row for each job, found {quote(times)}")
    first = as_list(rows[0]) if len(rows) else ()
    if first is None:
        raise InputError(
            f"times, job 1: expected a list with a time for each machine, found {quote(rows[0])}"
        )
    return len(rows), len(first)


def _names(what: str, given: Any, count: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{what[0].upper()}{i + 1}" for i in range(count))
    names = as_list(given)
    if names is None or len(names) != count:
        found = quote(given) if names is None else len(names)
        raise InputError(f"{what}_names: expected a list of {count}, found {found}")
    for i, name in enumerate(names):
        if name is None or isinstance(name, list | dict):
            raise InputError(f"{what}_names, {what} {i + 1}: expected text, found {quote(name)}")
    return tuple(map(str, names))


def _notes(given: Any, jobs: int) -> tuple[tuple[str, tuple[str, ...]], ...]:
    if given is None:
        return ()
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError(f"notes: expected a list of texts for each heading, found {quote(given)}")
    notes = []
    for heading, column in given.items():
        texts = as_list(column)
        if texts is None or len(texts) != jobs or any(isinstance(x, list | dict) for x in texts):
            raise InputError(f"notes, {quote(heading)}: expected a list of {jobs} texts")
        notes.append((heading, tuple("" if text is None else str(text) for text in texts)))
    return tuple(notes)


def _convert(ticks: NDArray[np.int64], convert: Callable[[int], Any], container: type) -> Any:
    """Nested lists or tuples of converted entries, with None for NEVER."""
    entries = ticks.ravel().tolist()
    table = {count: None if count == NEVER else convert(count) for count in set(entries)}
    level = [table[count] for count in entries]
    for size in ticks.shape[:0:-1]:
        level = [container(level[i : i + size]) for i in range(0, len(level), size)]
    return container(level)
