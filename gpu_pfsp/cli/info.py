"""`gpu-pfsp info`."""

import platform
from functools import partial

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.report.text import labelled
from gpu_pfsp.version import __version__

_LIBRARIES = ("numpy", "numba", "llvmlite", "cupy", "cupy-cuda12x", "cupy-cuda13x", "distributed")


def info(as_json: options.Json = False) -> None:
    """Print versions, vector width and GPUs, or why there is none."""
    from importlib import metadata

    from gpu_pfsp.backends.info import describe

    versions = {"gpu-pfsp": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        if found := next(iter(metadata.distributions(name=library)), None):
            versions[library] = found.version
    machine = describe()
    facts = [
        ("Versions", ", ".join(f"{name} {version}" for name, version in versions.items())),
        ("CPU", str(machine["cpu"])),
        ("Vectors", f"{machine['vector_bits']} bits"),
        ("Threads", str(machine["threads"])),
        ("Cache", machine["cache"]),
    ]
    for gpu in machine["gpus"]:
        facts.append(("GPU", ", ".join(f"{k.replace('_', ' ')} {v}" for k, v in gpu.items())))
    if machine["gpu_note"]:
        facts.append(("No GPU", machine["gpu_note"]))
    answer(as_json, lambda: {"versions": versions, **machine}, partial(labelled, facts))
