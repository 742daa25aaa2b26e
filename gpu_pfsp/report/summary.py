"""The words for a result, shared by the terminal, the notebook, the workbook and the charts."""

from collections.abc import Iterable, Iterator, Sequence

from gpu_pfsp.model.evaluation import find_violation
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.objective import Objective
from gpu_pfsp.model.outcome import EVALUATED, Outcome
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.schedule import JobSpan, changes
from gpu_pfsp.report.bars import Bars
from gpu_pfsp.report.conflict import conflict_text
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.text import counted, percent, shortened
from gpu_pfsp.report.times import amount, duration_text, moment_text, with_unit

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
_MOST_NAMES = 8
_MOST_TITLE_GAP = 0.5  # A wider one says that the bound is weak, and nothing about the plan.


def movement(problem: Problem) -> list[str]:
    """The limits on how jobs move that were asked for, as they are not in the instance."""
    asked = {"no-wait": problem.no_wait, "blocking": problem.blocking, "own rule": problem.rule}
    return [name for name, given in asked.items() if given]


def objective_text(problem: Problem, value: float, objective: Objective | None = None) -> str:
    """Of the problem's first objective by default. A count or a weighted sum gets no unit."""
    objective = objective or problem.objective
    text = amount(problem.unit_of(objective), value)
    weighted = objective.is_weighted and problem.instance.weights is not None
    return text if weighted or objective.is_late_count else with_unit(problem.instance, text)


def headline(result: Outcome) -> str:
    """The instance, the value and the status."""
    problem, title = result._problem, result.status
    if result.stop_reason == EVALUATED:
        title = "the order as given"
    elif result.status == "feasible":
        tells = result.gap and result.gap < _MOST_TITLE_GAP
        title = f"feasible, gap {percent(result.gap or 0)}" if tells else "best found"
    if result.objective is not None:
        title = f"{problem.objective.label} {objective_text(problem, result.objective)} ({title})"
    name = [shortened(problem.instance.name, 40)] if problem.instance.name else []
    return f"{subject}: {title}" if (subject := ", ".join(name + movement(problem))) else title


def _few(parts: Sequence[str]) -> str:
    rest = f" and {len(parts) - _MOST_NAMES:,} more" if len(parts) > _MOST_NAMES else ""
    return ", ".join(parts[:_MOST_NAMES]) + rest or "no job"


def _late_text(result: Outcome) -> str:
    instance = result._problem.instance
    late = sorted((span for span in result._spans if span.late_by), key=lambda s: -s.late_by)
    return _few(
        [f"{instance.job_names[x.job]} by {duration_text(instance, x.late_by)}" for x in late]
    )


def change_facts(problem: Problem, spans: Sequence[JobSpan]) -> Iterator[tuple[str, str]]:
    """Which jobs were held in front, and what has changed since the old plan."""
    instance, old = problem.instance, problem.old_plan
    if old:
        yield "Now", moment_text(instance, old.now, year=True)
    if problem.first:
        yield "First", _few([instance.job_names[job] for job in problem.first])
    if old:
        changed, known = changes(problem, spans), set(old.order)
        if new := [instance.job_names[span.job] for span in spans if span.job not in known]:
            yield "New", ", ".join(new)
        yield "Moved", ", ".join(changed["moved"]) or "no job"
        if instance.due is not None:
            yield "Newly late", ", ".join(changed["newly_late"]) or "no job"


def _setup_text(result: Outcome) -> str:
    instance, bars = result._problem.instance, Bars(result)
    totals = zip(machine_labels(instance), map(instance.unit.value, bars.setup_ticks), strict=True)
    parts = [f"{name} {amount(instance.unit, total)}" for name, total in totals if total]
    whole = duration_text(instance, instance.unit.value(sum(bars.setup_ticks)))
    return f"{len(bars.setups):,}, which take {whole} ({_few(parts)})" if parts else "none"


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
    if not any(each.is_last_end for each in problem.objectives):
        yield "Makespan", duration_text(instance, end)
    if instance.ticks.has_setups:
        yield "Set-ups", _setup_text(result)
    if instance.start_date is not None:
        moments = min(span.start for span in spans), end
        yield "Runs", " to ".join(moment_text(instance, each, year=True) for each in moments)
    if not (problem.first or problem.old_plan):
        yield "Gain", _gain_text(result, order)
    if instance.due is not None:
        yield "Late", _late_text(result)
    yield from change_facts(problem, spans)
    minded = any(each.needs_due_dates for each in problem.objectives)
    if not minded and any(span.late_by for span in spans):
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
    if result.stop_reason == EVALUATED:
        status = "feasible (the order was given, and no better one was sought)"
    elif result.stop_reason != "finished":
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
        gap = "" if result.gap is None or result.gap >= 1 else f" (gap {percent(result.gap)})"
        facts.append(("Lower bound", objective_text(problem, result.lower_bound) + gap))
    if result.order is not None:
        facts += _later_facts(result)
        facts += _plan_facts(result, result.order)
    if result.orders:
        extent = "the complete list" if result.orders_complete else "the list was cut short"
        facts.append(("Listed", f"{counted(len(result.orders), 'order')}: {extent}"))
    means = f"{result.backend}, {counted(result.threads, 'thread')}, batch {result.batch}"
    search = f"{counted(result.nodes, 'node')} in {result.seconds:.2f} s ({means})"
    return facts + [("Search", search)] * (result.stop_reason != EVALUATED)


def _later_facts(result: Outcome) -> Iterator[tuple[str, str]]:
    """A bound is worth showing once all objectives before it are proved."""
    problem, proved = result._problem, result.lower_bound == result.objective
    for objective, (_, value, bound) in zip(problem.later, result._later, strict=False):
        text = objective_text(problem, value or 0, objective)
        if proved and bound is not None and bound != value:
            proved = False
            text += f" (lower bound {objective_text(problem, bound, objective)})"
        yield objective.label, text
