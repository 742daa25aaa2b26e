"""What the blocks have in common: their cells, their place, and the machines that they name."""

from collections.abc import Container, Sequence

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.blocks.finding import filled
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.request import Block, skip_advice, typed
from gpu_pfsp.formats.values.headings import find_name, role
from gpu_pfsp.formats.values.spelling import is_figure
from gpu_pfsp.formats.values.vocabulary import EVERY
from gpu_pfsp.formats.values.words import folded, words

_EVERY = {"", *EVERY.split()}


def blocks_of(kind: str, draft: Draft) -> list[Block]:
    return [block for block in draft.request.blocks if block.kind == kind]


def grid(block: Block, draft: Draft) -> Cells | None:
    """The block without its empty columns, and without the lines that hold one text and no data.

    Above the table those are titles. Within or below it, they are named.
    """
    rows: list[Row] = []
    for row in block.rows:
        if len(filled(row)) > 1 or filled(row)[0][:1].isdigit():
            rows.append(row)
        elif rows:
            draft.warn(
                f"{name_of(block)}: left out row {row.number}, which holds only "
                f"{quote(row.text())}; {skip_advice(row.text(), row.number)} says that it is "
                "a remark"
            )
    if not rows:
        return None
    cells = Cells.padded(rows)
    return cells[:, (cells.text != "").any(axis=0)]


def name_of(block: Block) -> str:
    if block.sheet == block.title:
        return f"the sheet {quote(block.title)}"
    return f"the block {quote(block.title)}" if block.title else f"row {block.rows[0].number} on"


def leave_out(block: Block, expected: str, draft: Draft) -> None:
    fix = f"; --skip-row {typed(block.title)} says that it holds none" * bool(block.title)
    draft.warn(f"left out {name_of(block)}: expected {expected}{fix}")


def named_machines(
    text: str, machines: Sequence[str], left_out: Container[str] = ()
) -> list[int] | None:
    """The machines in "Saw", "Saw, Drill" or "all". None if one is neither known nor `left_out`."""
    if (own := find_name(text, machines)) or "".join(words(text)) in _EVERY:
        return own or list(range(len(machines)))
    parts = {part: find_name(part, machines) for part in text.replace(";", ",").split(",")}
    if all(own or folded(part) in left_out for part, own in parts.items()):
        return [machine for own in parts.values() for machine in own]
    return None


def machines_by_row(
    head: Cells | None, body: Cells, free: list[int], machines: Sequence[str], draft: Draft
) -> list[list[int]]:
    """The machines of each row. `free` are the columns that hold no days or times.

    A row has none if its machine is not known, or was left out with the rows that named it.
    """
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
        named = named_machines(text, machines, draft.left_out)
        if named is None:
            draft.refuse(
                f"{body.place(row, column or 0)}: {quote(text)} is no machine; "
                f"expected all, or one of {listing(machines, 10)}"
            )
        if not text and found and found[-1] != named:
            draft.warn(
                f"{body.place(row, column or 0)}: an empty cell was read as all machines; "
                "to be sure, write all or the machine's name"
            )
        found.append(named or [])
    return found


def split_head(cells: Cells) -> tuple[Cells | None, Cells]:
    """The header, which is the last of the leading rows without a digit first in a cell."""
    dated = [any(map(is_figure, row)) for row in cells.text.tolist()]
    start = dated.index(True) if any(dated) else len(cells)
    return cells[start - 1] if start else None, cells[start:]
