"""A worksheet's rows as a user sees them: merged ranges spread out, and hidden lines known."""

from collections import defaultdict

from gpu_pfsp.formats.cells import Layout, Row, column_letters
from gpu_pfsp.formats.findings import Findings, counted
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.values.dates import is_date
from gpu_pfsp.formats.values.heading_units import heading_unit
from gpu_pfsp.formats.values.headings import find_name
from gpu_pfsp.formats.values.spelling import is_figure, is_number
from gpu_pfsp.formats.workbook.files.sheet import Merge, Sheet

_HEADER_ROWS = 50  # in which headings are looked for


def shown_rows(sheet: Sheet, request: Request, findings: Findings) -> list[Row]:
    """The rows, each with the sheet's `Layout`.

    --skip-hidden takes out here the hidden columns that no option names, and the hidden lines
    above the data. Hidden rows of data stay for now: a visible row may take its order from one.
    """
    cells = {row.number: row.cells for row in sheet.rows}
    gone = _only_merged(sheet)
    if sheet.merges:
        cells = _spread(sheet, gone, findings)
    if request.skip_hidden:
        first = next((row.number for row in sheet.rows if row.numbers()), 0)
        cells = {n: row for n, row in cells.items() if n >= first or n not in sheet.hidden_rows}
        top = list(cells.values())[:_HEADER_ROWS]
        hidden = {c for c in sheet.hidden_columns if not _is_named(c, top, request)}
        if hidden:
            columns = map(column_letters, sorted(hidden))
            findings.say("Hidden, and left out", counted("column", columns))
        gone |= hidden
    width = max(map(len, cells.values()), default=0)
    kept = [column for column in range(1, width + 1) if column not in gone]
    layout = Layout(kept, sheet.hidden_rows, sheet.hidden_columns - gone)
    rows = []
    for number, texts in cells.items():
        if gone:
            texts = [text for column, text in enumerate(texts, 1) if column not in gone]
            while texts and not texts[-1]:
                texts.pop()
        if texts:
            rows.append(Row(number, texts, layout=layout))
    return rows


def with_sheet_named(rows: list[Row], title: str) -> list[Row]:
    """The rows of a sheet beside the orders, whose title every message must give."""
    layout = rows[0].layout._replace(title=title) if rows and rows[0].layout else None
    return [row._replace(layout=layout) for row in rows]


def _is_named(column: int, top: list[list[str]], request: Request) -> bool:
    texts = [column_letters(column), *(row[column - 1] for row in top if len(row) >= column)]
    return any(find_name(heading, texts) for heading in request.headings())


def _only_merged(sheet: Sheet) -> set[int]:
    """The columns that only widen the cells to their left, as in a form drawn on a fine grid."""
    if not sheet.merges:
        return set()
    wide = {row.number for row in sheet.rows if sum(map(bool, row.cells)) > 1}
    spans = {(merge.left, merge.right) for merge in sheet.merges if merge.top in wide}
    covered = {column for left, right in spans for column in range(left + 1, right + 1)}
    return covered - {c for row in sheet.rows for c, text in enumerate(row.cells, 1) if text}


def _spread(sheet: Sheet, gone: set[int], findings: Findings) -> dict[int, list[str]]:
    """Each row's cells, with a merged range's text in every row and column that it stands for.

    A row that holds nothing of its own only heightens the cells above it, and stays blank.
    """
    own = {row.number: row.cells for row in sheet.rows}
    check_count(
        sum((m.bottom - m.top + 1) * (m.right - m.left + 1) for m in sheet.merges),
        MOST_CELLS,
        "cells",
    )
    data = {number for number, texts in own.items() if any(map(is_figure, texts))}
    for merge in sheet.merges:
        if is_figure(own[merge.top][merge.left - 1]):
            data.update(range(merge.top, merge.bottom + 1))
    cells = {number: list(texts) for number, texts in own.items()}
    shared: dict[bool, list[str]] = defaultdict(list)
    for merge in sheet.merges:
        text = own[merge.top][merge.left - 1]
        below = [n for n in range(merge.top + 1, merge.bottom + 1) if n in own]
        rows = [merge.top, *(n for n in below if merge.top in data or n in data)]
        columns = [c for c in range(merge.left, merge.right + 1) if c not in gone]
        if len(columns) > 1 and not _stands_for_each(merge, columns, own, data):
            columns = columns[:1]
        for number in rows:
            cells[number] += [""] * (columns[-1] - len(cells[number]))
            for column in columns:
                cells[number][column - 1] = text
        if len(rows) * len(columns) > 1 and rows[-1] in data:
            shared[len(columns) > 1].append(_range(merge))
    if shared[False]:
        findings.say("Merged, and read for each row", counted("range", shared[False]))
    if shared[True]:
        findings.warn(
            f"the number in the merged {counted('range', shared[True])} was read in full for each "
            "column; if it is for them together, take the cells apart and divide it"
        )
    return cells


def _stands_for_each(
    merge: Merge, columns: list[int], own: dict[int, list[str]], data: set[int]
) -> bool:
    """Whether a range is a number under several headings, or a heading over several others.

    Otherwise it is a title, a label or a remark that needs the room.
    """

    def fills(number: int) -> bool:
        texts = own.get(number, [])
        return len(texts) >= columns[-1] and all(texts[column - 1] for column in columns)

    texts = own[merge.top]
    text = texts[merge.left - 1]
    if is_number(text) or is_date(text):
        above = (number for number, _ in zip(own, range(_HEADER_ROWS), strict=False))
        is_alone = sum(map(bool, texts)) == 1
        return not is_alone and any(fills(number) for number in above if number < merge.top)
    is_title = sum(map(bool, texts)) == 1 and (merge.left == 1 or not heading_unit(text))
    below = merge.bottom + 1
    return not is_title and fills(below) and data.isdisjoint((merge.top, below))


def _range(merge: Merge) -> str:
    return f"{column_letters(merge.left)}{merge.top}:{column_letters(merge.right)}{merge.bottom}"
