"""Pieces of a file that remember where they stood, so that an error can name the place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.formats.limits import MOST_CELLS, MOST_COLUMNS, check_count
from gpu_pfsp.formats.spelling import is_number


class Row(NamedTuple):
    """A line that is not blank. Cells are trimmed, and the last one is not empty."""

    number: int
    cells: list[str]
    length: int | None = None  # in delimited text, with the empty cells at the end

    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


@dataclass(frozen=True)
class Cells:
    """An array of texts with the row and column of each, from 1. It is indexed as in NumPy."""

    text: NDArray[Any]
    row: NDArray[Any]
    column: NDArray[Any]
    row_word: str = "row"
    lettered: bool = False

    @classmethod
    def padded(cls, rows: Sequence[Row], lettered: bool) -> "Cells":
        """A rectangle, with empty cells at the end of short rows."""
        shape = len(rows), max(len(row.cells) for row in rows)
        check_count(shape[1], MOST_COLUMNS, "columns")
        check_count(shape[0] * shape[1], MOST_CELLS, "cells")
        text = np.full(shape, "", object)
        for i, row in enumerate(rows):
            text[i, : len(row.cells)] = row.cells
        numbers = np.array([row.number for row in rows], np.int32)[:, None]
        columns = np.arange(1, shape[1] + 1, dtype=np.int32)
        places = np.broadcast_to(numbers, shape), np.broadcast_to(columns, shape)
        return cls(text, *places, lettered=lettered)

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
        return replace(parts[0], text=text, row=row, column=column)

    def __getitem__(self, key: Any) -> "Cells":
        return replace(self, text=self.text[key], row=self.row[key], column=self.column[key])

    def __len__(self) -> int:
        return len(self.text)

    @property
    def width(self) -> int:
        return self.text.shape[1]

    def turned(self) -> "Cells":
        return replace(self, text=self.text.T, row=self.row.T, column=self.column.T)

    def shaped(self, *shape: int) -> "Cells":
        text, row, column = (part.reshape(shape) for part in (self.text, self.row, self.column))
        return replace(self, text=text, row=row, column=column)

    def with_text(self, text: Any) -> "Cells":
        return replace(self, text=np.asarray(text, object).reshape(self.text.shape))

    def are_numbers(self) -> NDArray[np.bool_]:
        found = np.fromiter(map(is_number, self.text.ravel().tolist()), bool, self.text.size)
        return found.reshape(self.text.shape)

    def place(self, *index: int) -> str:
        return f"{self.row_word} {self.row[index]}, column {self.column_name(*index)}"

    def column_name(self, *index: int) -> str:
        number, letters = int(self.column[index]), ""
        if not self.lettered:
            return str(number)
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters
