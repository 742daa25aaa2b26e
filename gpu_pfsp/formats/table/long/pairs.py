"""Rows of machine and time pairs, with or without a header."""

import numpy as np

from gpu_pfsp.formats.benchmark.pairs import is_route
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.long.long_columns import Columns
from gpu_pfsp.formats.values.headings import meanings
from gpu_pfsp.formats.values.spelling import SKIPS, whole

_SAMPLE = 50  # rows that show which columns hold numbers


def holds_bare_pairs(table: Table, draft: Draft) -> bool:
    """Machine and time pairs that have lost their size line."""
    if _is_overridden(draft) or any(table.headings()) or draft.request.table_options():
        return False
    return _are_numbered_pairs(table.body)


def _is_overridden(draft: Draft) -> bool:
    return bool(draft.request.jobs_in or draft.request.machines)


def _are_numbered_pairs(cells: Cells) -> bool:
    if len(cells) < 2 or cells.width < 4:
        return False
    if cells.width == 4 and (cells.text[:, 0] != cells.text[0, 0]).any():
        return False
    return all(is_route(row.tolist(), cells.width // 2) for row in cells.text)


def unpaired(table: Table, draft: Draft) -> tuple[Table, Columns] | None:
    """The table with a row for each operation, if its columns are machines and times in turn."""
    head, body = table
    found = None if _is_overridden(draft) else _pair_columns(table, draft)
    if found is None:
        return None
    machines, times = found[::2], found[1::2]
    rest = [column for column in range(body.width) if column not in found]
    jobs, steps = np.nonzero(~np.isin(body.text[:, machines], SKIPS) | (body.text[:, times] != ""))
    columns = np.array([[*rest, *pair] for pair in zip(machines, times, strict=True)])
    cells = body[jobs[:, None], columns[steps]]
    numbers = [whole(text) for text in cells.text[:, -2]]
    if None not in numbers:
        first = min(number or 0 for number in numbers)
        cells.text[:, -2] = [f"M{(number or 0) + (first == 0)}" for number in numbers]
    headings = head[columns[0]]
    if not rest or rest[0] > 0:
        names = cells[:, :1].with_text([f"J{job + 1}" for job in jobs])
        cells = Cells.stacked([names.turned(), cells.turned()]).turned()
        headings = Cells.stacked([head[:1].with_text(["Job"]), headings])
    return Table(headings, cells), Columns(0, cells.width - 2, cells.width - 1)


def _pair_columns(table: Table, draft: Draft) -> list[int] | None:
    body = table.body
    meant = [set(meanings(heading)) - {"", "number", "name"} for heading in table.headings()]
    numeric = body[:_SAMPLE].are_numbers()
    worded = ~numeric.any(axis=0) & (body.text[:_SAMPLE] != "").any(axis=0)
    headed = [
        column
        for column in range(body.width - 1)
        if meant[column] in ({"machine"}, {"step"}) and "time" in meant[column + 1]
        if worded[column] or len(set(body.text[:, column])) == 1
    ]
    if len(headed) > 1:
        return [column + step for column in headed for step in (0, 1)]
    if body.width < 4 or len(body) < 2:
        return None
    constant = (body.text == body.text[0]).all(axis=0)
    for start in range(min(3, body.width - 3)):
        for end in range(body.width, max(start + 3, body.width - 4), -1):
            run = list(range(start, end))
            named = (worded & constant)[run[::2]].all() and len(set(body.text[0, run[::2]])) > 1
            if len(run) % 2 or not numeric[:, run[1::2]].any(axis=0).all():
                continue
            if (named and end == body.width) or _are_numbered_pairs(body[:, run]):
                draft.warn(
                    f"from column {body.column_name(0, start)} on, every other column was read as "
                    "a machine, with its time beside it; --jobs-in rows overrides it"
                )
                return run
    return None
