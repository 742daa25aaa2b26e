"""A schedule as a spreadsheet."""

import csv
import io
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.schedule import time_fields
from gpu_pfsp.report.summary import amount, late_jobs, result_facts
from gpu_pfsp.report.text import printable

_FORMULA_SIGNS = ("=", "+", "-", "@")
_WORKSHEET_ROWS = 2**20
_DAY_MINUTES, _DAY_SECONDS = 1440, 86_400  # A worksheet counts durations in days.

Name = Callable[[str], Any]
Time = Callable[[float], Any]


def _operation_table(result: Outcome, name: Name, time: Time) -> Iterator[list[Any]]:
    """A header, then a row for each operation."""
    instance, fields = result._problem.instance, time_fields(result._problem)
    yield ["position", "job", "job_name", "machine", "machine_name", *fields]
    for index, op in enumerate(result.schedule):
        yield [
            index // instance.machines + 1,
            op.job + 1,
            name(instance.job_names[op.job]),
            op.machine + 1,
            name(instance.machine_names[op.machine]),
            *(time(getattr(op, field)) for field in fields),
        ]


def _job_table(result: Outcome, name: Name, time: Time) -> Iterator[list[Any]]:
    """A header, then a row for each job."""
    instance, late = result._problem.instance, late_jobs(result)
    machines, schedule = instance.machines, result.schedule
    yield ["position", "job", "job_name", "start", "end", *["due", "late_by"] * bool(instance.due)]
    ends = zip(schedule[::machines], schedule[machines - 1 :: machines], strict=True)
    for position, (first, last) in enumerate(ends, 1):
        job = first.job
        times = [first.start, last.end]
        dates = [instance.due[job], late.get(job, 0)] if instance.due else []
        cells = (None if value is None else time(value) for value in (*times, *dates))
        yield [position, job + 1, name(instance.job_names[job]), *cells]


def write_csv(result: Outcome, stream: BinaryIO) -> None:
    def name(text: str) -> str:
        return "'" * text.lstrip().startswith(_FORMULA_SIGNS) + printable(text)

    unit, lines = result._problem.instance.unit, io.StringIO()
    csv.writer(lines).writerows(_operation_table(result, name, lambda time: amount(unit, time)))
    content = lines.getvalue()
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    stream.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def write_xlsx(result: Outcome, stream: BinaryIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if len(result.schedule) >= _WORKSHEET_ROWS:
        raise ResourceError("the schedule has more rows than a worksheet holds: save it as .csv")
    instance, book = result._problem.instance, Workbook(write_only=True)
    schedule, jobs, summary = map(book.create_sheet, ("Schedule", "Jobs", "Summary"))

    def text(content: str) -> Cell:
        cell = WriteOnlyCell(schedule, printable(content))
        cell.data_type = "s"  # Else a leading = would make it a formula.
        return cell

    def heading(content: str) -> Cell:
        cell = text(content)
        cell.font = Font(bold=True)
        return cell

    def time(value: float) -> Any:
        clock = instance.unit.clock
        if not clock:
            return value
        cell = WriteOnlyCell(schedule, value / (_DAY_MINUTES if clock == "h:mm" else _DAY_SECONDS))
        cell.number_format = "[h]" + clock.removeprefix("h")
        return cell

    names = {"job_name": instance.job_names, "machine_name": instance.machine_names}
    for sheet, table in (schedule, _operation_table), (jobs, _job_table):
        rows = table(result, text, time)
        header = next(rows)
        for column, title in enumerate(header, 1):
            longest = max(map(len, [title, *names.get(title, ())]))
            sheet.column_dimensions[get_column_letter(column)].width = min(max(longest + 3, 10), 40)
        sheet.freeze_panes = "A2"
        sheet.append([heading(title) for title in header])
        for row in rows:
            sheet.append(row)

    summary.column_dimensions["A"].width = 14
    for label, fact in result_facts(result):
        summary.append([heading(label), text(fact)])
    whole = io.BytesIO()  # A zip file that fails half-way complains again when it is collected.
    book.save(whole)
    stream.write(whole.getvalue())
