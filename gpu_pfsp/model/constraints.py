"""The constraints, and what holds for each. recursion.py has their effect on a schedule.

Any field of an instance and any flag of a problem is a constraint, unless it is listed here as
data. One that has no entry here has no property, so every part of the search that needs one stays
off.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER

_DATA = ("times", "due", "weights")  # They restrict no schedule.


@dataclass(frozen=True)
class Constraint:
    name: str  # of the field or the flag

    binds: Callable[[Any], Any] = lambda value: True
    """Whether this value of the field can change any schedule."""

    only_delays: bool = False
    """No operation is earlier with it than without, so a bound that leaves it out stays true."""

    is_reversible: bool = False
    """It has a mirror image, in which time runs backwards. Branching at both ends needs that."""

    is_memoryless: bool = False
    """A prefix affects later jobs only through each machine's last job and the time at which that
    leaves it, and sooner is never worse. Dominance needs that."""

    has_fixed_durations: bool = False
    """A prefix that is later by d makes no later job later by more than d. Dominance needs that to
    trade time for cost, and the choice of a narrow lane to know that no time overflows."""

    has_no_shortcuts: bool = False
    """No job ends sooner because another is put before it. So the jobs of a subset cost no more
    than all jobs, and a free job ends no sooner than it would if it came next."""


def _any_limit(limits: np.ndarray) -> Any:
    return (limits != NEVER).any()


def _any_window(windows: np.ndarray) -> Any:
    return windows[..., 0].any() or _any_limit(windows[..., 1])


def _regular(name: str, binds: Callable[[Any], Any] = bool, **exceptions: bool) -> Constraint:
    """A constraint with every property but those named."""
    every = (
        "only_delays",
        "is_reversible",
        "is_memoryless",
        "has_fixed_durations",
        "has_no_shortcuts",
    )
    return Constraint(name, binds, **dict.fromkeys(every, True) | exceptions)


CONSTRAINTS = {
    each.name: each
    for each in (
        _regular("release", np.any),
        _regular("deadline", _any_limit),
        _regular("windows", _any_window),
        _regular("lags", np.any),
        _regular("max_waits", _any_limit),
        _regular("no_wait"),
        _regular("blocking"),
        _regular("precedence", len),
        # A detour through another job can be shorter than the direct set-up.
        _regular("setups", np.any, has_no_shortcuts=False),
        _regular("first_setups", np.any, has_no_shortcuts=False),
        # A job that skips a machine does not queue for it, as one with a time of 0 does.
        _regular("skips", np.any, only_delays=False),
        # Under these two, how long an operation takes depends on when it starts.
        _regular(
            "closed",
            lambda each: any(map(len, each)),
            is_reversible=False,
            has_fixed_durations=False,
        ),
        _regular("rule", is_reversible=False, has_fixed_durations=False),
    )
}


@dataclass(frozen=True)
class Constraints:
    """Those that can bind in one problem."""

    members: tuple[Constraint, ...]

    @classmethod
    def among(cls, fields: Mapping[str, Any]) -> "Constraints":
        """From the values of an instance's fields and a problem's flags, by name."""
        found = []
        for name, value in fields.items():
            constraint = CONSTRAINTS.get(name, Constraint(name))
            if name not in _DATA and value is not None and value is not False:
                found += [constraint] if constraint.binds(value) else []
        return cls(tuple(found))

    def __bool__(self) -> bool:
        return bool(self.members)

    def other_than(self, known: Iterable[str]) -> list[str]:
        """The names of those that are not among the known ones."""
        return sorted({each.name for each in self.members}.difference(known))

    def all(self, holds: Callable[[Constraint], bool]) -> bool:
        return all(map(holds, self.members))
