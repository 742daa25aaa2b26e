"""Sheets while they are read: the limits on their size, and the tidying that all readers share."""

from dataclasses import dataclass, field
from itertools import compress, count

from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, check_count
from gpu_pfsp.formats.workbook.files.sheet import Merge, Sheet, Visibility

_LIMITS = {
    "cells": MOST_CELLS,
    "rows": MOST_ROWS,
    "merged cells": MOST_CELLS,
    "merged ranges": MOST_ROWS,
}


class Tally:
    """Counts what all sheets of a workbook hold together, and refuses too much."""

    def __init__(self) -> None:
        self._counts = dict.fromkeys(_LIMITS, 0)

    def add(self, amount: int, what: str) -> None:
        self._counts[what] += amount
        check_count(self._counts[what], _LIMITS[what], what)


@dataclass
class Grid:
    """A sheet as its file states it. Rows and columns count from 1."""

    title: str
    visibility: Visibility
    tally: Tally
    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)

    def add_rows(self, first: int, cells: list[str], repeats: int = 1) -> None:
        """Keep the texts as the row `first` and its repeats below, unless they are all empty."""
        _trim(cells)
        if not cells:
            return
        if first < 1:
            raise ValueError(f"there is no row {first}")
        check_count(len(cells), MOST_COLUMNS, "columns")
        self.tally.add(len(cells) * repeats, "cells")
        self.tally.add(repeats, "rows")
        check_count(first + repeats - 1, MOST_ROWS, "rows")
        for number in range(first, first + repeats):
            if number in self.rows:  # Some programs write a row in several pieces.
                for column in compress(count(1), cells):
                    put(self.rows[number], column, cells[column - 1])
            else:
                self.rows[number] = cells.copy()

    def add_merge(self, merge: Merge) -> None:
        self.tally.add(1, "merged ranges")
        self.merges.append(merge)

    def sheet(self) -> Sheet:
        """The finished sheet. Values that a merged range covers are not shown, so they go."""
        for merge in self._clipped_merges():
            self._empty_covered(merge)
        for cells in self.rows.values():
            _trim(cells)
        self.rows = {number: cells for number, cells in sorted(self.rows.items()) if cells}
        columns: set[int] = set()
        if self.hidden_columns:
            for cells in self.rows.values():
                columns.update(compress(count(1), cells))
        return Sheet(
            self.title,
            [Row(number, cells) for number, cells in self.rows.items()],
            self.visibility,
            _among(list(self.rows), self.hidden_rows),
            _among(sorted(columns), self.hidden_columns),
            [merge for merge in self._clipped_merges() if self._has_text(merge.top, merge.left)],
        )

    def _clipped_merges(self) -> list[Merge]:
        """The ranges of two cells or more, cut at the last row and column that hold something."""
        height, width = max(self.rows, default=0), max(map(len, self.rows.values()), default=0)
        cut = {
            Merge(m.top, m.left, min(m.bottom, height), min(m.right, width)) for m in self.merges
        }
        return sorted(m for m in cut if _area(m) > 1)

    def _empty_covered(self, merge: Merge) -> None:
        self.tally.add(_area(merge), "merged cells")
        for number in range(merge.top, merge.bottom + 1):
            cells = self.rows.get(number, [])
            covered = slice(merge.left - (number > merge.top), merge.right)
            cells[covered] = [""] * len(cells[covered])

    def _has_text(self, row: int, column: int) -> bool:
        return any(self.rows.get(row, [])[column - 1 : column])


def put(cells: list[str], column: int, text: str) -> None:
    """Set a cell of a row, which grows as needed."""
    if column > len(cells):
        check_count(column, MOST_COLUMNS, "columns")
        cells.extend([""] * (column - len(cells)))
    cells[column - 1] = text


def _trim(cells: list[str]) -> None:
    while cells and not cells[-1]:
        cells.pop()


def _area(merge: Merge) -> int:
    return max(0, merge.bottom - merge.top + 1) * max(0, merge.right - merge.left + 1)


def _among(ascending: list[int], spans: list[range]) -> frozenset[int]:
    """The numbers that lie in one of the spans."""
    waiting = sorted(spans, key=lambda span: -span.start)
    found, reach = [], 0
    for number in ascending:
        while waiting and waiting[-1].start <= number:
            reach = max(reach, waiting.pop().stop)
        if number < reach:
            found.append(number)
    return frozenset(found)
