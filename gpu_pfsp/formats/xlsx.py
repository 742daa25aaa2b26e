"""The cells of an XLSX file as text, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

import openpyxl

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, MOST_ROWS, MOST_UNPACKED_BYTES, check_count
from gpu_pfsp.model.units import Unit

_DAY_ZERO = datetime(1899, 12, 31)
_MOST_PARTS = 5_000


def sheet_rows(data: bytes) -> dict[str, list[Row]]:
    """Each sheet's rows. A formula stands for its saved value or, lacking one, for its text."""
    try:
        _check_archive(data)
        with warnings.catch_warnings(action="ignore"):
            sheets = _cells(data, {})
            if any(cell.startswith("=") for cells in sheets.values() for cell in _flat(cells)):
                sheets = _cells(data, sheets)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in zipfile, zlib, expat or openpyxl.
        raise InputError(f"not a readable XLSX workbook: {quote(str(error))}") from None
    return {title: [Row(*row) for row in rows.items()] for title, rows in sheets.items()}


def _flat(rows: dict[int, list[str]]) -> Iterator[str]:
    return (cell for cells in rows.values() for cell in cells)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    check_count(len(parts), _MOST_PARTS, "packed parts")
    check_count(sum(part.file_size for part in parts), MOST_UNPACKED_BYTES, "bytes when unpacked")
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", part.filename) for part in parts):
        raise InputError("this archive is no XLSX workbook; unpack it, or save it as XLSX or CSV")


def _cells(
    data: bytes, formulas: dict[str, dict[int, list[str]]]
) -> dict[str, dict[int, list[str]]]:
    """The filled rows by number: with formulas at first, and with values when given those."""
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
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits. A fourth decimal shows that the point is no thousands mark.
        text = format(Decimal(f"{value:.15g}"), "f")
        return text + "0" * (text[-4:-3] == ".")
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime) and value < datetime(1900, 3, 1):
        value -= _DAY_ZERO  # A duration of a day or more in a clock format.
    if isinstance(value, timedelta):
        return Unit(1000, "h:mm:ss").text(round(value / timedelta(milliseconds=1)))
    return str(value).strip()
