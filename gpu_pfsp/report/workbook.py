"""A plan as a workbook: its operations, its jobs, a summary, and each machine's work list."""

import functools
import io
import re
import tempfile
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from gpu_pfsp.model.dates import date_text
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.summary import result_facts
from gpu_pfsp.report.tables import Column, Table, job_table, operation_table, work_lists
from gpu_pfsp.report.text import counted, printable, shortened
from gpu_pfsp.report.times import amount, ended_day, unit_name

# Beyond these nobody prints the work lists, and they would double the time to write.
_MOST_WORK_LISTS, _MOST_LISTED_OPERATIONS = 100, 20_000
_DAY = {"h:mm": 1440, "h:mm:ss": 86_400}  # A worksheet counts durations in days.
_WIDEST, _SUMMARY_WIDTH = 32, 100  # in characters
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_LONGEST_TEXT = 32_767
_HEADING = {"bold": True, "bg_color": "#E7E6E6", "bottom": 1}
_LATE = {"bg_color": "#FDE3E1", "font_color": "#9C0006"}
_PLAIN: dict[str, Any] = {"valign": "vcenter"}
_RULED = _PLAIN | {"border": 1, "border_color": "#A6A6A6"}
_TEXT = {"num_format": "@", "align": "left", "indent": 1}


def write_xlsx(result: Outcome, stream: BinaryIO) -> None:
    instance, whole = result._problem.instance, io.BytesIO()
    small = len(result.schedule) <= _MOST_LISTED_OPERATIONS
    listed = small and instance.machines <= _MOST_WORK_LISTS
    with tempfile.TemporaryDirectory(prefix="gpu-pfsp-", ignore_cleanup_errors=True) as folder:
        book = _Book(Workbook(whole, {"constant_memory": not small, "tmpdir": folder}), instance)
        book.add_table("Schedule", operation_table(result))
        jobs = book.add_table("Jobs", job_table(result))
        if instance.start_date is not None:
            jobs.activate()
        book.add_summary(list(_summary(result, listed)))
        if listed and result.schedule:
            for machine, table in zip(instance.machine_names, work_lists(result), strict=True):
                book.add_table(machine, table, title=_title(instance, machine))
        try:
            book.workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None
    stream.write(whole.getvalue())


def _title(instance: Instance, machine: str) -> str:
    start, unit = instance.start_date, unit_name(instance)
    since = f", from {date_text(start, clock=False)}" if start else ""
    return f"Work list: {machine}{since}" + (f" (times in {unit})" if unit else "")


def _summary(result: Outcome, listed: bool) -> Iterator[tuple[str, str]]:
    instance = result._problem.instance
    yield from result_facts(result)
    if unit := unit_name(instance):
        yield "Unit", unit
    if not listed:
        yield (
            "Work lists",
            f"left out beyond {counted(_MOST_WORK_LISTS, 'machine')} or "
            f"{counted(_MOST_LISTED_OPERATIONS, 'operation')}: filter Schedule by machine_name",
        )
    for number, line in enumerate(instance.reading):
        yield "" if number else "Read as", line


class _Book:
    """Writes sheets row by row. Text is always written as text, so none becomes a formula."""

    def __init__(self, workbook: Any, instance: Instance) -> None:
        self.workbook, self._instance = workbook, instance
        self._titles = {"history"}  # Excel keeps this name for itself.
        self._style = functools.cache(lambda **style: workbook.add_format(style))

    def add_table(self, name: str, table: Table, title: str | None = None) -> Any:
        """With a title, the table is ruled and spaced for the shop floor."""
        sheet, top = self._add_sheet(name), int(title is not None)
        writers, widths = zip(
            *(self._column(sheet, column, bool(title)) for column in table.columns), strict=True
        )
        if title:
            sheet.set_row(0, 28)
            sheet.write_string(0, 0, printable(title), self._style(bold=True, font_size=14))
        for i, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
            sheet.set_column(i, i, width)
            align = _TEXT if column.kind == "text" else {"align": "right", "indent": 2 - 2 * top}
            style = self._style(**(_RULED if title else _PLAIN) | _HEADING | align)
            sheet.write_string(top, i, printable(column.heading), style)

        long = [(c.values, w) for c, w in zip(table.columns, widths, strict=True) if w == _WIDEST]
        rows = zip(*(column.values for column in table.columns), strict=True)
        for row, (values, late) in enumerate(zip(rows, table.late, strict=True), top + 1):
            if long or title:
                lines = max((_lines(texts[row - top - 1], w) for texts, w in long), default=1)
                sheet.set_row(row, min(lines * _LINE_POINTS + 5 * top, _TALLEST_POINTS))
            for i, value in enumerate(values):
                writers[i](row, i, value, late)

        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(0, top)
        if not title:
            sheet.autofilter(0, 0, len(table.late), len(widths) - 1)
        return sheet

    def add_summary(self, facts: Sequence[tuple[str, str]]) -> None:
        sheet = self._add_sheet("Summary")
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 1, _SUMMARY_WIDTH)
        for row, (label, fact) in enumerate(facts):
            text = shortened(fact, _LONGEST_TEXT)
            sheet.set_row(row, min(_lines(text, _SUMMARY_WIDTH) * _LINE_POINTS, _TALLEST_POINTS))
            if label:
                sheet.write_string(row, 0, label, self._style(bold=True, valign="top"))
            sheet.write_string(row, 1, text, self._style(text_wrap=True, valign="top"))

    def _add_sheet(self, name: str) -> Any:
        """A sheet that prints one page wide, under the nearest name that Excel allows."""
        stem = re.sub(r"[\[\]:*?/\\]", " ", printable(name)).encode("utf-16-le")[: 2 * 25]
        title = stem_text = stem.decode("utf-16-le", "ignore").strip("' ") or "Machine"
        for number in range(2, len(self._titles) + 3):
            if title.lower() not in self._titles:
                break
            title = f"{stem_text} ({number})"
        self._titles.add(title.lower())
        sheet = self.workbook.add_worksheet(title)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet

    def _column(
        self, sheet: Any, column: Column, to_print: bool
    ) -> tuple[Callable[[int, int, Any, bool], None], int]:
        """The function that writes one of the column's cells, and the column's width."""
        instance, kind = self._instance, column.kind
        write, width = sheet.write_number, 7 if to_print else 10
        base, date = (_RULED, "ddd d mmm") if to_print else (_PLAIN, "ddd d mmm yyyy")
        convert: Callable[[Any], Any] | None = None
        style: dict[str, Any] = {}
        if kind == "text":
            write, convert = sheet.write_string, functools.cache(printable)
            width = max((cell_len(text or "") + 3 for text in set(column.values)), default=0)
            style = _TEXT | {"text_wrap": width >= _WIDEST}
        elif kind in ("moment", "limit") and instance.start_date is not None:
            write, convert = sheet.write_datetime, functools.cache(instance.date_of)
            seconds = any(convert(value).second for value in column.values if value is not None)
            style = {"num_format": f"{date} hh:mm{':ss' * seconds}"}
            width = len(style["num_format"]) + 3
        elif kind != "count" and instance.unit.clock:
            day = _DAY[instance.unit.clock]
            style, convert = {"num_format": f"[h]{instance.unit.clock[1:]}"}, lambda x: x / day
        if kind != "text" and (kind in ("count", "duration") or instance.start_date is None):
            # A number that does not fit would be shown as ####.
            largest = max((abs(x) for x in column.values if x is not None), default=0)
            width = max(width, len(amount(instance.unit, largest)) + 2)

        def styles(**changes: Any) -> list[Any]:
            return [self._style(**base | style | changes | mark) for mark in ({}, _LATE)]

        usual, as_day = styles(), styles(num_format=date)
        dated_limit = kind == "limit" and instance.start_date is not None

        def write_cell(row: int, i: int, value: Any, late: bool) -> None:
            if value is None or value == "":
                sheet.write_blank(row, i, None, usual[late])
            elif convert is None:
                write(row, i, value, usual[late])
            elif dated_limit and (whole_day := ended_day(convert(value))):
                write(row, i, whole_day, as_day[late])
            elif kind == "limit" and value < 0 and not dated_limit:  # Excel has no negative h:mm.
                sheet.write_string(row, i, amount(instance.unit, value), usual[late])
            else:
                write(row, i, convert(value), usual[late])

        room = 2 if to_print else 5  # for the filter's button
        return write_cell, min(max(width, cell_len(column.heading) + room), _WIDEST)


def _lines(text: Any, width: int) -> int:
    return len(textwrap.wrap(text[:5000], width - 2)) or 1 if isinstance(text, str) else 1
