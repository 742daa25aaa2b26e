"""Workbooks: which sheet holds the orders, and which go with them."""

import re
from functools import partial

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.finding import sheet_blocks
from gpu_pfsp.formats.books import sheet_rows
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.dates import is_date
from gpu_pfsp.formats.draft import Choice, Found, listing
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.rows import row_instances
from gpu_pfsp.formats.spelling import SHEET
from gpu_pfsp.model.instance import Instance


def workbook_instances(data: bytes, request: Request) -> list[Choice]:
    """Every sheet; or, if none is picked, the only one that holds orders."""
    sheets = sheet_rows(data)
    if not sheets:
        raise InputError("the workbook has no sheets")
    counts = {title: sum(map(Row.numbers, rows)) for title, rows in sheets.items()}
    blocks = {title: sheet_blocks(title, rows) for title, rows in sheets.items()}
    lines = (row for title, rows in sheets.items() if blocks[title] is None for row in rows)
    if not any(len(row.cells) > 2 or row.numbers() for row in lines):
        blocks[max(counts, key=counts.__getitem__)] = None
    choices = {}
    for title, rows in sheets.items():
        beside = tuple(b for other, own in blocks.items() if other != title for b in own or ())
        choices[title] = Choice(title, partial(_read, rows, request._replace(blocks=beside)))
    if request.picks:
        return list(choices.values())
    plain = [title for title in sheets if blocks[title] is None]
    largest = max(plain, key=counts.__getitem__)
    for title in plain:
        if title != largest and _is_rival(sheets[title], sheets[largest], request):
            return list(choices.values())
    others = {title: sheets[title] for title in plain if title != largest and sheets[title]}
    return [Choice(largest, partial(_read_only, choices[largest], others))]


def _is_rival(rows: list[Row], main: list[Row], request: Request) -> bool:
    """Whether another sheet holds orders too: on the same machines, or beyond all doubt."""
    if sum(row.numbers() > 0 for row in rows) < 2:
        return False
    complete = request._replace(
        blocks=(),
        times="per-order",
        start_date=request.start_date or "2000-01-01",
        unit=request.unit or "minutes",
    )
    try:
        found = _read(rows, complete)
    except InputError:
        return False
    headings = {cell for row in main[:10] for cell in row.cells}
    is_alike = headings.issuperset(found.instance.machine_names)
    return is_alike or not (found.warnings or found.instance.ticks.skips is not None)


def _bears_on(instance: Instance, rows: list[Row]) -> bool:
    """Whether a sheet of words has a table with dates, hours, or the jobs' or machines' names."""
    names = {*instance.job_names, *instance.machine_names}
    cells = (cell for row in rows[:100] if len(row.cells) > 1 for cell in row.cells[:20])
    return any(cell in names or is_date(cell) or re.search(r"\d:\d\d ?-", cell) for cell in cells)


def _read(rows: list[Row], request: Request) -> Found:
    return choose(row_instances(rows, [], SHEET, request), None)


def _read_only(sheet: Choice, others: dict[str, list[Row]]) -> Found:
    try:
        found = sheet.read()
    except InputError as error:
        named = str(error).startswith(("sheet ", "the sheet ", "--"))
        raise InputError(f"{'' if named else f'sheet {quote(sheet.name)}: '}{error}") from None
    if numbered := [title for title, rows in others.items() if any(map(Row.numbers, rows))]:
        found.warnings.append(
            f"only the sheet {quote(sheet.name)} was read: the numbers in "
            f"{listing(numbered)} are no table of times (--pick chooses a sheet)"
        )
    worded = [title for title in others if title not in numbered]
    if bearing := [title for title in worded if _bears_on(found.instance, others[title])]:
        found.warnings.append(
            f"left out {listing(bearing)}: a sheet beside the orders is titled Changeovers, "
            "Shifts, Closed or Settings (--pick chooses the orders and silences this)"
        )
    unread = [f"Sheets not read: {listing(others, quoted=False)}"] if others else []
    return found._replace(details=[*found.details, *unread])
