"""What the commands print. Each function takes the terminal's width last."""

from collections.abc import Iterable

from gpu_pfsp.model.evaluation import Evaluation
from gpu_pfsp.model.fields import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.report.summary import OBJECTIVE_LABELS, amount, order_facts, order_text, result_facts
from gpu_pfsp.report.text import counted, labelled, percent, shortened, table

_NAME_LENGTH = 24
_LONG_ORDER = 100


def progress_line(progress: Progress, width: int) -> str:
    """The live line. On a narrow terminal it drops whole parts from the right."""
    minutes, seconds = divmod(int(progress.seconds), 60)
    parts = [f"{minutes // 60}:{minutes % 60:02}:{seconds:02}".removeprefix("0:")]
    parts.append("no schedule yet" if progress.objective is None else f"best {progress.objective}")
    if progress.lower_bound is not None:
        parts.append(f"bound {progress.lower_bound}")
    if progress.gap is not None:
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
    text = labelled(facts, width)
    if result.orders:
        text += "\n\n" + "\n".join(map(order_text, result.orders))
    return text


def evaluation_text(evaluation: Evaluation, width: int) -> str:
    problem = evaluation._problem
    instance = problem.instance
    facts = []
    if evaluation.violation is not None:
        facts.append(("Infeasible", evaluation.violation.message))
    if evaluation.objective is not None:
        label = OBJECTIVE_LABELS[problem.objective]
        facts.append((label, amount(problem.unit, evaluation.objective)))
    facts += order_facts(instance, evaluation.order)
    facts.append(("Horizon", amount(instance.unit, evaluation.horizon)))

    columns = {"Start": "start", "Earliest end": "end"}
    if evaluation.feasible:
        columns |= {"Latest end": "latest_end", "Slack": "slack"}
    jobs, machines = _short(instance.job_names), _short(instance.machine_names)
    critical = set(evaluation.critical_path)
    rows = [
        [
            ("* " if (op.job, op.machine) in critical else "  ") + jobs[op.job],
            machines[op.machine],
            *(amount(instance.unit, getattr(op, name)) for name in columns.values()),
        ]
        for op in evaluation.schedule
    ]
    key = "* on the critical path" if evaluation.feasible else "* on the path to the broken limit"
    body = table([["  Job", "Machine", *columns], *rows], width, names=2)
    return f"{labelled(facts, width)}\n\n{body}\n\n{key}"


def instance_text(instance: Instance, width: int) -> str:
    ticks, unit = instance.ticks, instance.unit
    jobs, machines = _short(instance.job_names), _short(instance.machine_names)

    def limit(value: int) -> str:
        return "-" if value == NEVER else unit.text(value)

    def by_job(headings: Iterable[str], cells: Iterable[Iterable[str]]) -> str:
        rows = [[name, *row] for name, row in zip(jobs, cells, strict=True)]
        return table([["Job", *headings], *rows], width)

    columns = [
        (name, map(unit.text, times))
        for name, times in zip(machines, ticks.times.T.tolist(), strict=True)
    ]
    for name, values, text in (
        ("Release", ticks.release, limit),
        ("Due", ticks.due, limit),
        ("Deadline", ticks.deadline, limit),
        ("Weight", ticks.weights, instance.weight_unit.text),
    ):
        if values is not None:
            columns.append((name, map(text, values.tolist())))

    fields = "release", "due", "deadline", "weights", "windows", "setups"
    present = [name for name in fields if getattr(ticks, name) is not None]
    facts = [("Name", instance.name)] if instance.name else []
    facts.append(
        ("Size", f"{counted(instance.jobs, 'job')} x {counted(instance.machines, 'machine')}")
    )
    facts.append(("Data", ", ".join(["times", *present])))
    if ticks.setups is not None:
        low, high = (unit.text(int(each)) for each in (ticks.setups.min(), ticks.setups.max()))
        facts.append(("Set-ups", f"from {low} to {high} (--json lists them)"))

    headings, cells = zip(*columns, strict=True)
    parts = [labelled(facts, width), by_job(headings, zip(*cells, strict=True))]
    if ticks.windows is not None:
        spans = ([f"[{limit(a)}, {limit(b)}]" for a, b in row] for row in ticks.windows.tolist())
        parts.append("Windows in which each operation must end:\n" + by_job(machines, spans))
    return "\n\n".join(parts)


def _short(names: Iterable[str]) -> list[str]:
    return [shortened(name, _NAME_LENGTH) for name in names]
