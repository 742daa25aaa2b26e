"""Tables from text, a sheet or a frame: wide, or with a row for each operation."""

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.benchmark.pairs import read_pairs
from gpu_pfsp.formats.blocks.finding import split_blocks
from gpu_pfsp.formats.blocks.settings import with_settings
from gpu_pfsp.formats.building import build
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft import Draft, Found
from gpu_pfsp.formats.spelling import SHEET
from gpu_pfsp.formats.table.axis import with_jobs_in_rows
from gpu_pfsp.formats.table.extent import main_columns
from gpu_pfsp.formats.table.filling import fill
from gpu_pfsp.formats.table.header import split_header
from gpu_pfsp.formats.table.long import read_long
from gpu_pfsp.formats.table.long_columns import operation_columns
from gpu_pfsp.formats.table.pairs import holds_bare_pairs, unpaired
from gpu_pfsp.formats.table.skipping import SkippedRows
from gpu_pfsp.formats.table.surroundings import check_short_rows, check_stated_size, prepare_rows
from gpu_pfsp.formats.table.wide import read_wide


def read_table(rows: list[Row], comments: list[Row], draft: Draft) -> Found:
    skipped = SkippedRows(draft)
    rows, blocks = split_blocks(rows)
    blocks = skipped.other_blocks([*draft.request.blocks, *blocks])
    draft.request = with_settings(draft.request._replace(blocks=tuple(blocks)), draft.warnings)
    rows, stated = prepare_rows(skipped.other_lines(rows), comments, draft)
    if not any(map(Row.numbers, rows)):
        found = f"; row {rows[-1].number} holds {rows[-1].text()[:40]!r}" if rows else ""
        raise InputError(f"expected a table of times, found no numbers{found}")
    cells = main_columns(Cells.padded(rows, lettered=draft.separator == SHEET), draft)
    table = skipped.other_rows(split_header(cells, draft))
    if holds_bare_pairs(table, draft):
        draft.warn("every other column was read as a machine's number; --jobs-in rows overrides it")
        layout = read_pairs(table.body, draft)
    elif paired := unpaired(table, draft):
        layout = "a row is a job in machine and time pairs"
        fill(read_long(*paired, draft), draft)
    elif columns := operation_columns(table, draft):
        layout = "a row is an operation"
        fill(read_long(table, columns, draft), draft)
    else:
        table, layout = with_jobs_in_rows(table, stated, draft)
        orders = read_wide(skipped.other_rows(table), draft)
        check_short_rows(rows, orders.table.head, orders.times(), draft)
        fill(orders, draft)
    skipped.check_all_found()
    check_stated_size(stated, draft)
    return build(draft, layout)
