"""A snapshot of a running search."""

from dataclasses import dataclass
from typing import NamedTuple


class ObjectiveValue(NamedTuple):
    """One objective of a list. Its bound is for the orders that are optimal in all before it."""

    name: str
    value: float | None
    lower_bound: float | None


def relative_gap(objective: float | None, lower_bound: float | None) -> float | None:
    """How far the objective may lie above the optimum, as a fraction; None without both values.

    The divisor is the objective, or the bound's size if that is larger, which lateness allows.
    """
    if objective is None or lower_bound is None:
        return None
    if objective <= lower_bound:
        return 0.0
    return (objective - lower_bound) / max(abs(objective), abs(lower_bound))


@dataclass(frozen=True)
class Progress:
    """What `solve` hands to `progress` and `callback`. Values are in the user's units."""

    seconds: float
    nodes: int
    objective: float | None = None
    lower_bound: float | None = None
    order: tuple[int, ...] | None = None
    done: float | None = None
    """The estimated share of the proof that is finished, from 0 to 1."""
    later: ObjectiveValue | None = None
    """The objective that the search is at, once it has left the first of a list."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)
