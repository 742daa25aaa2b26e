"""Published best-known values, to show beside results. The search never reads them.

It cannot: imports run one way, and a test holds that.
"""

import re

from gpu_pfsp.known.taillard import BEST_KNOWN
from gpu_pfsp.known.variants import KNOWN_VARIANTS
from gpu_pfsp.known.vrf import KNOWN_VRF

# By the objective, no-wait and blocking.
_TAILLARD = {
    ("makespan", False, False): BEST_KNOWN,
    ("makespan", True, False): KNOWN_VARIANTS["no-wait"],
    ("makespan", False, True): KNOWN_VARIANTS["blocking"],
    ("flowtime", False, False): KNOWN_VARIANTS["flowtime"],
}


def best_known(name: str, objective: str, no_wait: bool, blocking: bool) -> int | None:
    """For the name that a built-in instance has, if the problem is listed."""
    numbers, model = list(map(int, re.findall(r"\d+", name))), (objective, no_wait, blocking)
    if name.startswith("ta"):
        return _TAILLARD.get(model, {}).get(numbers[0])
    jobs, machines, number = numbers
    return KNOWN_VRF[jobs, machines][number - 1] if model == ("makespan", False, False) else None
