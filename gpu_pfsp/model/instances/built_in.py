"""The names of the instances that need no file."""

import re
from collections.abc import Callable
from functools import partial

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.instances.taillard import taillard
from gpu_pfsp.model.instances.vrf import SIZES, vrf

_NUMBER = "([0-9]{1,9})"
# The authors' files spell it VFR and end in _Gap, and papers spell it VRF.
_FAMILIES: dict[str, Callable[..., Instance]] = {
    f"ta{_NUMBER}": taillard,
    f"(?:vfr|vrf){_NUMBER}_{_NUMBER}_{_NUMBER}(?:_gap)?": vrf,
}


def built_in_names() -> list[str]:
    """All of them, as the instances spell them. VRF's go by jobs, machines and number."""
    sizes = (f"VFR{jobs}_{machines}" for jobs, machines in sorted(SIZES))
    vrf_names = (f"{size}_{number}" for size in sizes for number in range(1, 11))
    return [*(f"ta{number:03}" for number in range(1, 121)), *vrf_names]


def built_in_maker(name: str) -> Callable[[], Instance] | None:
    """What makes the instance, if the name has a built-in form. Only that checks the numbers."""
    for pattern, family in _FAMILIES.items():
        if found := re.fullmatch(pattern, name, re.IGNORECASE):
            return partial(family, *map(int, found.groups()))
    return None
