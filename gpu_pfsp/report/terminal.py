"""What the commands print. Each function takes the terminal's width last."""

from gpu_pfsp.model.evaluation import Evaluation
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.report.chains import late_facts
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.summary import (
    change_facts,
    objective_text,
    order_facts,
    order_text,
    result_facts,
)
from gpu_pfsp.report.tables import overview, texts
from gpu_pfsp.report.text import labelled, percent, short_names, table
from gpu_pfsp.report.times import amount, moment_text

_LONG_ORDER, _LONG_TABLE = 100, 12  # in jobs


def progress_line(progress: Progress, width: int) -> str:
    """The live line. On a narrow terminal it drops whole parts from the right."""
    minutes, seconds = divmod(int(progress.seconds), 60)
    parts = [f"{minutes // 60}:{minutes % 60:02}:{seconds:02}".removeprefix("0:")]
    parts.append("no schedule yet" if progress.objective is None else f"best {progress.objective}")
    if progress.lower_bound is not None:
        parts.append(f"bound {progress.lower_bound}")
    if progress.later is not None:
        parts.append(f"then {progress.later.name} {progress.later.value}")
    elif progress.gap is not None:
        parts.append(f"gap {percent(progress.gap)}")
    if progress.nodes and progress.seconds > 0:
        parts.append(f"{_rounded(progress.nodes / progress.seconds)} nodes/s")
    if progress.done is not None:
        parts.append(f"proof ~{min(progress.done, 0.999):.1%}")
    while len(parts) > 1 and len("  ".join(parts)) > width:
        parts.pop()
    return "  ".join(parts)


def _rounded(number: float) -> str:
    for size, suffix in (1e9, "G"), (1e6, "M"), (1e3, "k"):
        if number >= size:
            return f"{number / size:.1f}{suffix}"
    return f"{number:.0f}"


def result_text(result: Outcome, width: int) -> str:
    facts = result_facts(result)
    if len(result.order or ()) > _LONG_ORDER:  # It would push the status off the screen.
        facts.sort(key=lambda fact: fact[0] not in ("Order", "Names"))
    text, instance = labelled(facts, width), result._problem.instance
    if result.order and (instance.start_date or instance.notes):
        columns = [short_names([c.heading, *texts(instance, c)]) for c in overview(result).columns]
        names = 2 if result._problem.old_plan else 1
        jobs = table(zip(*columns, strict=True), width, names, notes=len(instance.notes))
        text = f"{jobs}\n\n{text}" if len(result.order) > _LONG_TABLE else f"{text}\n\n{jobs}"
    if result.orders:
        text += "\n\n" + "\n".join(map(order_text, result.orders))
    return text


def evaluation_text(evaluation: Evaluation, width: int) -> str:
    problem = evaluation._problem
    instance = problem.instance
    facts = []
    if evaluation.violation is not None:
        facts.append(("Infeasible", evaluation.violation.message))
    for objective, (_, value, _) in zip(problem.objectives, evaluation.objectives, strict=True):
        if value is not None:
            facts.append((objective.label, objective_text(problem, value, objective)))
    facts += order_facts(instance, evaluation.order)
    facts += change_facts(problem, evaluation._spans)
    facts.append(("Horizon", moment_text(instance, evaluation.horizon, year=True)))

    columns = {"Start": "start", "Earliest end": "end"}
    if evaluation.feasible:
        columns |= {"Latest end": "latest_end"}
    jobs, machines = short_names(instance.job_names), short_names(machine_labels(instance))
    critical = set(evaluation.critical_path)
    rows = [
        [
            ("* " if (op.job, op.machine) in critical else "  ") + jobs[op.job],
            machines[op.machine],
            *(moment_text(instance, getattr(op, name)) for name in columns.values()),
            *([] if op.slack is None else [amount(instance.unit, op.slack)]),
        ]
        for op in evaluation.schedule
    ]
    key = "* on the critical path" if evaluation.feasible else "* on the path to the broken limit"
    headings = ["  Job", "Machine", *columns, *["Slack"] * evaluation.feasible]
    parts = [labelled(facts, width), table([headings, *rows], width, names=2)]
    parts += [key] * bool(critical)
    if late := list(late_facts(evaluation)):
        parts.append(f"The chains that make jobs late:\n{labelled(late, width)}")
    return "\n\n".join(parts)
