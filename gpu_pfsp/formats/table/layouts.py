"""From rows to a table, and from a table of any layout to one with a row for each job."""

from collections.abc import Callable
from typing import NamedTuple

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.draft.entries import uncalculated
from gpu_pfsp.formats.table.axis import with_jobs_in_rows
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.table.header.extent import main_columns
from gpu_pfsp.formats.table.header.header import Table, split_header
from gpu_pfsp.formats.table.header.surroundings import check_short_rows, prepare_rows
from gpu_pfsp.formats.table.long.long_columns import Columns, operation_columns
from gpu_pfsp.formats.table.long.pairs import unpaired
from gpu_pfsp.formats.table.long.widening import read_long, written_out
from gpu_pfsp.formats.table.rows.filtering import (
    report_hidden,
    report_states,
    where_asked,
    without_hidden,
)
from gpu_pfsp.formats.table.rows.skipping import SkippedRows
from gpu_pfsp.formats.table.wide import read_wide


class Source(NamedTuple):
    """A table, the rows it was found in, and its numbers of jobs and machines if those say them."""

    table: Table
    rows: list[Row]
    size: dict[str, int]


def find_table(rows: list[Row], comments: list[Row], skipped: SkippedRows, draft: Draft) -> Source:
    rows, size = prepare_rows(skipped.other_lines(rows), comments, draft)
    if not any(map(Row.numbers, rows)):
        _refuse_without_numbers(rows)
    table = split_header(main_columns(Cells.padded(rows), draft), draft)
    return Source(skipped.other_rows(table), rows, size)


def _refuse_without_numbers(rows: list[Row]) -> None:
    for row in rows:
        for column in (c for c, text in enumerate(row.cells) if text[:1] == "=" and row.layout):
            raise InputError(
                f"{Cells.padded([row]).place(0, column)}: {uncalculated(row.cells[column])}"
            )
    found = f"; row {rows[-1].number} holds {rows[-1].text()[:40]!r}" if rows else ""
    raise InputError(f"expected a table of times, found no numbers{found}")


def read_orders(
    source: Source,
    skipped: SkippedRows,
    draft: Draft,
    choose: Callable[[Table], Table] | None = None,
) -> tuple[Orders, str]:
    """The jobs, and the table's layout in words.

    `choose` gives the rows that are needed. Other operations are left out, as they may take other
    routes. Other rows of a wide table stay, so that its columns' roles do not change with the need.
    """
    table, sheet, layout = source.table, source.rows[0].layout, "a row is an operation"
    operations: Columns | None
    if paired := unpaired(table, draft):
        (table, operations), layout = paired, "a row is a job in machine and time pairs"
    elif operations := operation_columns(table, draft):
        table = written_out(table, operations, draft)
    table = without_hidden(table, sheet, draft)
    if operations is None:
        table, layout = with_jobs_in_rows(table, source.size, draft)
        table = skipped.other_rows(table)
    table = where_asked(table, draft)
    needed = choose(table) if choose else table
    table = needed if operations else table
    report_hidden(table, sheet, draft)
    report_states(table, operations, draft)
    if operations:
        return read_long(table, operations, draft), layout
    orders = read_wide(table, draft)
    check_short_rows(source.rows, orders.table.head, orders.times(), draft)
    return orders, layout
