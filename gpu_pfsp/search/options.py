"""The options of a search, checked once."""

import dataclasses
import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.stages import Stage
from gpu_pfsp.model.units import Unit
from gpu_pfsp.parameters import Parts

DEFAULT_SOLUTIONS = 10_000
MOST_THREADS = 1024
MOST_BATCH = 1 << 24
_CHOICES = {
    "backend": ("auto", "cpu", "gpu"),
    "heuristic": ("auto", "none"),
    "bound": ("auto", "machine", "paper"),
    "branching": ("auto", "forward", "backward", "min-branch", "min-min"),
}
_WHOLE = {
    "batch": (1, MOST_BATCH),
    "threads": (1, MOST_THREADS),
    "node_limit": (0, None),
    "max_solutions": (1, None),
}


def parse_size(size: int | str) -> int:
    """Bytes from a number, or from text such as 512M or 1.5GiB. Units are powers of 1024."""
    match = re.fullmatch(r"(\d{1,20}(?:\.\d*)?) ?(?:([kmgt])i?)?b?", str(size).strip().lower())
    if not match:
        raise InputError(f"memory must be a size such as 512M or 2G, not {size!r}")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number and (most is None or number <= most):
            return number
    span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}")


@dataclass(frozen=True)
class Options:
    """How to search. `cutoff` is in the ticks of the objective, and `memory` in bytes."""

    batch: int | None = None
    backend: str = "auto"
    threads: int | None = None
    devices: Sequence[int] | None = None
    time_limit: float | None = None
    node_limit: int | None = None
    gap: float | None = None
    memory: int = 1 << 30
    cutoff: int | None = None
    heuristic: str = "auto"
    seed: int = 0
    bound: str = "auto"
    branching: str = "auto"
    all_optimal: bool = False
    max_solutions: int | None = None
    without: Parts = frozenset()  # the parts that are switched off, to measure what they earn
    work_limit: int | None = None  # of each thread: a limit on time that a run repeats exactly
    gap_from: int = 0  # the part of the objective that `gap` is no fraction of

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        for name, (least, most) in _WHOLE.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, whole_number(name, value, least, most))
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))
        for name in ("time_limit", "gap"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, numbers.Real) and float(value) >= 0):
                raise InputError(f"{name} must be a number of at least 0, not {value!r}")
        if self.devices is not None:
            object.__setattr__(self, "devices", self._device_numbers(self.devices))
        if self.bound == "paper" and self.branching not in ("auto", "forward"):
            raise InputError(f"bound paper branches forward, so it excludes {self.branching}")
        if self.max_solutions is not None and not self.all_optimal:
            raise InputError("max_solutions needs all_optimal")

    def keywords(self, unit: Unit) -> dict[str, Any]:
        """As `solve` takes them, and as JSON can hold them. `unit` is the objective's."""
        own = ("without", "work_limit", "gap_from")
        found = {key: value for key, value in vars(self).items() if key not in own}
        for key in ("time_limit", "gap"):
            found[key] = float(found[key]) if found[key] not in (None, math.inf) else None
        found["cutoff"] = None if self.cutoff is None else unit.stored(self.cutoff)
        return found | {"devices": self.devices and list(self.devices)}

    def for_stage(self, stage: Stage) -> "Options":
        """Of a list of objectives, only the first has a cutoff, and only the last lists orders."""
        changes: dict[str, Any] = {}
        if not stage.is_last:
            changes |= {"all_optimal": False, "max_solutions": None}
        if stage.number:
            changes |= {"cutoff": None, "branching": "auto", "gap_from": stage.held}
            changes |= {"bound": "auto" if self.bound == "paper" else self.bound}
        return dataclasses.replace(self, **changes)

    def _device_numbers(self, devices: Any) -> tuple[int, ...]:
        if self.backend == "cpu":
            raise InputError("devices names GPUs, so it excludes backend cpu")
        if isinstance(devices, str) or not hasattr(devices, "__iter__"):
            raise InputError(f"devices must be a list of GPU numbers, not {devices!r}")
        chosen = tuple(whole_number("each of devices", device, 0) for device in devices)
        if not chosen or len(set(chosen)) < len(chosen):
            raise InputError("devices must name at least one GPU, and none twice")
        return chosen
