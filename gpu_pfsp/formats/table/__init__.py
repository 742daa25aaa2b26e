"""Tables from CSV, TSV, aligned text or a sheet: wide, or with a row for each operation."""

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.benchmark.pairs import is_route, read_pairs
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft import Draft, Found
from gpu_pfsp.formats.spelling import SHEET
from gpu_pfsp.formats.table.axis import with_jobs_in_rows
from gpu_pfsp.formats.table.extent import main_columns
from gpu_pfsp.formats.table.header import Table, split_header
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
    elif _holds_pairs(table, draft):
        draft.warn("every other column was read as a machine's number; --jobs-in rows overrides it")
        layout = read_pairs(table.body, draft)
    else:
        table, layout = with_jobs_in_rows(table, stated, draft)
        read_wide(table, draft)
    check_stated_size(stated, draft)
    return draft.finish(layout)


def _holds_pairs(table: Table, draft: Draft) -> bool:
    """Machine and time pairs that have lost their size line."""
    body = table.body
    if draft.request.jobs_in or any(table.headings()) or len(body) < 2 or body.width < 4:
        return False
    if body.width == 4 and (body.text[:, 0] != body.text[0, 0]).any():
        return False
    return all(is_route(row.tolist(), body.width // 2) for row in body.text)
