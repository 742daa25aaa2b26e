"""`gpu-pfsp sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.reading import ReadingOptions, with_reading_options

_SOURCES = (
    "Files, folders, built-in names, ranges like ta041-ta050, and patterns like 'VFR30_10_*'."
)


@with_reading_options
def sweep(
    words: Annotated[list[str], typer.Argument(metavar="INSTANCES...", help=_SOURCES)],
    *,
    how: ReadingOptions,
    objective: options.Objective = None,
    no_wait: options.NoWait = None,
    blocking: options.Blocking = None,
    time_limit: options.TimeLimit = None,
    node_limit: options.NodeLimit = None,
    gap: options.Gap = None,
    backend: options.Backend = "auto",
    batch: options.Batch = None,
    threads: options.Threads = None,
    devices: options.Devices = None,
    memory: options.Memory = "1G",
    cutoff: options.Cutoff = None,
    heuristic: options.Heuristic = "auto",
    seed: options.Seed = 0,
    bound: options.Bound = "auto",
    branching: options.Branching = "auto",
    all_optimal: options.AllOptimal = False,
    max_solutions: options.MaxSolutions = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The rows as .csv or .json. May repeat."),
    ] = None,
) -> int:
    """Solve many instances, and print a row as each ends. Limits are for each."""
    from gpu_pfsp.cli.sweeping import Sweep

    given = {
        "objective": objective,
        "no_wait": no_wait,
        "blocking": blocking,
        "time_limit": time_limit,
    }
    search = {
        "node_limit": node_limit,
        "gap": gap,
        "backend": backend,
        "batch": batch,
        "threads": threads,
        "memory": memory,
        "heuristic": heuristic,
        "seed": seed,
        "bound": bound,
        "branching": branching,
        "cutoff": cutoff,
        "all_optimal": all_optimal,
        "max_solutions": max_solutions,
        "cluster": cluster,
        "devices": None if devices is None else options.numbers(devices, "--devices"),
    }
    return Sweep(how, given, search, as_json, output or []).run(words)
