"""One run on a benchmark instance, beside its best-known makespan."""

import sys
from typing import Any

from gpu_pfsp import Instance, Result


def makespan_row(instance: Instance, result: Result, known: int) -> dict[str, Any]:
    """Print the run, and end the benchmark if its lower bound is false."""
    name, best, bound = instance.name, result.objective, result.lower_bound or 0
    if best is None:
        raise SystemExit(f"{name}: no schedule was found in the time")
    print(f"{name}: {bound} to {best}, known {known}, in {result.seconds:.2f} s", file=sys.stderr)
    if bound > known:
        raise SystemExit(f"{name}: the bound {bound} is above the known value {known}")
    return {
        "instance": name,
        "size": f"{instance.jobs}x{instance.machines}",
        "proved": result.status == "optimal",
        "seconds": result.seconds,
        "nodes": result.nodes,
        "objective": best,
        "lower_bound": bound,
        "best_known": known,
        "distance": best / known - 1,
        "gap": result.gap,
    }
