"""The words for a result, shared by the terminal, the notebook, the workbook and the charts."""

from collections.abc import Iterable

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.result import Result
from gpu_pfsp.model.units import Unit
from gpu_pfsp.report.text import counted, percent

OBJECTIVE_LABELS = {
    "makespan": "Makespan",
    "flowtime": "Flow time",
    "tardiness": "Tardiness",
    "lateness": "Lateness",
}
_MEANINGS = {
    "optimal": "optimal",
    "feasible": "feasible, not proved optimal",
    "infeasible": "infeasible: no order meets the constraints",
    "cutoff": "cutoff: no order has an objective below the cutoff",
    "unknown": "unknown: no schedule was found",
}
_STOPS = {
    "time_limit": "stopped at the time limit",
    "node_limit": "stopped at the node limit",
    "gap": "stopped at the gap",
}


def amount(unit: Unit, value: float) -> str:
    """A value in the user's units, written as the input was."""
    return unit.text(round(unit.parse(value)))


def order_text(order: Iterable[int]) -> str:
    """Jobs from 1, as `--order` and `--start` take them."""
    return ", ".join(str(job + 1) for job in order)


def order_facts(instance: Instance, order: tuple[int, ...]) -> list[tuple[str, str]]:
    """The order by number, and by name if the jobs have names of their own."""
    facts = [("Order", order_text(order))]
    if any(name != f"J{job}" for job, name in enumerate(instance.job_names, 1)):
        facts.append(("Names", ", ".join(instance.job_names[job] for job in order)))
    return facts


def result_facts(result: Result) -> list[tuple[str, str]]:
    """A result as (label, text) pairs. The texts hold users' names as they are."""
    problem = result._problem
    status = _MEANINGS[result.status]
    if result.stop_reason != "finished":
        status += f" ({_STOPS.get(result.stop_reason, result.stop_reason)})"
    facts = [("Status", status)]
    if result.objective is not None:
        facts.append((OBJECTIVE_LABELS[problem.objective], amount(problem.unit, result.objective)))
    if result.lower_bound is not None and result.status not in ("optimal", "infeasible"):
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        facts.append(("Lower bound", amount(problem.unit, result.lower_bound) + gap))
    if result.order is not None:
        facts += order_facts(problem.instance, result.order)
    if result.orders:
        extent = "the complete list" if result.orders_complete else "the list was cut short"
        facts.append(("Listed", f"{counted(len(result.orders), 'order')}: {extent}"))
    means = f"{result.backend}, {counted(result.threads, 'thread')}, batch {result.batch}"
    facts.append(("Search", f"{counted(result.nodes, 'node')} in {result.seconds:.2f} s ({means})"))
    return facts
