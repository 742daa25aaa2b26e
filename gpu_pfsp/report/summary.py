"""The words for a result, shared by the terminal, the notebook, the workbook and the charts."""

from collections.abc import Iterable, Iterator

from gpu_pfsp.model.evaluation import find_violation
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.conflict import conflict_text
from gpu_pfsp.report.text import counted, percent
from gpu_pfsp.report.times import amount, moment_text, with_unit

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


def movement(problem: Problem) -> list[str]:
    """The limits on how jobs move that were asked for, as they are not in the instance."""
    asked = {"no-wait": problem.no_wait, "blocking": problem.blocking, "own rule": problem.rule}
    return [name for name, given in asked.items() if given]


def objective_text(problem: Problem, value: float) -> str:
    """A weighted sum is no longer a time, so it gets no unit."""
    text = amount(problem.unit, value)
    weighted = problem.objective.is_sum and problem.instance.weights is not None
    return text if weighted else with_unit(problem.instance, text)


def _late_text(result: Outcome) -> str:
    instance = result._problem.instance
    late = sorted((span for span in result._spans if span.late_by), key=lambda s: -s.late_by)
    parts = [
        f"{instance.job_names[span.job]} by "
        + with_unit(instance, amount(instance.unit, span.late_by))
        for span in late[:_MOST_LATE_NAMES]
    ]
    rest = f" and {len(late) - len(parts):,} more" if len(late) > len(parts) else ""
    return ", ".join(parts) + rest or "no job"


def _gain_text(result: Outcome, order: tuple[int, ...]) -> str:
    """The plan beside the order in which the input lists the jobs."""
    problem, listed = result._problem, result._listed_ticks
    if listed is None:
        rows = list(problem.recursion.rows(range(problem.instance.jobs)))
        broken = find_violation(problem, rows)
        return f"the input's own order is infeasible: {broken and broken.message}"
    gain = listed - (problem.value(order) or 0)
    theirs = objective_text(problem, problem.unit.value(listed))
    if gain <= 0:
        return f"none: the input's own order gives {theirs}" + ", which is better" * (gain < 0)
    share = "" if problem.objective.may_be_negative else f" ({percent(gain / listed)})"
    ours = objective_text(problem, problem.unit.value(gain))
    return f"{ours}{share} over the input's own order, which gives {theirs}"


def _plan_facts(result: Outcome, order: tuple[int, ...]) -> Iterator[tuple[str, str]]:
    problem, spans = result._problem, result._spans
    instance, end = problem.instance, max(span.end for span in spans)
    yield from order_facts(instance, order)
    if not problem.objective.is_last_end:
        yield "Makespan", with_unit(instance, amount(instance.unit, end))
    if instance.start_date is not None:
        moments = min(span.start for span in spans), end
        yield "Runs", " to ".join(moment_text(instance, each, year=True) for each in moments)
    yield "Gain", _gain_text(result, order)
    if instance.due is not None:
        yield "Late", _late_text(result)
    if not problem.objective.needs_due_dates and any(span.late_by for span in spans):
        yield "Hint", "this objective ignores the due dates: --objective tardiness minds them"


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
    if result.conflict:
        facts.append(("Conflict", conflict_text(problem, result.conflict)))
    if limits := movement(problem):
        facts.append(("Under", ", ".join(limits)))
    if result.objective is not None:
        label = problem.objective.label
        facts.append((label, objective_text(problem, result.objective)))
    if result.lower_bound is not None and result.status not in ("optimal", "infeasible"):
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        facts.append(("Lower bound", objective_text(problem, result.lower_bound) + gap))
    if result.order is not None:
        facts += _plan_facts(result, result.order)
    if result.orders:
        extent = "the complete list" if result.orders_complete else "the list was cut short"
        facts.append(("Listed", f"{counted(len(result.orders), 'order')}: {extent}"))
    means = f"{result.backend}, {counted(result.threads, 'thread')}, batch {result.batch}"
    facts.append(("Search", f"{counted(result.nodes, 'node')} in {result.seconds:.2f} s ({means})"))
    return facts
