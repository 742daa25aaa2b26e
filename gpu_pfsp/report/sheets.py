"""A schedule as a spreadsheet, with one row for each operation."""

import csv
import io
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.model.result import Result
from gpu_pfsp.model.schedule import time_fields
from gpu_pfsp.report.summary import amount, result_facts
from gpu_pfsp.report.text import printable

_FORMULA_SIGNS = ("=", "+", "-", "@")
_WORKSHEET_ROWS = 2**20


def _header(result: Result) -> list[str]:
    return ["position", "job", "job_name", "machine", "machine_name", *time_fields(result._problem)]


def _rows(
    result: Result, name: Callable[[str], Any], time: Callable[[float], Any]
) -> Iterator[list[Any]]:
    instance, fields = result._problem.instance, time_fields(result._problem)
    for index, op in enumerate(result.schedule):
        yield [
            index // instance.machines + 1,
            op.job + 1,
            name(instance.job_names[op.job]),
            op.machine + 1,
            name(instance.machine_names[op.machine]),
            *(time(getattr(op, field)) for field in fields),
        ]


def write_csv(result: Result, stream: BinaryIO) -> None:
    def name(text: str) -> str:
        return "'" * text.lstrip().startswith(_FORMULA_SIGNS) + printable(text)

    unit, lines = result._problem.instance.unit, io.StringIO()
    csv.writer(lines).writerows([_header(result), *_rows(result, name, lambda t: amount(unit, t))])
    content = lines.getvalue()
    # Excel takes a file for UTF-8 only if it has the byte-order mark.
    stream.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))


def write_xlsx(result: Result, stream: BinaryIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if len(result.schedule) >= _WORKSHEET_ROWS:
        raise ResourceError("the schedule has more rows than a worksheet holds: save it as .csv")
    book = Workbook(write_only=True)
    schedule, summary = book.create_sheet("Schedule"), book.create_sheet("Summary")

    def text(content: str) -> Cell:
        cell = WriteOnlyCell(schedule, printable(content))
        cell.data_type = "s"  # Else a leading = would make it a formula.
        return cell

    def heading(content: str) -> Cell:
        cell = text(content)
        cell.font = Font(bold=True)
        return cell

    def time(value: float) -> Any:
        return value

    instance, header = result._problem.instance, _header(result)
    names = {"job_name": instance.job_names, "machine_name": instance.machine_names}
    for column, title in enumerate(header, 1):
        longest = max(map(len, [title, *names.get(title, ())]))
        schedule.column_dimensions[get_column_letter(column)].width = min(max(longest + 3, 10), 40)
    schedule.freeze_panes = "A2"
    schedule.append([heading(title) for title in header])
    for row in _rows(result, text, time):
        schedule.append(row)

    summary.column_dimensions["A"].width = 14
    for label, fact in result_facts(result):
        summary.append([heading(label), text(fact)])
    whole = io.BytesIO()  # A zip file that fails half-way complains again when it is collected.
    book.save(whole)
    stream.write(whole.getvalue())
