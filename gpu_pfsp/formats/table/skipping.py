"""The rows that --skip-row leaves out."""

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft import Draft, listing
from gpu_pfsp.formats.headings import CORNERS, roles
from gpu_pfsp.formats.request import Block, typed
from gpu_pfsp.formats.spelling import is_number
from gpu_pfsp.formats.table.header import Table
from gpu_pfsp.formats.words import folded


def skip_advice(label: str, row: int) -> str:
    return f"--skip-row {typed(label if 0 < len(label) <= 40 else f'row {row}')}"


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
        firsts = (next(filter(None, row.cells), "") for row in rows)
        return [
            row
            for row, first in zip(rows, firsts, strict=True)
            if not self._names([f"row {row.number}", "" if is_number(first) else first])
        ]

    def other_rows(self, table: Table) -> Table:
        if not self._labels:
            return table
        naming = [c == 0 or kind in CORNERS for c, kind in enumerate(roles(table.headings()))]
        texts = np.where(naming | ~table.body.are_numbers(), table.body.text, "")
        kept = [i for i, row in enumerate(texts.tolist()) if not self._names(row)]
        if not kept:
            raise InputError("--skip-row leaves no job")
        return Table(table.head, table.body[kept])

    def check_all_found(self) -> None:
        for key, label in self._labels.items():
            if key not in self._found:
                raise InputError(
                    f"--skip-row {quote(label)}: no row has that label; "
                    "a row without one goes by its number, as in --skip-row 'row 7'"
                )
        if self._labels:
            self._draft.say("Rows left out", listing(self._labels.values(), quoted=False))

    def _names(self, texts: list[str]) -> bool:
        named = self._labels.keys() & map(folded, filter(None, texts)) if self._labels else set()
        self._found |= named
        return bool(named)
