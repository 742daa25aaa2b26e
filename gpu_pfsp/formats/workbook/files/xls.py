"""XLS files. xlrd gives the sheets, their values and the table of number formats."""

import io
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import Any

from gpu_pfsp.formats.workbook.files.grid import Grid, Tally, put
from gpu_pfsp.formats.workbook.files.number_format import BUILT_IN
from gpu_pfsp.formats.workbook.files.sheet import Sheet, Visibility
from gpu_pfsp.formats.workbook.files.shown import (
    DAY_ZERO_1900,
    DAY_ZERO_1904,
    UNCALCULATED,
    cell_text,
)
from gpu_pfsp.formats.workbook.files.xls_records import CellFacts, read_records

_VISIBILITIES: dict[int, Visibility] = {1: "hidden", 2: "very hidden"}
_EXCEL_5 = 50  # Older files have other records, and give only their values and dates.
# Excel and LibreOffice save this stream. Libraries that cannot calculate formulas do not.
_SUMMARY = "\x05SummaryInformation".encode("utf-16-le")


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    )
    codes, text, tally = _format_codes(book), _cell_reader(book), Tally()
    loaded = Tally()  # xlrd also holds the empty cells that the grid trims away.
    sheets: list[tuple[Grid, CellFacts]] = []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        loaded.add(sum(map(sheet.row_len, range(sheet.nrows))), "cells")
        grid = Grid(sheet.name, _VISIBILITIES.get(sheet.visibility, "visible"), tally)
        facts = CellFacts()
        if book.biff_version >= _EXCEL_5:
            facts = read_records(book.mem, book._sh_abs_posn[index], codes, grid)
        for i in range(sheet.nrows):
            own = map(facts.codes.pop(i, {}).get, count())
            grid.add_rows(i + 1, list(map(text, sheet.row_types(i), sheet.row_values(i), own)))
        sheets.append((grid, facts))
        book.unload_sheet(index)
    if _SUMMARY not in data and not any(facts.has_results for _, facts in sheets):
        for grid, facts in sheets:
            for row, column in facts.formulas:
                put(grid.rows.setdefault(row + 1, []), column + 1, UNCALCULATED)
    return [grid.sheet() for grid, _ in sheets]


def _format_codes(book: Any) -> dict[int, str]:
    """The number formats of the cell styles that have one."""
    known = BUILT_IN | {each.format_key: each.format_str for each in book.format_list}
    codes = (known.get(style.format_key, "General") for style in book.xf_list)
    return {style: code for style, code in enumerate(codes) if code != "General"}


def _cell_reader(book: Any) -> Callable[[int, Any, str | None], str]:
    """A function from a cell's type, value and number format to its text."""
    import xlrd

    day_zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO_1900

    @lru_cache(maxsize=2**16)
    def text(kind: int, value: Any, code: str | None) -> str:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#N/A")
        stored = bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
        return cell_text(stored, code or ("y-m-d" if kind == xlrd.XL_CELL_DATE else ""), day_zero)

    return text
