"""What xlrd does not tell of an XLS sheet: formulas, number formats, and what is hidden or merged.

Its option `formatting_info` gives some of that, but then fails on sound files, such as those with
a number format among their conditional formats. A sheet is a run of records, each with a kind, a
length and a body; Microsoft's specification [MS-XLS] gives the fields.
"""

import struct
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gpu_pfsp.formats.workbook.files.grid import Grid
from gpu_pfsp.formats.workbook.files.sheet import Merge

_BEGIN, _END = 0x0809, 0x000A
_ROW, _COLUMNS, _MERGES = 0x0208, 0x007D, 0x00E5
_FORMULA, _RUN_OF_NUMBERS = 0x0006, 0x00BD
_NUMBERS, _TEXTS = (0x0203, 0x027E), (0x00FD, 0x0204, 0x00D6)
_SINGLE_CELLS = {_FORMULA, *_NUMBERS, *_TEXTS}
_HIDDEN_ROW, _OWN_HEIGHT, _HIDDEN_COLUMN = 0x20, 0x40, 0x01  # flags
_NO_RESULTS = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")  # the number 0, and the empty text


@dataclass
class CellFacts:
    """Number formats by row and column, and the places of formulas. All count from 0."""

    codes: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    formulas: list[tuple[int, int]] = field(default_factory=list)
    has_results: bool = False  # whether a formula has saved more than 0 or the empty text


def read_records(stream: bytes, start: int, codes: Mapping[int, str], grid: Grid) -> CellFacts:
    """The formats and formulas of the sheet at `start`. The grid gets what is hidden and merged.

    `codes` has the number formats of the styles that have one.
    """
    facts = CellFacts()
    for kind, body in _records(stream, start):
        if kind in _SINGLE_CELLS:
            row, column, style = struct.unpack_from("<3H", body)
            if style in codes:
                facts.codes[row][column] = codes[style]
            if kind == _FORMULA:
                facts.formulas.append((row, column))
                facts.has_results |= body[6:14] not in _NO_RESULTS
        elif kind == _RUN_OF_NUMBERS:
            row, first = struct.unpack_from("<2H", body)
            for column, (style,) in enumerate(struct.iter_unpack("<H4x", body[4:-2]), first):
                if style in codes:
                    facts.codes[row][column] = codes[style]
        else:
            _note_layout(kind, body, grid)
    return facts


def _note_layout(kind: int, body: bytes, grid: Grid) -> None:
    if kind == _ROW:
        row, height, flags = struct.unpack_from("<H4xH4xB", body)
        if flags & _HIDDEN_ROW or (height == 0 and flags & _OWN_HEIGHT):
            grid.hidden_rows.append(range(row + 1, row + 2))
    elif kind == _COLUMNS:
        first, last, width, flags = struct.unpack_from("<3H2xB", body)
        if flags & _HIDDEN_COLUMN or width == 0:
            grid.hidden_columns.append(range(first + 1, last + 2))
    elif kind == _MERGES:
        for top, bottom, left, right in struct.iter_unpack("<4H", body[2:]):
            grid.add_merge(Merge(top + 1, left + 1, bottom + 1, right + 1))


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of a sheet, but not those of the charts within it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<2H", stream, position)
        position += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position - length : position]
