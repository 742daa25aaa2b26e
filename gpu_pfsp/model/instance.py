"""An instance: the jobs' times and constraints, validated once and held as exact integers."""

from collections.abc import Callable, Mapping
from dataclasses import FrozenInstanceError, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.fields import (
    AXES,
    NEVER,
    as_list,
    common_unit,
    read_field,
    rounding_advice,
    to_ticks,
)
from gpu_pfsp.model.frames import frame_fields
from gpu_pfsp.model.limits import check_size
from gpu_pfsp.model.units import Unit

Limit = int | float | None
_KEYS = ("name", "job_names", "machine_names", *AXES)


@dataclass(frozen=True, eq=False)
class Ticks:
    """The numeric fields as read-only integers. An absent upper limit is NEVER, a lower one 0."""

    times: NDArray[np.int64]
    release: NDArray[np.int64] | None = None
    deadline: NDArray[np.int64] | None = None
    due: NDArray[np.int64] | None = None
    weights: NDArray[np.int64] | None = None
    windows: NDArray[np.int64] | None = None
    setups: NDArray[np.int64] | None = None

    def present(self) -> dict[str, NDArray[np.int64]]:
        return {field: array for field, array in vars(self).items() if array is not None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for array in self.present().values():
            array.flags.writeable = False


class Instance:
    """A permutation flow shop. It cannot be changed, and compares by value.

    `times[job][machine]` holds numbers or "h:mm" texts; a float means the decimal it prints as.
    `release`, `deadline`, `due` and `weights` have one entry for each job, `windows[job][machine]`
    is the earliest and the latest end, and `setups[machine][before][after]` a time. None stands
    for no limit, and for a weight of 1. Names default to J1, J2, ... and M1, M2, ...
    """

    name: str | None
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    ticks: Ticks
    unit: Unit
    weight_unit: Unit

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
    ) -> None:
        if name is not None and not isinstance(name, str):
            raise InputError(f"name: expected text, found {quote(name)}")
        n, m = _size(times)
        check_size(n, m, setups=setups is not None)
        given = {
            "times": (times, (n, m)),
            "release": (release, (n,)),
            "deadline": (deadline, (n,)),
            "due": (due, (n,)),
            "weights": (weights, (n,)),
            "windows": (windows, (n, m, 2)),
            "setups": (setups, (m, n, n)),
        }
        fields = [read_field(key, *field) for key, field in given.items() if field[0] is not None]
        vars(self).update(
            name=name,
            job_names=_names("job", job_names, n),
            machine_names=_names("machine", machine_names, m),
            unit=common_unit([field for field in fields if field.name != "weights"]),
            weight_unit=common_unit([field for field in fields if field.name == "weights"]),
        )
        ticks = Ticks(**{field.name: to_ticks(field, self._unit(field.name)) for field in fields})
        if _exact_sum(ticks.times) >= NEVER:
            raise InputError(f"times: their sum passes 63 bits{rounding_advice(self.unit)}")
        vars(self).update(ticks=ticks)

    @property
    def jobs(self) -> int:
        return self.ticks.times.shape[0]

    @property
    def machines(self) -> int:
        return self.ticks.times.shape[1]

    @cached_property
    def times(self) -> NDArray[Any]:
        return self._array(self.ticks.times)

    @cached_property
    def setups(self) -> NDArray[Any] | None:
        return None if self.ticks.setups is None else self._array(self.ticks.setups)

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

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. `from_dict` gives back an equal instance."""
        data: dict[str, Any] = {} if self.name is None else {"name": self.name}
        for field, array in self.ticks.present().items():
            data[field] = _convert(array, self._unit(field).stored, list)
        data["job_names"] = list(self.job_names)
        data["machine_names"] = list(self.machine_names)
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
        arrays = tuple((field, array.tobytes()) for field, array in self.ticks.present().items())
        return self.name, self.job_names, self.machine_names, self.unit, self.weight_unit, arrays

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in Instance.__annotations__}

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed: cannot set {name}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"an Instance cannot be changed: cannot delete {name}")

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        extras = "".join(f", {field}" for field in self.ticks.present() if field != "times")
        return f"<Instance{name}: {self.jobs} jobs x {self.machines} machines{extras}>"


def as_instance(data: Any) -> Instance:
    """Take an Instance, its JSON form, or times as lists, an array or a pandas frame."""
    if isinstance(data, Instance):
        return data
    if isinstance(data, Mapping):
        return Instance.from_dict(data)
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return Instance(**frame_fields(data))
    return Instance(data)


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


def _exact_sum(ticks: NDArray[np.int64]) -> int:
    return (int((ticks >> 32).sum()) << 32) + int((ticks & 0xFFFFFFFF).sum())


def _convert(ticks: NDArray[np.int64], convert: Callable[[int], Any], container: type) -> Any:
    """Nested lists or tuples of converted entries, with None for NEVER."""
    entries = ticks.ravel().tolist()
    table = {count: None if count == NEVER else convert(count) for count in set(entries)}
    level = [table[count] for count in entries]
    for size in reversed(ticks.shape):
        level = [container(level[i : i + size]) for i in range(0, len(level), size)]
    return level[0]
