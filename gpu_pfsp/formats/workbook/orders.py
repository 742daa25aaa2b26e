"""Workbooks: which sheet holds the orders, and which go with them."""

from functools import partial

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import Choice, Draft, Found, with_findings
from gpu_pfsp.formats.findings import Findings, listing, within
from gpu_pfsp.formats.from_rows import row_instances
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.request import Block, Request
from gpu_pfsp.formats.settings import with_settings_blocks
from gpu_pfsp.formats.table import read_table
from gpu_pfsp.formats.table.joining import Join
from gpu_pfsp.formats.values.spelling import SHEET
from gpu_pfsp.formats.values.words import folded
from gpu_pfsp.formats.workbook.files import read_sheets
from gpu_pfsp.formats.workbook.pages import (
    Page,
    report_blocks,
    report_hidden_sheet,
    report_table,
    unread_warning,
)
from gpu_pfsp.formats.workbook.parts import find_join, outline
from gpu_pfsp.formats.workbook.sheet_view import with_sheet_named


def read_workbook(data: bytes, request: Request) -> Found:
    sheets = read_sheets(data)
    if not sheets:
        raise InputError("the workbook has no sheets")
    findings = Findings()
    pages = [Page.of(sheet, request) for sheet in sheets]
    blocks = [block for page in pages for block in page.blocks or ()]
    settled = with_settings_blocks(request, blocks, findings)
    if settled.skip_hidden:  # Settings may say so, or name a hidden column that is to stay.
        pages = [Page.of(sheet, settled) for sheet in sheets]
    return with_findings(findings, lambda: _Workbook(pages, settled, findings).read())


class _Workbook:
    """A hidden sheet is never taken for the orders while a visible one has numbers."""

    def __init__(self, pages: list[Page], request: Request, findings: Findings) -> None:
        titles = {folded(page.title) for page in pages if len(pages) > 1}
        skipped = titles.intersection(map(folded, request.skip_row))
        labels = tuple(label for label in request.skip_row if folded(label) not in skipped)
        self._request, self._findings = request._replace(skip_row=labels), findings
        self._all = pages
        self._pages = {page.title: page for page in pages if folded(page.title) not in skipped}
        self._tables = [page for page in self._pages.values() if page.blocks is None]
        self._outlines = {
            page.title: found
            for page in self._tables
            if len(self._tables) > 1 and (found := outline(page.title, page.rows, request))
        }

    def read(self) -> Found:
        choices = [Choice(page.title, partial(self._read, page)) for page in self._all]
        if self._request.pick is not None:
            return choose(choices, self._request.pick)
        if not self._pages:
            raise InputError("--skip-row leaves no sheet")
        main, *rivals = self._candidates()
        if rivals:
            return choose(choices, None)
        if main.is_hidden:
            report_hidden_sheet(main, True, self._findings)
        with within(f"sheet {quote(main.title)}"):
            return self._read(main)

    def _candidates(self) -> list[Page]:
        """The sheets that could be the orders, the likeliest first."""
        tables = self._tables
        if not any(len(row.cells) > 2 or row.numbers() for page in tables for row in page.rows):
            tables = list(self._pages.values())
        if len(tables) == 1:
            return tables
        visible = [page for page in tables if not page.is_hidden]
        if joins := [join for page in visible if (join := self._join(page))]:
            used = {join.times_title for join in joins}
            timed = (own.title for own in self._outlines.values() if own.timed > 1)
            whole = [self._pages[title] for title in timed if title not in used]
            rivals = [p for p in whole if not (p.is_hidden or self._request.stated("part"))]
            return [self._pages[join.orders_title] for join in joins] + rivals
        largest = max(visible if any(map(Page.size, visible)) else tables, key=Page.size)
        return [largest, *(p for p in visible if p is not largest and self._is_rival(p, largest))]

    def _join(self, page: Page) -> Join | None:
        """With a visible sheet of times, or else with a hidden one."""
        others = [own for title, own in self._outlines.items() if title != page.title]
        visible = [own for own in others if not self._pages[own.title].is_hidden]
        if orders := self._outlines.get(page.title):
            request = self._request
            return find_join(orders, visible, request) or find_join(orders, others, request)
        return None

    def _is_rival(self, page: Page, main: Page) -> bool:
        """Whether it holds orders too: by its headings, or since it reads beyond all doubt."""
        own, other = self._outlines.get(page.title), self._outlines.get(main.title)
        is_table = own and own.height > 1 and own.timed + own.unknown
        if (
            own
            and other
            and is_table
            and (own.headings == other.headings or own.timed > other.timed)
        ):
            return True
        if sum(row.numbers() > 0 for row in page.rows) < 2:
            return False
        complete = self._request._replace(
            times="per-order",
            start_date=self._request.start_date or "2000-01-01",
            unit=self._request.unit or "minutes",
        )
        try:
            found = _read_rows(page.rows, complete)
        except InputError:
            return False
        headings = {cell for row in main.rows[:10] for cell in row.cells}
        is_alike = headings.issuperset(found.instance.machine_names)
        return is_alike or not (found.warnings or found.instance.ticks.skips is not None)

    def _read(self, main: Page) -> Found:
        join, findings = self._join(main), self._findings
        beside = [page for page in self._pages.values() if page.blocks and page is not main]
        request = self._request._replace(blocks=self._blocks_of(beside))
        used = {main.title, *(page.title for page in beside), *([join.times_title] if join else [])}
        others = [page for page in self._all if page.rows and page.title not in used]
        if others:
            names = (page.title + " (hidden)" * page.is_hidden for page in others)
            findings.say("Sheets not read", listing(names, quoted=False))
        report_table(main, "", findings)
        found = self._read_joined(join, request) if join else _read_rows(main.rows, request)
        for page in others if request.pick is None else ():
            if page.title in self._pages and not page.is_hidden:
                found.warnings.extend(filter(None, [unread_warning(page, main, found.instance)]))
        return found

    def _read_joined(self, join: Join, request: Request) -> Found:
        times = self._pages[join.times_title]
        report_table(times, f"sheet {quote(times.title)}: ", self._findings)
        if times.is_hidden:
            report_hidden_sheet(times, True, self._findings)
        join = join._replace(orders=with_sheet_named(join.orders, join.orders_title))
        with within(f"sheet {quote(times.title)}"):
            rows = with_sheet_named(times.rows, times.title)
            return read_table(rows, [], Draft(request, SHEET), join)

    def _blocks_of(self, pages: list[Page]) -> tuple[Block, ...]:
        blocks: list[Block] = []
        for page in pages:
            own = [block for block in page.blocks or () if block.kind != "settings"]
            is_used = not (page.is_hidden and self._request.skip_hidden)
            if own and page.is_hidden:
                report_hidden_sheet(page, is_used, self._findings)
            if is_used:
                report_blocks(page, self._request, self._findings)
                blocks += page.blocks or ()
        return tuple(blocks)


def _read_rows(rows: list[Row], request: Request) -> Found:
    return choose(row_instances(rows, [], SHEET, request), None)
