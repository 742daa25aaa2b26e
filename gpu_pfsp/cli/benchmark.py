"""`gpu-pfsp info --benchmark`: the speed of whole searches, on the CPU and on each GPU."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gpu_pfsp.api import solve
from gpu_pfsp.model.instances.taillard import taillard

NOT_MEASURED = "not measured"
SECONDS = 2.0  # for each figure


class Case(NamedTuple):
    """One of Taillard's instances whose tree lasts for seconds on any card."""

    number: int
    objective: str = "makespan"


CASES = {
    "20x20": Case(23),
    "50x20": Case(51),
    "200x20": Case(101),
    "50x10, flow time": Case(41, "flowtime"),
}


def cutoff_for(case: Case, seconds: float) -> int | float | None:
    """The value of a good schedule, so that the tree is like that of a proof."""
    options: dict[str, Any] = {"objective": case.objective, "backend": "cpu", "bound": "machine"}
    return solve(taillard(case.number), time_limit=seconds, **options).objective


def node_rate(case: Case, cutoff: int | float | None, seconds: float, **means: Any) -> float:
    """Nodes per second of the tree alone, with the bound that every backend has."""
    options: dict[str, Any] = {"heuristic": "none", "bound": "machine", "cutoff": cutoff, **means}
    result = solve(taillard(case.number), objective=case.objective, time_limit=seconds, **options)
    return result.nodes / result.seconds


def measure(gpus: Sequence[int]) -> list[dict[str, Any]]:
    """A row for each case. A GPU's figure takes in the one CPU thread that runs beside it."""
    rows = []
    for name, case in CASES.items():
        run = (case, cutoff_for(case, SECONDS / 4), SECONDS)
        on_gpus = {n: node_rate(*run, backend="gpu", devices=[n], threads=1) for n in gpus}
        rows.append(
            {
                "case": name,
                "one_thread": node_rate(*run, backend="cpu", threads=1),
                "all_threads": node_rate(*run, backend="cpu"),
                "gpus": [{"number": n, "nodes_per_second": rate} for n, rate in on_gpus.items()],
            }
        )
    return rows


def markdown(rows: Sequence[dict[str, Any]]) -> str:
    names = [f"GPU {gpu['number']}" for gpu in rows[0]["gpus"]] or ["GPU"]
    lines = [["Million nodes/s", "One thread", "All threads", *names]]
    for row in rows:
        cpu, rates = row["all_threads"], [gpu["nodes_per_second"] for gpu in row["gpus"]]
        on_gpus = [f"{rate / 1e6:.2f} ({rate / max(cpu, 1):.1f} x all)" for rate in rates]
        on_cpu = [f"{rate / 1e6:.2f}" for rate in (row["one_thread"], cpu)]
        lines.append([row["case"], *on_cpu, *(on_gpus or [NOT_MEASURED])])
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    padded = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in lines)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in padded)
