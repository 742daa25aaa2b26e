"""Check the shape and entries of an instance's numeric fields, and scale them to ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.units import MOST_DECIMALS, Clock, Quantity, Unit, quantity

NEVER = 2**63 - 1

# What each index of a field counts.
AXES = {
    "times": ("job", "machine"),
    "release": ("job",),
    "deadline": ("job",),
    "due": ("job",),
    "weights": ("job",),
    "windows": ("job", "machine", "end"),
    "setups": ("machine", "previous job", "next job"),
    "first_setups": ("machine", "job"),
    "lags": ("job", "machine"),
    "max_waits": ("job", "machine"),
    "closed": ("machine", "period", "end"),
}
_MAY_BE_NEGATIVE = ("due", "closed")
_MISSING = {
    "setups": "the time is missing; write 0 where there is no work",
    "first_setups": "the time is missing; write 0 where there is no work",
    "closed": "the time is missing; a closed period needs both ends",
}


class EntryError(InputError):
    """One bad entry. It keeps its place, so that a reader can name the cell it came from."""

    def __init__(self, field: str, index: tuple[int, ...], problem: str) -> None:
        super().__init__(f"{_place(field, index)}: {problem}")
        self.field, self.index, self.problem = field, index, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return EntryError, (self.field, self.index, self.problem)


def _place(field: str, index: Sequence[int]) -> str:
    return ", ".join(
        [field, *(f"{axis} {i + 1}" for axis, i in zip(AXES[field], index, strict=False))]
    )


def as_list(data: Any) -> Any:
    """The data as something to count and iterate over, or None if it is no list of any kind."""
    if isinstance(data, list | tuple):
        return data
    if isinstance(data, np.ma.MaskedArray):
        return as_list(data.tolist())
    if isinstance(data, np.ndarray | np.generic) or hasattr(data, "__array__"):
        return np.asarray(data) if np.ndim(data) else None
    return data if isinstance(data, Sequence) and not isinstance(data, str | bytes) else None


@dataclass
class Field:
    """A field of the right shape, flattened. `meanings` is None if all are plain integers."""

    name: str
    shape: tuple[int, ...]
    entries: Any
    meanings: dict[Any, Quantity | None] | None = None
    within: tuple[int, ...] = ()  # its index, if it is one row of a ragged field

    def error(self, entry: Any, problem: str) -> EntryError:
        first = next(i for i, e in enumerate(self.entries) if _same(e, entry))
        index = tuple(int(i) for i in np.unravel_index(first, self.shape))
        return EntryError(self.name, self.within + index, problem)

    def absent(self) -> NDArray[np.bool_] | None:
        """Which entries are None, if any is."""
        if self.meanings is None or None not in self.meanings:
            return None
        return np.array([entry is None for entry in self.entries]).reshape(self.shape)

    def quantities(self) -> dict[Any, Quantity]:
        return {entry: q for entry, q in (self.meanings or {}).items() if q is not None}


def _same(one: Any, other: Any) -> bool:
    return one is other or (
        isinstance(one, np.integer) and type(other) is type(one) and one == other
    )


def read_field(
    name: str,
    data: Any,
    shape: tuple[int, ...],
    *,
    unused: NDArray[np.bool_] | None = None,
    within: tuple[int, ...] = (),
) -> Field:
    """Entries of the operations marked in `unused` are read as None."""
    whole = type(data) is np.ndarray and data.shape == shape and data.dtype.kind in "iu"
    if whole and unused is None and data.size and data.min() >= 0 and int(data.max()) < NEVER:
        return Field(name, shape, data.ravel(), within=within)
    field = Field(name, shape, _flatten(name, data, shape, within), within=within)
    if unused is not None:
        for i in np.flatnonzero(unused.repeat(len(field.entries) // unused.size)).tolist():
            field.entries[i] = None
    kinds = set(map(type, field.entries))
    if kinds == {int} and min(field.entries) >= 0 and max(field.entries) < NEVER:
        return field
    # Equal entries are read once. True equals 1 and lists have no hash, so look for those first.
    odd = {k for k in kinds if issubclass(k, bool | np.bool_ | tuple) or k.__hash__ is None}
    for entry in field.entries if odd else ():
        if type(entry) in odd:
            _meaning(field, entry)
    field.meanings = {entry: _meaning(field, entry) for entry in dict.fromkeys(field.entries)}
    return field


def _flatten(name: str, data: Any, shape: tuple[int, ...], within: tuple[int, ...]) -> list[Any]:
    level = [data]
    for depth, size in enumerate(shape):
        for i, item in enumerate(level):
            axis = AXES[name][len(within) + depth]
            row = (None, None) if axis == "end" and item is None else as_list(item)
            if row is None or len(row) != size:
                index = [int(k) for k in np.unravel_index(i, shape[:depth])] if depth else []
                each = "its two ends" if axis == "end" else f"one for each {axis}"
                found = quote(item) if row is None else len(row)
                place = _place(name, [*within, *index])
                raise InputError(f"{place}: expected a list of {size} ({each}), found {found}")
            if isinstance(row, np.ndarray) and (row.dtype.kind in "iu" or row.dtype == float):
                row = row.tolist()
            level[i] = row
        level = list(chain.from_iterable(level))
    return level


def _meaning(field: Field, entry: Any) -> Quantity | None:
    if entry is None:
        if field.name in _MISSING:
            raise field.error(entry, _MISSING[field.name])
        return None
    found = quantity(entry)
    if found is None or (found.is_duration and field.name == "weights"):
        raise field.error(entry, f"expected a finite number, found {quote(entry)}")
    if found.amount < 0 and field.name not in _MAY_BE_NEGATIVE:
        raise field.error(entry, f"expected zero or more, found the negative {quote(entry)}")
    if 10**MOST_DECIMALS % found.amount.denominator:
        raise field.error(entry, f"{quote(entry)} has over {MOST_DECIMALS} decimals; round it")
    return found


def common_unit(fields: Sequence[Field]) -> Unit:
    """The coarsest unit in which every entry is a whole number of ticks."""
    found = [q for field in fields for q in field.quantities().values()]
    durations = [q.amount for q in found if q.is_duration]
    clock: Clock = ""
    if durations:
        clock = "h:mm:ss" if any(seconds % 60 for seconds in durations) else "h:mm"
        for field in fields:
            _refuse_bare_numbers(field)
    denominator = math.lcm(*{q.amount.denominator for q in found})
    scale = 1
    while scale % denominator:
        scale *= 10
    return Unit(scale, clock)


def _refuse_bare_numbers(field: Field) -> None:
    if field.meanings is None:
        bare = (entry for entry in field.entries if entry)
    else:
        bare = (e for e, q in field.quantities().items() if q.amount and not q.is_duration)
    for entry in bare:
        raise field.error(
            entry, f"{quote(entry)} could be hours or minutes; write it as h:mm like other times"
        )


def to_ticks(field: Field, unit: Unit) -> NDArray[np.int64]:
    if field.meanings is None:
        largest = max(field.entries) if isinstance(field.entries, list) else field.entries.max()
        _check_fits(field, largest, int(largest) * unit.scale, unit)
        ticks = np.array(field.entries, np.int64) * unit.scale
    else:
        table = {entry: int(unit.ticks(q)) for entry, q in field.quantities().items()}
        for entry, count in table.items():
            _check_fits(field, entry, count, unit)
        defaults = {"times": 0, "release": 0, "lags": 0, "weights": unit.scale}
        table[None] = defaults.get(field.name, NEVER)
        ticks = np.fromiter(map(table.__getitem__, field.entries), np.int64, len(field.entries))
    ticks = ticks.reshape(field.shape)
    if field.name == "windows":
        ticks[ticks[..., 0] == NEVER, 0] = 0
    return ticks


def _check_fits(field: Field, entry: Any, ticks: int, unit: Unit) -> None:
    if abs(ticks) >= NEVER:
        raise field.error(entry, f"{quote(entry)} does not fit in 63 bits{rounding_advice(unit)}")


def rounding_advice(unit: Unit) -> str:
    decimals = len(str(unit.scale)) - 1
    return f" at the {decimals} decimals that the data has; round the data" if decimals else ""
