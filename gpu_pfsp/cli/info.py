"""`gpu-pfsp info`."""

from functools import partial

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.report.text import labelled


def info(as_json: options.Json = False) -> None:
    """Print versions, vector width and GPUs, or why there is none."""
    from gpu_pfsp.gpu.info import describe, installed_versions

    versions, machine = installed_versions(), describe()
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
