"""The rows that --skip-row leaves out."""

from collections.abc import Iterable, Set

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.request import Block
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.headings import CORNERS, roles
from gpu_pfsp.formats.values.spelling import is_number
from gpu_pfsp.formats.values.words import folded


class SkippedRows:
    """A label stands first in its row, or in a column of names. "row 7" is the file's row 7."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._labels = {folded(label): label for label in draft.request.skip_row}
        self._found: set[str] = set()

    def other_blocks(self, blocks: list[Block]) -> list[Block]:
        return [block for block in blocks if not self._names([block.title])]

    def other_lines(self, rows: list[Row]) -> list[Row]:
        """Before the header is known, so that a skipped row has no say in finding it."""
        if not self._labels:
            return rows
        return [row for row in rows if not self._skips(row, self._labels.keys())]

    def within_blocks(self, blocks: Iterable[Block]) -> tuple[Block, ...]:
        """The blocks without the rows that are named by labels which no order has."""
        unfound = self._labels.keys() - self._found
        return tuple(
            block._replace(rows=[row for row in block.rows if not self._skips(row, unfound)])
            for block in blocks
        )

    def _skips(self, row: Row, labels: Set[str]) -> bool:
        first = next(filter(None, row.cells), "")
        texts = [f"row {row.number}", "" if is_number(first) else first]
        if is_named := self._names([text for text in texts if folded(text) in labels]):
            self._draft.leave_out(row.cells)
        return is_named

    def other_rows(self, table: Table) -> Table:
        if not self._labels:
            return table
        naming = [c == 0 or kind in CORNERS for c, kind in enumerate(roles(table.headings()))]
        texts = np.where(naming | ~table.body.are_numbers(), table.body.text, "")
        kept = [i for i, row in enumerate(texts.tolist()) if not self._names(row)]
        if not kept:
            raise InputError("--skip-row leaves no job")
        self._draft.leave_out(np.delete(table.body.text, kept, axis=0).flat)
        return Table(table.head, table.body[kept])

    def check_all_found(self) -> None:
        for key, label in self._labels.items():
            if key not in self._found:
                self._draft.refuse(
                    f"--skip-row {quote(label)}: no row has that label; "
                    'a row without one goes by its number, as in --skip-row "row 7"'
                )
        if self._labels:
            self._draft.say("Rows left out", listing(self._labels.values(), quoted=False))

    def _names(self, texts: list[str]) -> bool:
        named = self._labels.keys() & map(folded, filter(None, texts)) if self._labels else set()
        self._found |= named
        return bool(named)
