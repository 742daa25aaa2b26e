"""An instance's numbers as exact integers, and the checks that span several of its fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.closed import read_closed
from gpu_pfsp.model.fields.numbers import (
    NEVER,
    EntryError,
    common_unit,
    read_field,
    rounding_advice,
    to_ticks,
)
from gpu_pfsp.model.fields.precedence import read_precedence
from gpu_pfsp.model.units import Unit


@dataclass(frozen=True, eq=False)
class Ticks:
    """The numeric fields as read-only integers. An absent upper limit is NEVER, a lower one 0.

    A skipped operation has the time 0, no lag, no longest wait and no window. The longest wait
    after a job's last operation has no effect. `skips`, `closed` and `precedence` are None unless
    they hold something. `closed[machine]` has sorted periods that are not empty and do not touch.
    """

    times: NDArray[np.int64]
    release: NDArray[np.int64] | None = None
    deadline: NDArray[np.int64] | None = None
    due: NDArray[np.int64] | None = None
    weights: NDArray[np.int64] | None = None
    windows: NDArray[np.int64] | None = None
    setups: NDArray[np.int64] | None = None
    skips: NDArray[np.bool_] | None = None
    lags: NDArray[np.int64] | None = None
    max_waits: NDArray[np.int64] | None = None
    closed: tuple[NDArray[np.int64], ...] | None = None
    precedence: NDArray[np.int64] | None = None
    first_setups: NDArray[np.int64] | None = None

    def __post_init__(self) -> None:
        for array in self.arrays():
            array.flags.writeable = False

    @property
    def has_setups(self) -> bool:
        return self.setups is not None or self.first_setups is not None

    def present(self) -> dict[str, Any]:
        return {field: array for field, array in vars(self).items() if array is not None}

    def arrays(self) -> list[NDArray[Any]]:
        fields = self.present().values()
        return [array for field in fields for array in (field if type(field) is tuple else [field])]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def read_ticks(
    given: Mapping[str, Any], job_names: Sequence[str], m: int
) -> tuple[Ticks, Unit, Unit]:
    """The given numeric fields in ticks, with the unit of times and the unit of weights."""
    n = len(job_names)
    times = read_field("times", given["times"], (n, m))
    skips = times.absent()
    fields = [times]
    for name, shape, unused in (
        ("release", (n,), None),
        ("deadline", (n,), None),
        ("due", (n,), None),
        ("weights", (n,), None),
        ("windows", (n, m, 2), skips),
        ("setups", (m, n, n), None),
        ("first_setups", (m, n), None),
        ("lags", (n, m), skips),
        ("max_waits", (n, m), skips),
    ):
        if given[name] is not None:
            fields.append(read_field(name, given[name], shape, unused=unused))
    closed = [] if given["closed"] is None else read_closed(given["closed"], m)
    unit = common_unit([field for field in fields if field.name != "weights"] + closed)
    weight_unit = common_unit([field for field in fields if field.name == "weights"])

    arrays: dict[str, Any] = {
        field.name: to_ticks(field, weight_unit if field.name == "weights" else unit)
        for field in fields
    }
    if closed:
        arrays["closed"] = tuple(to_ticks(field, unit) for field in closed)
    if given["precedence"] is not None:
        arrays["precedence"] = read_precedence(given["precedence"], job_names)
    ticks = Ticks(skips=skips, **arrays)
    _check(ticks, unit)
    return ticks, unit, weight_unit


def _check(ticks: Ticks, unit: Unit) -> None:
    if exact_sum(ticks.times) >= NEVER:
        raise InputError(f"times: their sum passes 63 bits{rounding_advice(unit)}")
    if ticks.skips is not None and (idle := ticks.skips.all(axis=1)).any():
        raise EntryError("times", (int(idle.argmax()), 0), "the job skips every machine")
    if ticks.lags is not None and ticks.max_waits is not None:
        for job, machine in np.argwhere(ticks.max_waits < ticks.lags)[:1].tolist():
            wait, lag = (unit.text(x[job, machine]) for x in (ticks.max_waits, ticks.lags))
            raise EntryError(
                "max_waits", (job, machine), f"the longest wait, {wait}, is below the lag, {lag}"
            )


def exact_sum(ticks: NDArray[np.int64]) -> int:
    return (int((ticks >> 32).sum()) << 32) + int((ticks & 0xFFFFFFFF).sum())
