"""One worksheet of an XLSX file: its cells, and what it hides and merges."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import IO

from gpu_pfsp.formats.workbook.files.grid import Grid, put
from gpu_pfsp.formats.workbook.files.markup import Attributes, LocalNames, is_true, parse
from gpu_pfsp.formats.workbook.files.sheet import Merge
from gpu_pfsp.formats.workbook.files.shown import UNCALCULATED, Stored, cell_text, iso_value

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Za-z]+)([1-9][0-9]*):([A-Za-z]+)([1-9][0-9]*)")
_MOST_REMEMBERED = 2**16


class CellTexts(dict[tuple[str, str, str], str]):
    """Maps a cell's type, style and saved value, as the XML writes them, to its text."""

    def __init__(self, strings: list[str], codes: list[str], day_zero: datetime) -> None:
        self._strings, self._day_zero = strings, day_zero
        self._codes = {str(style): code for style, code in enumerate(codes)}

    def __missing__(self, key: tuple[str, str, str]) -> str:
        kind, style, saved = key
        if kind == "e" or not saved.strip():
            return saved.strip()
        text = cell_text(self._value(kind, saved), self._codes.get(style, ""), self._day_zero)
        if len(self) < _MOST_REMEMBERED:
            self[key] = text
        return text

    def _value(self, kind: str, saved: str) -> Stored:
        if kind == "n":
            try:
                return float(saved)
            except ValueError:
                return saved
        if kind == "s":
            return self._strings[int(saved)]
        if kind == "b":
            return is_true(saved.strip().lower())
        if kind != "d":
            return unescaped(saved)
        value = iso_value(saved.strip())
        if isinstance(value, datetime) and value < datetime(1900, 3, 1):
            return value - datetime(1899, 12, 31)  # Excel counts a 29 February 1900.
        return value


@dataclass
class Formulas:
    """What the formulas of a workbook have saved. A 0 may only hold the place of a result."""

    has_results: bool = False  # whether any has saved something other than 0
    zeros: list[tuple[Grid, int, int, str]] = field(default_factory=list)  # row, column, formula


def read_cells(part: IO[bytes], grid: Grid, texts: CellTexts, formulas: Formulas) -> None:
    """Fill the grid. The handlers run for every cell, so their state is in local variables."""
    local = LocalNames()
    pieces: list[str] = []
    cells: list[str] = []
    cell: Attributes = {}
    saved: str | None = None
    formula: str | None = None
    row = column = 0
    is_phonetic = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal cell, saved, formula, row, column, is_phonetic
        name = local[tag]
        pieces.clear()
        if name == "c":
            cell, saved, formula = attributes, None, None
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                column = _column_number(letters)
                if not cells and letters != place:
                    row = int(place[len(letters) :])
            else:
                column += 1
        elif name == "row":
            row, column = int(attributes.get("r") or row + 1), 0
            if _is_hidden(attributes, "ht"):
                grid.hidden_rows.append(range(row, row + 1))
        elif name == "rPh":
            is_phonetic = True
        elif name != "v":
            _note_layout(name, attributes, grid)

    def end(tag: str) -> None:
        nonlocal saved, formula, is_phonetic
        name = local[tag]
        if name == "v":
            saved = "".join(pieces)
        elif name == "c":
            text = texts[cell.get("t", "n"), cell.get("s", "0"), saved] if saved else ""
            if formula is not None:
                text = formula_text("=" + formula if formula else UNCALCULATED, text)
            if text and column == len(cells) + 1:
                cells.append(text)
            elif text:
                put(cells, column, text)
        elif name == "row":
            grid.add_rows(row, cells)
            cells.clear()
        elif name == "f":
            formula = "".join(pieces).strip()
        elif name == "t" and not is_phonetic:
            saved = (saved or "") + "".join(pieces)
        elif name == "rPh":
            is_phonetic = False

    def formula_text(own: str, result: str) -> str:
        kind = cell.get("t", "n")
        if saved is None or not (saved.strip() or kind in ("str", "inlineStr")):
            return own
        if kind != "n" or saved not in ("0", "0.0"):
            formulas.has_results = True
        elif not formulas.has_results:
            formulas.zeros.append((grid, row, column, own))
        return result

    parse(part, start, end, pieces.append)


def unescaped(text: str) -> str:
    """The text with the characters that XLSX writes as `_x000D_` and the like."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _note_layout(name: str, attributes: Attributes, grid: Grid) -> None:
    if name == "col" and _is_hidden(attributes, "width"):
        grid.hidden_columns.append(range(int(attributes["min"]), int(attributes["max"]) + 1))
    elif name == "mergeCell" and (found := _RANGE.fullmatch(attributes["ref"].replace("$", ""))):
        top, bottom = sorted(map(int, found.group(2, 4)))
        left, right = sorted(map(_column_number, found.group(1, 3)))
        grid.add_merge(Merge(top, left, bottom, right))


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return is_true(attributes.get("hidden")) or float(attributes.get(size) or 1) == 0


@lru_cache(maxsize=2**15)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,9}", letters):
        raise ValueError(f"there is no column {letters}")
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))
