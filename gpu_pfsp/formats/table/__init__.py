"""Tables from CSV, TSV, aligned text or a sheet: wide, or with a row for each operation."""

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft import Draft, Found
from gpu_pfsp.formats.spelling import SHEET
from gpu_pfsp.formats.table.axis import with_jobs_in_rows
from gpu_pfsp.formats.table.extent import main_columns
from gpu_pfsp.formats.table.header import split_header
from gpu_pfsp.formats.table.long import operation_columns, read_long
from gpu_pfsp.formats.table.surroundings import check_stated_size, prepare_rows
from gpu_pfsp.formats.table.wide import read_wide


def read_table(rows: list[Row], comments: list[Row], draft: Draft) -> Found:
    rows, stated = prepare_rows(rows, comments, draft)
    if not any(map(Row.numbers, rows)):
        found = f"; row {rows[-1].number} holds {rows[-1].text()[:40]!r}" if rows else ""
        raise InputError(f"expected a table of times, found no numbers{found}")
    cells = main_columns(Cells.padded(rows, lettered=draft.separator == SHEET), draft)
    table = split_header(cells, draft)
    if columns := operation_columns(table, draft):
        layout = read_long(table, columns, draft)
    else:
        table, layout = with_jobs_in_rows(table, stated, draft)
        read_wide(table, draft)
    check_stated_size(stated, draft)
    return draft.finish(layout)
