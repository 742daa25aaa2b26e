"""What the blocks have in common: their cells, their place, and the machines that they name."""

from collections.abc import Sequence
from dataclasses import replace

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.finding import filled
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft import Draft, listing
from gpu_pfsp.formats.headings import find_name, role
from gpu_pfsp.formats.request import Block
from gpu_pfsp.formats.spelling import SHEET
from gpu_pfsp.formats.vocabulary import EVERY
from gpu_pfsp.formats.words import words

_EVERY = {"", *EVERY.split()}


def blocks_of(kind: str, draft: Draft) -> list[Block]:
    return [block for block in draft.request.blocks if block.kind == kind]


def grid(block: Block, draft: Draft) -> Cells | None:
    """The block without its empty columns, and without lines of one word that are no data."""
    rows = [r for r in block.rows if len(filled(r)) > 1 or filled(r)[0][:1].isdigit()]
    if not rows:
        return None
    cells = Cells.padded(rows, lettered=draft.separator == SHEET)
    if block.sheet:
        cells = replace(cells, row_word=f"sheet {quote(block.sheet)}, row")
    return cells[:, (cells.text != "").any(axis=0)]


def name_of(block: Block) -> str:
    if block.sheet == block.title:
        return f"the sheet {quote(block.title)}"
    return f"the block {quote(block.title)}" if block.title else f"row {block.rows[0].number} on"


def leave_out(block: Block, expected: str, draft: Draft) -> None:
    draft.warn(f"left out {name_of(block)}: expected {expected}")


def named_machines(text: str, machines: Sequence[str]) -> list[int] | None:
    """The machines in "Saw", "Saw, Drill" or "all". None if one of them is not known."""
    if (own := find_name(text, machines)) or "".join(words(text)) in _EVERY:
        return own or list(range(len(machines)))
    parts = [find_name(part, machines) for part in text.replace(";", ",").split(",")]
    return [machine for part in parts for machine in part] if all(parts) else None


def machines_by_row(
    head: Cells | None, body: Cells, free: list[int], machines: Sequence[str], draft: Draft
) -> list[list[int]]:
    """The machines of each row. `free` are the columns that hold no days or times."""
    headed = [c for c in free if head is not None and "machine" in role(head.text[c])]
    naming = [
        column
        for column in free
        if any(text and named_machines(text, machines) for text in body.text[:, column])
    ]
    first = [0] if free[:1] == [0] and (head is None or not role(head.text[0])) else []
    found: list[list[int]] = []
    for row in range(len(body)):
        column = next(iter(headed + naming + first), None)
        text = "" if column is None else body.text[row, column]
        if (named := named_machines(text, machines)) is None:
            raise InputError(
                f"{body.place(row, column or 0)}: {quote(text)} is no machine; "
                f"expected all, or one of {listing(machines, 10)}"
            )
        if not text and found and found[-1] != named:
            draft.warn(
                f"{body.place(row, column or 0)}: an empty cell was read as all machines; "
                "to be sure, write all or the machine's name"
            )
        found.append(named)
    return found


def split_head(cells: Cells) -> tuple[Cells | None, Cells]:
    """The header, which is the last of the leading rows without a digit first in a cell."""
    dated = [any(_is_dated(text) for text in row) for row in cells.text.tolist()]
    start = dated.index(True) if any(dated) else len(cells)
    return cells[start - 1] if start else None, cells[start:]


def _is_dated(text: str) -> bool:
    return text[:1].isdigit() or sum(map(str.isdigit, text)) > 2
