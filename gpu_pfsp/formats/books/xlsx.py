"""XLSX files: through python-calamine, or through openpyxl where that would lose something."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from gpu_pfsp.formats.books.calamine import calamine_sheets
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, MOST_ROWS, check_count
from gpu_pfsp.formats.values import value_text

_ERROR = re.compile(rb"""t\s*=\s*["']e["']""")
_WITHOUT_VALUE = re.compile(
    rb"""<(?:\w+:)?c\b(?![^<>]*["']str["'])[^<>]*>\s*<(?:\w+:)?f\b(?>[^<>]*/>|[^<]*</[^<>]*>)"""
    rb"(?!\s*<(?:\w+:)?v\b[^<>/]*>[^<])"
)
_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]{2,9})[0-9]""")
_HIGH_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*([0-9]{4,18})""")


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> dict[str, list[Row]]:
    parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    if all(_suits_calamine(part) for part in parts if b"sheetData" in part):
        return calamine_sheets(data)
    return openpyxl_sheets(data)


def _suits_calamine(sheet: bytes) -> bool:
    """It gives errors and formulas without values as empty cells, and pads up to a far cell."""
    if _ERROR.search(sheet) or (re.search(rb"[<:]f\b", sheet) and _WITHOUT_VALUE.search(sheet)):
        return False
    width = max((_column_number(name) for name in set(_COLUMN.findall(sheet))), default=26)
    height = max(map(int, set(_HIGH_ROW.findall(sheet))), default=999)
    return width * height <= max(2_000_000, len(sheet))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))


def openpyxl_sheets(data: bytes) -> dict[str, list[Row]]:
    with warnings.catch_warnings(action="ignore"):
        sheets = _cells(data, {})
        if any(cell.startswith("=") for cells in sheets.values() for cell in _flat(cells)):
            sheets = _cells(data, sheets)
    return {title: [Row(*row) for row in rows.items()] for title, rows in sheets.items()}


def _flat(rows: dict[int, list[str]]) -> Iterator[str]:
    return (cell for cells in rows.values() for cell in cells)


def _cells(
    data: bytes, formulas: dict[str, dict[int, list[str]]]
) -> dict[str, dict[int, list[str]]]:
    """The filled rows by number: with formulas at first, and with values when given those."""
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=bool(formulas), keep_links=False
    )
    sheets: dict[str, dict[int, list[str]]] = {}
    row_count = cell_count = 0
    sheet: Any
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state the used range wrongly.
        rows = sheets[sheet.title] = {}
        for number, cells in enumerate(sheet.iter_rows(), 1):
            row_count, cell_count = row_count + 1, cell_count + len(cells)
            check_count(row_count, MOST_ROWS, "rows")
            check_count(cell_count, MOST_CELLS, "cells")
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            for i, formula in enumerate(formulas.get(sheet.title, {}).get(number, ())):
                if formula.startswith("=") and not texts[i] and cells[i].data_type != "str":
                    texts[i] = formula
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                rows[number] = texts
    return sheets


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return value if isinstance(value, str) else "=..."
    return value_text(value)
