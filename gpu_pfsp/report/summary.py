"""The words for a result, shared by the terminal, the notebook, the workbook and the charts."""

from collections.abc import Iterable

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.problem import Problem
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
_MOST_LATE_NAMES = 8


def amount(unit: Unit, value: float) -> str:
    """A value in the user's units, written as the input was."""
    return unit.text(value * unit.scale if isinstance(value, int) else round(unit.parse(value)))


def movement(problem: Problem) -> list[str]:
    """The limits on how jobs move that were asked for, as they are not in the instance."""
    asked = {"no-wait": problem.no_wait, "blocking": problem.blocking, "own rule": problem.rule}
    return [name for name, given in asked.items() if given]


def late_jobs(result: Outcome) -> dict[int, float]:
    """By how much each late job ends after its due date, in the order found."""
    instance = result._problem.instance
    if instance.ticks.due is None:
        return {}
    due, rows = instance.ticks.due.tolist(), result._problem.recursion.rows(result.order or ())
    lateness = ((row.job, row.ends[-1] - due[row.job]) for row in rows)
    return {job: instance.unit.value(ticks) for job, ticks in lateness if ticks > 0}


def _late_text(result: Outcome) -> str:
    instance, late = result._problem.instance, late_jobs(result)
    worst = sorted(late, key=lambda job: -late[job])[:_MOST_LATE_NAMES]
    parts = [f"{instance.job_names[job]} by {amount(instance.unit, late[job])}" for job in worst]
    rest = f" and {len(late) - len(worst):,} more" if len(late) > len(worst) else ""
    return ", ".join(parts) + rest or "no job"


def order_text(order: Iterable[int]) -> str:
    """Jobs from 1, as `--order` and `--start` take them."""
    return ", ".join(str(job + 1) for job in order)


def order_facts(instance: Instance, order: tuple[int, ...]) -> list[tuple[str, str]]:
    """The order by number, and by name if the jobs have names of their own."""
    facts = [("Order", order_text(order))]
    if any(name != f"J{job}" for job, name in enumerate(instance.job_names, 1)):
        facts.append(("Names", ", ".join(instance.job_names[job] for job in order)))
    return facts


def result_facts(result: Outcome) -> list[tuple[str, str]]:
    """A result as (label, text) pairs. The texts hold users' names as they are."""
    problem = result._problem
    status = _MEANINGS[result.status]
    if result.stop_reason != "finished":
        status += f" ({_STOPS.get(result.stop_reason, result.stop_reason)})"
    facts = [("Status", status)]
    if limits := movement(problem):
        facts.append(("Under", ", ".join(limits)))
    if result.objective is not None:
        facts.append((OBJECTIVE_LABELS[problem.objective], amount(problem.unit, result.objective)))
    if result.lower_bound is not None and result.status not in ("optimal", "infeasible"):
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        facts.append(("Lower bound", amount(problem.unit, result.lower_bound) + gap))
    if result.order is not None:
        facts += order_facts(problem.instance, result.order)
        if problem.objective != "makespan":
            facts.append(("Makespan", amount(problem.instance.unit, result.schedule[-1].end)))
        if problem.instance.due is not None:
            facts.append(("Late", _late_text(result)))
    if result.orders:
        extent = "the complete list" if result.orders_complete else "the list was cut short"
        facts.append(("Listed", f"{counted(len(result.orders), 'order')}: {extent}"))
    means = f"{result.backend}, {counted(result.threads, 'thread')}, batch {result.batch}"
    facts.append(("Search", f"{counted(result.nodes, 'node')} in {result.seconds:.2f} s ({means})"))
    return facts
