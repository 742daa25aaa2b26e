"""A plan as tables of columns, which the CSV file, the workbook and the terminal all write."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from gpu_pfsp.model.dates import date_text
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.schedule import Operation, time_fields
from gpu_pfsp.report.bars import Bars
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.times import amount, limit_text, moment_text, unit_name

Kind = Literal["count", "text", "duration", "moment", "limit"]
MOST_WORK_LISTS, MOST_LISTED_OPERATIONS = 100, 20_000


class Column(NamedTuple):
    """Durations, moments and limits (due dates) are numbers in the user's unit. None is empty."""

    heading: str
    kind: Kind
    values: Sequence[Any]


class Table(NamedTuple):
    columns: list[Column]
    late: Sequence[bool]  # for each row, whether its job misses its due date


def texts(instance: Instance, column: Column) -> list[str]:
    """The column as people read it."""
    spell: Any = {
        "duration": lambda value: amount(instance.unit, value),
        "moment": lambda value: moment_text(instance, value),
        "limit": lambda value: limit_text(instance, value),
    }.get(column.kind, str)
    return ["" if value is None else spell(value) for value in column.values]


def operation_table(result: Outcome) -> Table:
    """A row for each operation."""
    instance, schedule = result._problem.instance, result.schedule
    position = {span.job: place for place, span in enumerate(result._spans, 1)}
    jobs = [op.job for op in schedule]
    columns = [
        Column("position", "count", [position[job] for job in jobs]),
        Column("job", "count", [job + 1 for job in jobs]),
        Column("job_name", "text", [instance.job_names[job] for job in jobs]),
        Column("machine", "count", [op.machine + 1 for op in schedule]),
        Column("machine_name", "text", [instance.machine_names[op.machine] for op in schedule]),
    ]
    for field in time_fields(result._problem):
        kind: Kind = "duration" if field == "setup" else "moment"
        columns.append(Column(field, kind, [getattr(op, field) for op in schedule]))
    return _table(result, jobs, columns)


def job_table(result: Outcome) -> Table:
    """A row for each job."""
    instance, spans = result._problem.instance, result._spans
    jobs = [span.job for span in spans]
    columns = [
        Column("position", "count", range(1, len(jobs) + 1)),
        Column("job", "count", [job + 1 for job in jobs]),
        Column("job_name", "text", [instance.job_names[job] for job in jobs]),
        Column("start", "moment", [span.start for span in spans]),
        Column("end", "moment", [span.end for span in spans]),
    ]
    if instance.due is not None:
        columns.append(Column("due", "limit", [span.due for span in spans]))
        columns.append(Column("late_by", "duration", [span.late_by for span in spans]))
    return _table(result, jobs, columns)


def overview(result: Outcome) -> Table:
    """The job table for the eye alone."""
    instance, spans = result._problem.instance, result._spans
    columns = [
        Column("Job", "text", [instance.job_names[span.job] for span in spans]),
        Column("Start", "moment", [span.start for span in spans]),
        Column("End", "moment", [span.end for span in spans]),
    ]
    if instance.due is not None:
        columns.append(Column("Due", "limit", [span.due for span in spans]))
        columns.append(Column("Late by", "duration", [span.late_by or None for span in spans]))
    if old := result._problem.old_plan:
        marks = dict.fromkeys(old.order, "") | dict.fromkeys(old.moved(result.order or ()), "moved")
        columns.insert(1, Column("Change", "text", [marks.get(x.job, "new") for x in spans]))
    return _table(result, [span.job for span in spans], columns)


def fits_work_lists(result: Outcome) -> bool:
    """Beyond this nobody prints them, and they would take most of the time to write."""
    machines = result._problem.instance.machines
    return len(result.schedule) <= MOST_LISTED_OPERATIONS and machines <= MOST_WORK_LISTS


def work_list_title(instance: Instance, machine: str) -> str:
    start, unit = instance.start_date, unit_name(instance)
    since = f", from {date_text(start, clock=False)}" if start else ""
    return f"Work list: {machine}{since}" + (f" (times in {unit})" if unit else "")


def work_lists(result: Outcome) -> list[Table]:
    """For each machine, its operations in order, with where each job goes next."""
    instance, schedule = result._problem.instance, result.schedule
    labels = machine_labels(instance)
    setups = {(bar.job, bar.machine): bar.start for bar in Bars(result).setups}
    visits: list[list[tuple[Operation, str]]] = [[] for _ in range(instance.machines)]
    for op, following in zip(schedule, [*schedule[1:], None], strict=False):
        goes_on = following is not None and following.job == op.job
        name = labels[following.machine] if following and goes_on else ""
        visits[op.machine].append((op, name))
    return [_work_list(result, each, setups) for each in visits]


def _work_list(
    result: Outcome, visits: list[tuple[Operation, str]], setups: dict[tuple[int, int], float]
) -> Table:
    instance, spans = result._problem.instance, {span.job: span for span in result._spans}
    ops, jobs = [op for op, _ in visits], [op.job for op, _ in visits]
    work = [instance.unit.value(instance.ticks.times[op.job, op.machine]) for op in ops]
    columns = [
        Column("No.", "count", range(1, len(ops) + 1)),
        Column("Job", "text", [instance.job_names[job] for job in jobs]),
        Column("Set-up", "duration", [op.setup or None for op in ops]),
        Column("Set-up starts", "moment", [setups.get((op.job, op.machine)) for op in ops]),
        Column("Start", "moment", [op.start for op in ops]),
        Column("End", "moment", [op.end for op in ops]),
        Column("Work", "duration", work),
        Column("Leaves", "moment", [op.leave if op.leave > op.end else None for op in ops]),
        Column("Next", "text", [name or None for _, name in visits]),
        Column("Due", "limit", [spans[job].due for job in jobs]),
        Column("Late by", "duration", [spans[job].late_by or None for job in jobs]),
    ]
    filled = [each for each in columns if not ops or any(x is not None for x in each.values)]
    table = _table(result, jobs, filled)
    table.columns.append(Column("Done", "text", [None] * len(ops)))
    return table


def _table(result: Outcome, jobs: Sequence[int], columns: list[Column]) -> Table:
    """Add the notes. A program finds a column by its heading, so none may take one of ours."""
    taken = {"start_at", "end_at", *(column.heading for column in columns)}
    for heading, notes in result._problem.instance.notes.items():
        while heading in taken:
            heading += " (input)"
        taken.add(heading)
        columns.append(Column(heading, "text", [notes[job] for job in jobs]))
    late = {span.job for span in result._spans if span.late_by}
    return Table(columns, [job in late for job in jobs])
