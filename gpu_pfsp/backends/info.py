"""What this machine offers to the backends."""

from typing import Any

from llvmlite import binding

from gpu_pfsp.backends.gpu.survey import survey
from gpu_pfsp.compiled.cache import cache_folder
from gpu_pfsp.cores import usable_cores


def describe() -> dict[str, Any]:
    gpus, note = survey()
    return {
        "cpu": binding.get_host_cpu_name(),
        "vector_bits": 256 if binding.get_host_cpu_features().get("avx2") else 128,
        "threads": usable_cores(),
        "cache": str(cache_folder()),
        "gpus": gpus,
        "gpu_note": note,
    }
