"""XLS files, through xlrd: python-calamine gives their errors as empty cells."""

import io
from datetime import timedelta
from typing import Any

from gpu_pfsp.formats.books.calamine import text_rows
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, check_count

_FIRST_DATE = 61  # 1 March 1900. A smaller number in a clock format is a duration.


def xls_sheets(data: bytes) -> dict[str, list[Row]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype != xlrd.XL_CELL_DATE:
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        if cell.value < _FIRST_DATE:
            return timedelta(milliseconds=round(cell.value * 86_400_000))
        return xlrd.xldate_as_datetime(cell.value, book.datemode)

    sheets, cells = {}, 0
    for sheet in book:
        cells += sum(map(sheet.row_len, range(sheet.nrows)))
        check_count(cells, MOST_CELLS, "cells")
        sheets[sheet.name] = text_rows(map(value, row) for row in sheet.get_rows())
    return sheets
