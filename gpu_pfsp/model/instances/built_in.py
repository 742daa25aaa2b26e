"""The names of the instances that need no file."""

import re
from collections.abc import Callable
from functools import partial

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.instances.taillard import taillard
from gpu_pfsp.model.instances.vrf import vrf

_NUMBER = "([0-9]{1,9})"
# The authors' files spell it VFR and end in _Gap, and papers spell it VRF.
_FAMILIES: dict[str, Callable[..., Instance]] = {
    f"ta{_NUMBER}": taillard,
    f"(?:vfr|vrf){_NUMBER}_{_NUMBER}_{_NUMBER}(?:_gap)?": vrf,
}


def built_in_maker(name: str) -> Callable[[], Instance] | None:
    """What makes the instance, if the name has a built-in form. Only that checks the numbers."""
    for pattern, family in _FAMILIES.items():
        if found := re.fullmatch(pattern, name, re.IGNORECASE):
            return partial(family, *map(int, found.groups()))
    return None
