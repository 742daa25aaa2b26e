"""Pieces of a file that remember where they stood, so that an error can name the place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.limits import MOST_CELLS, MOST_COLUMNS, check_count
from gpu_pfsp.formats.values.spelling import is_number


class Layout(NamedTuple):
    """Where a worksheet's rows come from. `columns` has the sheet's number for each cell of a row.

    `title` is set where a message must name the sheet, since it is not that of the orders.
    """

    columns: Sequence[int]
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    title: str = ""


class Row(NamedTuple):
    """A line that is not blank. Cells are trimmed, and the last one is not empty."""

    number: int
    cells: list[str]
    length: int | None = None  # in delimited text, with the empty cells at the end
    layout: Layout | None = None  # in a worksheet

    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


@dataclass(frozen=True)
class Cells:
    """An array of texts with the row and column of each, from 1. It is indexed as in NumPy.

    `sheet` has the title of each cell's sheet, where messages must name it.
    """

    text: NDArray[Any]
    row: NDArray[Any]
    column: NDArray[Any]
    row_word: str = "row"
    lettered: bool = False
    sheet: NDArray[Any] | None = None

    @classmethod
    def padded(cls, rows: Sequence[Row]) -> "Cells":
        """A rectangle, with empty cells at the end of short rows."""
        shape = len(rows), max(len(row.cells) for row in rows)
        check_count(shape[1], MOST_COLUMNS, "columns")
        check_count(shape[0] * shape[1], MOST_CELLS, "cells")
        text = np.full(shape, "", object)
        for i, row in enumerate(rows):
            text[i, : len(row.cells)] = row.cells
        numbers = np.array([row.number for row in rows], np.int32)[:, None]
        layout = rows[-1].layout
        columns = np.array(
            layout.columns[: shape[1]] if layout else range(1, shape[1] + 1), np.int32
        )
        places = np.broadcast_to(numbers, shape), np.broadcast_to(columns, shape)
        sheet = np.full(shape, layout.title, object) if layout and layout.title else None
        return cls(text, *places, lettered=layout is not None, sheet=sheet)

    @classmethod
    def flat(cls, rows: Sequence[Row], row_word: str = "line") -> "Cells":
        """The cells that are not empty, in reading order."""
        counts = np.array([len(row.cells) for row in rows], np.int32)
        text = np.fromiter(chain.from_iterable(row.cells for row in rows), object, counts.sum())
        numbers = np.repeat(np.array([row.number for row in rows], np.int32), counts)
        starts = np.repeat(counts.cumsum(dtype=np.int32) - counts, counts)
        cells = cls(text, numbers, np.arange(1, len(text) + 1, dtype=np.int32) - starts, row_word)
        return cells[text != ""]

    @classmethod
    def stacked(cls, parts: Sequence["Cells"]) -> "Cells":
        """The parts one below the other."""
        keys = ("text", "row", "column")
        text, row, column = (np.concatenate([getattr(part, key) for part in parts]) for key in keys)
        sheets = [part.sheet for part in parts if part.sheet is not None]
        sheet = np.concatenate(sheets) if len(sheets) == len(parts) else None
        return replace(parts[0], text=text, row=row, column=column, sheet=sheet)

    def _mapped(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> "Cells":
        text, row, column = map(change, (self.text, self.row, self.column))
        sheet = None if self.sheet is None else change(self.sheet)
        return replace(self, text=text, row=row, column=column, sheet=sheet)

    def __getitem__(self, key: Any) -> "Cells":
        return self._mapped(lambda array: array[key])

    def __len__(self) -> int:
        return len(self.text)

    @property
    def width(self) -> int:
        return self.text.shape[1]

    def turned(self) -> "Cells":
        return self._mapped(np.transpose)

    def shaped(self, *shape: int) -> "Cells":
        return self._mapped(lambda array: array.reshape(shape))

    def with_text(self, text: Any) -> "Cells":
        return replace(self, text=np.asarray(text, object).reshape(self.text.shape))

    def are_numbers(self) -> NDArray[np.bool_]:
        found = np.fromiter(map(is_number, self.text.ravel().tolist()), bool, self.text.size)
        return found.reshape(self.text.shape)

    def place(self, *index: int) -> str:
        column = self.column_name(*index)
        cell = "" if self.sheet is None else f" ({column}{self.row[index]})"
        return f"{self.row_place(*index)}, column {column}{cell}"

    def row_place(self, *index: int) -> str:
        sheet = "" if self.sheet is None else f"sheet {quote(self.sheet[index])}, "
        return f"{sheet}{self.row_word} {self.row[index]}"

    def column_name(self, *index: int) -> str:
        number = int(self.column[index])
        return column_letters(number) if self.lettered else str(number)


def column_letters(number: int) -> str:
    """A worksheet's name for a column, from 1."""
    letters = ""
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters
