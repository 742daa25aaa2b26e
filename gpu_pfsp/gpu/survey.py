"""Every visible GPU, and whether it works."""

from typing import Any

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.device import Device, device_count, explained
from gpu_pfsp.model.instances.taillard import taillard

_CHECKED = (21, 61)  # a node for each lane, and a warp for each node
_MEMORY = 1 << 24


def _self_check(number: int) -> str:
    # These import Numba, which only a machine with a GPU needs here.
    from gpu_pfsp.gpu.opening import open_stacks
    from gpu_pfsp.spaces.plain.backend import PlainBackend

    try:
        for instance in _CHECKED:
            host = PlainBackend(taillard(instance).ticks.times)
            open_stacks(host, number, _MEMORY).device.release()
    except ResourceError as error:
        return str(error)
    return "passed"


def _describe(number: int) -> dict[str, Any]:
    with explained(f"GPU {number}"):
        device = Device(number)
    return {
        "number": number,
        "name": device.name,
        "compute_capability": device.capability,
        "multiprocessors": device.multiprocessors,
        "memory_bytes": device.memory,
        "self_check": _self_check(number),
    }


def survey() -> tuple[list[dict[str, Any]], str | None]:
    """The GPUs, and the reason if they cannot be listed."""
    try:
        return [_describe(number) for number in range(device_count())], None
    except ResourceError as error:
        return [], str(error).removeprefix("no GPU: ")
