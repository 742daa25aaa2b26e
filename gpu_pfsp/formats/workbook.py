"""XLSX workbooks: which sheets hold data, and reading them."""

import contextlib
from functools import partial

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft import Choice, Found, Request
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.rows import row_instances
from gpu_pfsp.formats.spelling import SHEET
from gpu_pfsp.formats.xlsx import sheet_rows


def workbook_instances(data: bytes, request: Request) -> list[Choice]:
    """Every sheet; or, if none is picked, the only one that holds data."""
    sheets = sheet_rows(data)
    if not sheets:
        raise InputError("the workbook has no sheets")
    choices = {
        title: Choice(title, partial(_read, rows, request)) for title, rows in sheets.items()
    }
    if request.picks:
        return list(choices.values())
    counts = {title: sum(map(Row.numbers, rows)) for title, rows in sheets.items()}
    largest = max(counts, key=counts.__getitem__)
    for title, rows in sheets.items():
        if title != largest and sum(row.numbers() > 0 for row in rows) > 1:
            with contextlib.suppress(InputError):
                choices[title].read()
                return list(choices.values())
    others = [title for title in sheets if title != largest and counts[title]]
    return [Choice(largest, partial(_read_only, choices[largest], others))]


def _read(rows: list[Row], request: Request) -> Found:
    return choose(row_instances(rows, [], SHEET, request), None)


def _read_only(sheet: Choice, others: list[str]) -> Found:
    try:
        found = sheet.read()
    except InputError as error:
        raise InputError(f"sheet {quote(sheet.name)}: {error}") from None
    if others:
        found.warnings.append(
            f"only the sheet {quote(sheet.name)} was read: the numbers in "
            f"{', '.join(map(quote, others[:5]))} are no table of times (--pick chooses a sheet)"
        )
    return found
