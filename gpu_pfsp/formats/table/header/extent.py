"""Which columns are the table, where blank columns part a sheet into blocks."""

import numpy as np

from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.values.headings import CONSTRAINTS, ORDER_DATA, find_name, role
from gpu_pfsp.formats.values.spelling import SKIPS


def main_columns(cells: Cells, draft: Draft) -> Cells:
    """The first sizeable block, without its empty rows. The other blocks are reported."""
    filled, numeric = cells.text != "", cells.are_numbers()
    used = numeric.any(axis=0) | filled[filled.sum(axis=1) > 1].any(axis=0)
    columns = np.flatnonzero(used)
    numbers, entries = numeric.sum(axis=0), filled.sum(axis=0)
    blocks: list[list[int]] = []
    tops: set[str] = set()
    named = draft.request.headings()
    for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1):
        block = run.tolist()
        top = _heading(cells, block[0], numeric)
        is_known = role(top) in (*CONSTRAINTS, *ORDER_DATA, "a machine") or find_name(top, named)
        continues = is_known and top not in tops
        names_only = blocks and len(blocks[-1]) <= 2 and _lacks_times(cells, blocks[-1], numeric)
        if blocks and (continues or names_only) and 2 * entries[blocks[-1][0]] >= numbers[block[0]]:
            blocks[-1] += block
        else:
            blocks.append(block)
            tops = set()
        tops.update(_heading(cells, column, numeric) for column in block)
    counts = [int(numbers[block].sum()) for block in blocks]
    enough = max(counts) / 4
    main = next(block for block, count in zip(blocks, counts, strict=True) if count >= enough)
    if others := [block for block in blocks if block is not main]:
        spans = [
            " to ".join(dict.fromkeys(cells.column_name(0, end) for end in (block[0], block[-1])))
            for block in others[:5]
        ]
        word = "column" if len(others) == len(others[0]) == 1 else "columns"
        draft.warn(f"left out {word} {', '.join(spans)}: a blank column marks the table's edge")
    return cells[np.ix_(filled[:, main].any(axis=1), main)]


def _heading(cells: Cells, column: int, numeric: np.ndarray) -> str:
    """The last text above the column's first number, or the first in a column of dates or words."""
    above = cells.text[: int(numeric[:, column].argmax()), column]
    texts = above[::-1] if numeric[:, column].any() else cells.text[:, column]
    return next((text for text in texts if text not in SKIPS), "")


def _lacks_times(cells: Cells, block: list[int], numeric: np.ndarray) -> bool:
    return all(
        not numeric[:, column].any() or role(_heading(cells, column, numeric)) in ("job", "number")
        for column in block
    )
