"""What this machine offers to the backends."""

import platform
from importlib import metadata
from typing import Any

from llvmlite import binding

from gpu_pfsp.gpu.survey import survey
from gpu_pfsp.jit.cache import cache_folder
from gpu_pfsp.machine import usable_cores
from gpu_pfsp.version import __version__

_LIBRARIES = ("numpy", "numba", "llvmlite", "cupy", "cupy-cuda12x", "cupy-cuda13x", "distributed")


def installed_versions(*others: str) -> dict[str, str]:
    """Of the package, of Python, and of those of its libraries and `others` that are installed."""
    versions = {"gpu-pfsp": __version__, "python": platform.python_version()}
    for library in (*_LIBRARIES, *others):
        if found := next(iter(metadata.distributions(name=library)), None):
            versions[library] = found.version
    return versions


def describe() -> dict[str, Any]:
    gpus, note = survey()
    cache = cache_folder()
    return {
        "cpu": binding.get_host_cpu_name(),
        "vector_bits": 256 if binding.get_host_cpu_features().get("avx2") else 128,
        "threads": usable_cores(),
        "cache": None if cache is None else str(cache),
        "gpus": gpus,
        "gpu_note": note,
    }
