"""The limits that can leave a shop without a feasible order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.recursion import Row
from gpu_pfsp.model.ticks import Ticks


class Limit(NamedTuple):
    """A job's deadline, the latest end of its window on `machine`, or its `predecessor`."""

    constraint: str
    job: int
    machine: int | None = None
    predecessor: int | None = None

    def latest_end(self, ticks: Ticks) -> int | None:
        if self.constraint == "deadline" and ticks.deadline is not None:
            return int(ticks.deadline[self.job])
        if self.machine is not None and ticks.windows is not None:
            return int(ticks.windows[self.job, self.machine, 1])
        return None

    def end_in(self, row: Row) -> int:
        """The end that a deadline or a window limits, in a row of its job."""
        return row.end if self.machine is None else row.ends[self.machine]


@dataclass(frozen=True)
class ConflictingLimit:
    """One of a set of limits that no order meets. What does not apply is None."""

    constraint: str
    """`deadline`, `window` or `precedence`."""
    job: int
    machine: int | None
    predecessor: int | None
    limit: float | None
    """The latest end, in the user's units."""
    message: str

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs and machines count from 1."""
        numbers = {"job": self.job, "machine": self.machine, "predecessor": self.predecessor}
        return vars(self) | {key: n + 1 for key, n in numbers.items() if n is not None}


def limits_of(ticks: Ticks) -> Iterator[Limit]:
    """Without these, every order is feasible."""
    if ticks.deadline is not None:
        for job in np.flatnonzero(ticks.deadline != NEVER).tolist():
            yield Limit("deadline", job)
    if ticks.windows is not None:
        for job, closes in enumerate(ticks.windows[:, :, 1]):
            for machine in np.flatnonzero(closes != NEVER).tolist():
                yield Limit("window", job, machine)
    if ticks.precedence is not None:
        for before, after in ticks.precedence.tolist():
            yield Limit("precedence", after, predecessor=before)
