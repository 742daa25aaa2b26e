"""A table's header: told apart from the titles above it, the data below and the notes after."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.header.surroundings import MOST_TITLES
from gpu_pfsp.formats.table.header.text_header import text_header
from gpu_pfsp.formats.values.headings import CONSTRAINTS, CORNERS, role
from gpu_pfsp.formats.values.labels import series_of
from gpu_pfsp.formats.values.spelling import counts_up, is_number, whole


class Table(NamedTuple):
    """Headings are empty where the table has none, and then stand at the first row's places."""

    head: Cells
    body: Cells

    def headings(self) -> list[str]:
        return list(self.head.text)

    def columns(self, kept: list[int]) -> "Table":
        return Table(self.head[kept], self.body[:, kept])


def split_header(cells: Cells, draft: Draft) -> Table:
    numeric = cells.are_numbers()
    numbers = numeric.sum(axis=1)
    filled = (cells.text != "").sum(axis=1)
    start, end = _first_row(cells, numbers, filled), int(np.flatnonzero(numbers)[-1]) + 1
    if end < len(cells):
        if filled[end] >= max(2, filled[end - 1]):
            end += 1  # A full row is a job whose cells are to be reported.
        else:
            draft.warn(f"left out row {_summary(cells, end)} and any below: they hold no numbers")
    headed = start > 0 and not numbers[start - 1] and filled[start - 1] >= max(2, filled[start])
    if start + 1 < end and (
        _is_known_header(cells, start, draft)
        or (not headed and _heads_by_number(cells[start:end], draft))
    ):
        start += 1
        top, head = start - 1, cells[start - 1]
    else:
        top, start, head = text_header(cells, start, numeric[start:end].sum(axis=0) > 0)
    if noted := [i for i in range(top) if numbers[i]]:
        draft.warn(f"left out row {_summary(cells, noted[0])} and the rest above the header")
    elif top and not any(head.text):
        draft.warn(
            f"row {_summary(cells, top - 1)} was read as a title, so the table has no header"
        )
    body = cells[start:end]
    _refuse_second_table(body, numbers[start:end], filled[start:end])
    table = Table(head, body)
    return table.columns(np.flatnonzero((body.text != "").any(axis=0) | (head.text != "")).tolist())


def worded_table(rows: list[Row]) -> Table | None:
    """The table under the first full row of words. Unlike one of times, it needs no numbers."""
    counts = [sum(map(bool, row.cells)) for row in rows]
    usual = np.median(counts[: 2 * MOST_TITLES]) if rows else 0
    for top, row in enumerate(rows[:-1][:MOST_TITLES]):
        if counts[top] >= max(2, usual) and not row.numbers():
            cells = Cells.padded(rows[top:])
            cells = cells[:, (cells.text != "").any(axis=0)]
            return Table(cells[0], cells[1:])
    return None


def _is_known_header(cells: Cells, row: int, draft: Draft) -> bool:
    """Whether this row, which holds numbers, is a frame's header or has every machine's name."""
    if draft.is_frame:
        return cells.row[row, 0] == 1
    names, texts = draft.request.machines, cells.text[row].tolist()
    return bool(names) and not is_number(texts[0]) and row == 0 and all(n in texts for n in names)


def _summary(cells: Cells, row: int) -> str:
    return f"{cells.row[row, 0]} ({quote(' '.join(filter(None, cells.text[row])))})"


def _first_row(cells: Cells, numbers: NDArray[np.int_], filled: NDArray[np.int_]) -> int:
    """The first row with numbers, passing over short ones such as "Week, 12" above a header."""
    first = int(np.flatnonzero(numbers)[0])
    usual = np.median(filled[numbers > 0])
    for row in range(first + 1, min(len(cells) - 1, first + MOST_TITLES)):
        is_header = not numbers[row] or role(cells.text[row, 0]) in CORNERS
        if row - first > 1 and first and (numbers[first:row] > 1).all() and filled[first - 1] > 2:
            break  # A header with rows of times is no title.
        if is_header and filled[row] > 1 and filled[row] >= usual - 1:
            widest = filled[:row][numbers[:row] > 0].max()
            if widest < max(filled[row], usual) and numbers[:row].sum() < numbers[row + 1 :].sum():
                return row + int(np.flatnonzero(numbers[row:])[0])
    return first


def _heads_by_number(cells: Cells, draft: Draft) -> bool:
    """Whether a first row that holds numbers is a header, as in "Job, 1, 2, 3"."""
    corner, *rest = top = cells.text[0].tolist()
    labels = cells.text[1:, 0].tolist()
    if role(corner) in CORNERS and len(corner) > (corner != "#") and corner not in labels:
        like_others = sum(role(label) in CORNERS for label in labels) > len(labels) / 2
        if not like_others:
            codes = [whole(text) or 0 for text in rest if is_number(text)]
            if codes != sorted(set(codes)):
                draft.warn(f"row {_summary(cells, 0)} was read as the header")
            return True
    place = f"row {cells.row[0, 0]}"
    numbered = [text for text in rest if role(text) not in (*CONSTRAINTS, "total")]
    if is_number(corner):
        if len(top) > 2 and counts_up(top):
            from_zero = corner == "0"
            read = "a header" if from_zero else "times; if it is a header, write M1, M2, ..."
            draft.warn(f"{place} counts up from {corner}, and was read as {read}")
            return from_zero
        return False
    counts = len(numbered) > 1 and counts_up(numbered)
    if not corner:
        if not counts and not any(map(is_number, labels)):
            draft.warn(f"{place} has no label, and was read as the header")
            return True
        return counts
    if counts and (len(numbered) < len(rest) or counts_up(labels) or _stands_apart(corner, labels)):
        return True
    if counts and len(numbered) > 2 and not series_of([corner, *labels]):
        draft.warn(
            f"{place} counts up, and was read as times; if it is a header, write M1, M2, ..."
        )
    return False


def _stands_apart(corner: str, labels: list[str]) -> bool:
    return bool(series_of(labels)) and role(corner) not in ("a job", "a machine")


def _refuse_second_table(body: Cells, numbers: NDArray[np.int_], filled: NDArray[np.int_]) -> None:
    for row in np.flatnonzero((numbers == 0) & (filled > 1))[:1]:
        if row > 1 and body.row[row, 0] > body.row[row - 1, 0] + 1:
            raise InputError(
                f"row {_summary(body, row)} begins a second table; give each its own file or "
                "sheet, or title it Changeovers, Shifts or Closed if it is one of these"
            )
