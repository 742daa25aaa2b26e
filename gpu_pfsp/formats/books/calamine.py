"""Sheets through python-calamine. It is quick, but holds each sheet as a full rectangle."""

import io
from collections.abc import Iterable
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.values import value_text


def calamine_sheets(data: bytes) -> dict[str, list[Row]]:
    sheets, cells = {}, 0
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                cells += sheet.height * sheet.width
                check_count(cells, MOST_CELLS, "cells")
                top, left = sheet.start or (0, 0)
                sheets[about.name] = text_rows(sheet.to_python(), top, left)
    return sheets


def text_rows(values: Iterable[Iterable[Any]], top: int = 0, left: int = 0) -> list[Row]:
    """The rows that are not blank, from values that begin below `top` rows and after `left`."""
    numbers: dict[float, str] = {}

    def text(value: Any) -> str:
        if type(value) is not float:
            return value_text(value)
        return numbers.get(value) or numbers.setdefault(value, value_text(value))

    rows = []
    for number, line in enumerate(values, top + 1):
        cells = list(map(text, line))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, [""] * left + cells))
    return rows
