"""`gpu-pfsp info`."""

from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer, messages
from gpu_pfsp.report.text import labelled

Benchmark = Annotated[
    bool, typer.Option("--benchmark", help="Time searches on the CPU and each GPU, for about 30 s.")
]


def info(as_json: options.Json = False, benchmark: Benchmark = False) -> None:
    """Print versions, vector width and GPUs, or why there is none."""
    from gpu_pfsp.gpu.info import describe, installed_versions
    from gpu_pfsp.jit.cache import cache_note

    versions, machine = installed_versions(), describe()
    machine["cache_note"] = cache_note()
    facts = [
        ("Versions", ", ".join(f"{name} {version}" for name, version in versions.items())),
        ("CPU", str(machine["cpu"])),
        ("Vectors", f"{machine['vector_bits']} bits"),
        ("Threads", str(machine["threads"])),
        ("Cache", machine["cache_note"] or machine["cache"]),
    ]
    for gpu in machine["gpus"]:
        facts.append(("GPU", ", ".join(f"{k.replace('_', ' ')} {v}" for k, v in gpu.items())))
    if machine["gpu_note"]:
        facts.append(("No GPU", machine["gpu_note"]))
    entries, table = {"versions": versions, **machine}, ""
    if benchmark:
        from gpu_pfsp.cli.benchmark import markdown, measure

        messages.say("Timing searches. This takes about 30 s, and longer if they must be compiled.")
        working = [gpu["number"] for gpu in machine["gpus"] if gpu["self_check"] == "passed"]
        entries["benchmark"] = measure(working)
        table = "\n\n" + markdown(entries["benchmark"])
    answer(as_json, lambda: entries, lambda width: labelled(facts, width) + table)
