"""A plan as a workbook: its operations, its jobs, a summary, the work lists and the chart."""

import io
from collections.abc import Iterator
from typing import BinaryIO

from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.charts import drawn
from gpu_pfsp.report.gantt import draw_gantt
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.summary import headline, result_facts
from gpu_pfsp.report.tables import (
    MOST_LISTED_OPERATIONS,
    MOST_WORK_LISTS,
    Table,
    fits_work_lists,
    job_table,
    operation_table,
    work_list_title,
    work_lists,
)
from gpu_pfsp.report.text import counted
from gpu_pfsp.report.times import unit_name
from gpu_pfsp.report.workbook.cells import Cells, column_cells
from gpu_pfsp.report.workbook.layout import Book
from gpu_pfsp.report.workbook.long_sheet import copy_with_rows


def write_xlsx(result: Outcome, stream: BinaryIO) -> None:
    instance, draft = result._problem.instance, io.BytesIO()
    book, operations, jobs = Book(draft), operation_table(result), job_table(result)

    def cells(table: Table, compact: bool = False) -> list[Cells]:
        return [column_cells(instance, column, compact) for column in table.columns]

    columns = cells(operations)
    samples = [  # All of its rows have one height, so no text may wrap.
        column._replace(contents=[None, None], style=column.style | {"text_wrap": False})
        for column in columns
    ]
    for sheet, table in (
        (book.add_table("Schedule", samples, [False, True]), operations),
        (job_sheet := book.add_table("Jobs", cells(jobs), jobs.late), jobs),
    ):
        sheet.autofilter(0, 0, len(table.late), len(table.columns) - 1)
    if instance.start_date is not None:
        job_sheet.activate()

    listed = fits_work_lists(result)
    book.add_summary(list(_summary(result, listed)))
    if listed and result.schedule:
        for machine, table in zip(machine_labels(instance), work_lists(result), strict=True):
            book.add_table(
                machine, cells(table, True), table.late, work_list_title(instance, machine)
            )
        with drawn(draw_gantt, result, "png", "the workbook's chart") as content:
            content(picture := io.BytesIO())
        book.add_picture("Chart", picture, headline(result))
    book.close()

    whole = io.BytesIO()  # A zip file that fails half-way complains again when it is collected.
    copy_with_rows(draft, whole, columns, operations.late)
    stream.write(whole.getvalue())


def _summary(result: Outcome, listed: bool) -> Iterator[tuple[str, str]]:
    instance = result._problem.instance
    yield from result_facts(result)
    if unit := unit_name(instance):
        yield "Unit", unit
    if not listed:
        yield (
            "Work lists",
            f"left out, like the chart, beyond {counted(MOST_WORK_LISTS, 'machine')} or "
            f"{counted(MOST_LISTED_OPERATIONS, 'operation')}: filter Schedule by machine_name",
        )
    for number, line in enumerate(instance.reading):
        yield "" if number else "Read as", line
