"""The sheets of a workbook, set up for reading and for printing."""

import functools
import io
import itertools
import re
import textwrap
from collections.abc import Sequence
from typing import Any, BinaryIO

from xlsxwriter import Workbook

from gpu_pfsp.markup import printable
from gpu_pfsp.report.workbook.cells import TEXT, WIDEST, Cells, Style, cell_text

_SUMMARY_WIDTH = 100  # in characters
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_TITLE_BYTES = 50  # in UTF-16. Excel allows 62, and a number may be added.
_PLAIN: Style = {"valign": "vcenter"}
_RULED = _PLAIN | {"border": 1, "border_color": "#A6A6A6"}
_HEADING: Style = {"bold": True, "bg_color": "#E7E6E6", "bottom": 1}
_LATE: Style = {"bg_color": "#FDE3E1", "font_color": "#9C0006"}


class Book:
    """Text is always written as text, so none becomes a formula, a link or a number."""

    def __init__(self, stream: BinaryIO) -> None:
        self._workbook = workbook = Workbook(stream, {"in_memory": True})
        self._titles = {"history"}  # Excel keeps this name for itself.
        self._format = functools.cache(lambda **style: workbook.add_format(style))

    def close(self) -> None:
        self._workbook.close()

    def add_table(
        self, name: str, columns: Sequence[Cells], late: Sequence[bool], title: str | None = None
    ) -> Any:
        """With a title, the table is ruled and spaced for the shop floor."""
        sheet = self._add_sheet(name)
        top, base = (1, _RULED) if title else (0, _PLAIN)
        if title:
            sheet.set_row(0, 28)
            sheet.write_string(0, 0, cell_text(title), self._format(bold=True, font_size=14))
        for i, column in enumerate(columns):
            sheet.set_column(i, i, column.width)
            is_text = column.style.items() >= TEXT.items()
            align = TEXT if is_text else {"align": "right", "indent": 0 if title else 2}
            sheet.write_string(top, i, column.heading, self._format(**base | _HEADING | align))
            usual = [self._format(**base | column.style | mark) for mark in ({}, _LATE)]
            for row, (content, is_late) in enumerate(zip(column.contents, late, strict=True)):
                look = usual[is_late]
                if odd := column.odd_styles.get(row):
                    look = self._format(**base | odd | (_LATE if is_late else {}))
                write = sheet.write_string if isinstance(content, str) else sheet.write
                write(top + 1 + row, i, content, look)
        long = [column.contents for column in columns if column.style.get("text_wrap")]
        if title or long:  # LibreOffice does not fit a row to its wrapped text.
            for row in range(len(late)):
                heights = (_height(str(contents[row]), WIDEST) for contents in long)
                sheet.set_row(top + 1 + row, max(heights, default=_LINE_POINTS) + 5 * top)
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(0, top)
        return sheet

    def add_summary(self, facts: Sequence[tuple[str, str]]) -> None:
        sheet = self._add_sheet("Summary")
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 1, _SUMMARY_WIDTH)
        for row, (label, fact) in enumerate(facts):
            sheet.set_row(row, _height(fact, _SUMMARY_WIDTH))
            if label:
                sheet.write_string(row, 0, label, self._format(bold=True, valign="top"))
            sheet.write_string(row, 1, cell_text(fact), self._format(text_wrap=True, valign="top"))

    def add_picture(self, name: str, png: io.BytesIO, description: str) -> None:
        sheet = self._add_sheet(name)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 1)
        sheet.insert_image(
            0, 0, "chart.png", {"image_data": png, "description": cell_text(description)}
        )

    def _add_sheet(self, name: str) -> Any:
        """A sheet that prints one page wide, under the nearest name that Excel allows."""
        cut = re.sub(r"[\[\]:*?/\\]", " ", printable(name)).encode("utf-16-le")[:_TITLE_BYTES]
        stem = cut.decode("utf-16-le", "ignore").strip("' ") or "Machine"
        titles = itertools.chain([stem], (f"{stem} ({number})" for number in itertools.count(2)))
        title = next(title for title in titles if title.lower() not in self._titles)
        self._titles.add(title.lower())
        sheet = self._workbook.add_worksheet(title)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet


def _height(text: str, width: int) -> int:
    lines = len(textwrap.wrap(text[: 30 * width], width - 2)) or 1
    return min(lines * _LINE_POINTS, _TALLEST_POINTS - 5)
