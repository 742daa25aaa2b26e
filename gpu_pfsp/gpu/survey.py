"""Every visible GPU, and whether it works."""

from typing import Any

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.device import Device, device_count, explained
from gpu_pfsp.model.taillard import taillard


def _self_check(number: int) -> str:
    from gpu_pfsp.gpu.backend import GpuBackend
    from gpu_pfsp.spaces.longest_path.makespan import (
        MakespanBackend,  # Numba, only if there is a GPU
    )

    try:
        GpuBackend(MakespanBackend(taillard(21).ticks.times), number).close()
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
