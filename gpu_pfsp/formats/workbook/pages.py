"""A workbook's sheets as the reader takes them, and what it says of those it uses or leaves."""

import re
from typing import NamedTuple

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.blocks.finding import filled, sheet_blocks
from gpu_pfsp.formats.cells import Row, column_letters
from gpu_pfsp.formats.findings import Findings, counted
from gpu_pfsp.formats.request import Block, Request, typed
from gpu_pfsp.formats.values.dates import is_date
from gpu_pfsp.formats.values.spelling import is_number, is_spoilt
from gpu_pfsp.formats.workbook.files.sheet import Sheet
from gpu_pfsp.formats.workbook.sheet_view import shown_rows, with_sheet_named
from gpu_pfsp.model.instance import Instance


class Page(NamedTuple):
    """A sheet as it is shown, what to say if it is used, and its blocks if it holds no orders."""

    sheet: Sheet
    rows: list[Row]
    findings: Findings
    blocks: list[Block] | None

    @classmethod
    def of(cls, sheet: Sheet, request: Request) -> "Page":
        findings = Findings()
        rows = shown_rows(sheet, request, findings)
        kept = [r for r in rows if not (request.skip_hidden and r.number in sheet.hidden_rows)]
        blocks = sheet_blocks(sheet.title, with_sheet_named(kept, sheet.title))
        return cls(sheet, rows, findings, blocks)

    @property
    def title(self) -> str:
        return self.sheet.title

    @property
    def is_hidden(self) -> bool:
        return self.sheet.visibility != "visible"

    def size(self) -> int:
        """How many cells were meant as numbers, so that a spoilt one does not make it smaller."""
        return sum(is_number(text) or is_spoilt(text) for row in self.rows for text in filled(row))


def report_table(page: Page, place: str, findings: Findings) -> None:
    """Of a sheet with orders or times. Its table names the hidden rows that are read."""
    for warning in page.findings.warnings:
        findings.warn(place + warning)
    for topic, text in page.findings.details.items():
        findings.say(topic, place + text)


def report_blocks(page: Page, request: Request, findings: Findings) -> None:
    """Of a sheet beside the orders."""
    place, rows = f"sheet {quote(page.title)}: ", sorted(page.sheet.hidden_rows)
    for topic, text in page.findings.details.items():
        findings.say(topic, place + text)
    if request.skip_hidden and rows:
        findings.say("Hidden, and left out", place + counted("row", rows))
    elif not request.skip_hidden and (rows or page.sheet.hidden_columns):
        columns = map(column_letters, sorted(page.sheet.hidden_columns))
        lines = counted("row", rows) if rows else counted("column", columns)
        findings.warn(f"{place}what is hidden in {lines} was read too; --skip-hidden leaves it out")


def report_hidden_sheet(page: Page, is_used: bool, findings: Findings) -> None:
    """It may be one that was forgotten, or one that was only tidied away."""
    fate = "used" if is_used else "left out, as --skip-hidden says"
    findings.warn(
        f"the hidden sheet {quote(page.title)} was {fate}; unhide it if it holds, "
        f"and else give --skip-row {typed(page.title)}"
    )


def unread_warning(page: Page, main: Page, instance: Instance) -> str | None:
    """Of a sheet that was left out, if it has numbers, dates, hours, or the plan's names."""
    names = {*instance.job_names, *instance.machine_names}
    cells = (cell for row in page.rows[:100] if len(row.cells) > 1 for cell in row.cells[:20])
    if not page.size() and not any(
        cell in names or is_date(cell) or re.search(r"\d:\d\d ?-", cell) for cell in cells
    ):
        return None
    return (
        f"left out {quote(page.title)}, as the orders are on the sheet {quote(main.title)}; title "
        "it Changeovers, Shifts, Closed or Settings if it is one of these, give --column "
        f"part=HEADING if it orders parts or times them, and else --skip-row {typed(page.title)}"
    )
