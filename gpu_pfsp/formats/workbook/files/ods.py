"""ODS files. The XML is read directly, as python-calamine gives no number formats."""

import re
import zipfile
from bisect import bisect_left
from datetime import datetime
from functools import lru_cache
from itertools import product

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.workbook.files.grid import Grid, Tally, put
from gpu_pfsp.formats.workbook.files.markup import Attributes, is_true, parse
from gpu_pfsp.formats.workbook.files.ods_styles import Styles
from gpu_pfsp.formats.workbook.files.sheet import Merge, Sheet
from gpu_pfsp.formats.workbook.files.shown import (
    DAY_ZERO_1900,
    UNCALCULATED,
    Stored,
    cell_text,
    iso_value,
)

_MANIFEST = "META-INF/manifest.xml"
_VALUE_KEYS = {
    "float": "office:value",
    "percentage": "office:value",
    "currency": "office:value",
    "date": "office:date-value",
    "time": "office:time-value",
    "boolean": "office:boolean-value",
    "string": "office:string-value",
}
_TRUTHS = {"of:=TRUE()": "True", "of:=FALSE()": "False"}
_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]?|Err:[0-9]+")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_MOST_SPACES = 100
# These hold texts or tables that no cell shows. So do all elements of drawings.
_UNSHOWN = {"table:covered-table-cell", "office:annotation", "table:dde-links", "text:ruby-text"}


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    names = archive.namelist()
    if _MANIFEST in names and b"encryption-data" in archive.read(_MANIFEST):
        raise InputError("this ODS workbook has a password; save it without one, or as CSV")
    reader = _Reader()
    for name in ["styles.xml"] * ("styles.xml" in names) + ["content.xml"]:
        parse(archive.open(name), reader.start, reader.end, reader.pieces.append)
    return [grid.sheet() for grid in reader.grids]


class _Reader:
    """Follows the tags of the file. A row, column or cell may stand for many that are alike."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.pieces: list[str] = []  # the text since the last paragraph or style element began
        self._styles, self._tally, self._day_zero = Styles(), Tally(), DAY_ZERO_1900
        self._value_text = lru_cache(maxsize=2**16)(self._formatted)
        self._is_body = False
        self._unshown_depth = self._shown_pieces = 0
        self._column_ends: list[int] = []
        self._column_styles: list[str] = []
        self._rows_done = self._columns_done = 0
        self._row: Attributes = {}
        self._cells: list[str] = []
        self._spans: list[tuple[range, int, int]] = []  # left columns, height and width
        self._cell: Attributes = {}
        self._paragraphs: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._unshown_depth:
            self._unshown_depth += 1
        elif tag == "table:table-cell":
            self._cell, self._paragraphs = attributes, []
        elif tag in ("text:p", "text:h"):
            self.pieces.clear()
        elif not self._is_body:
            self._is_body = tag == "office:spreadsheet"
            self.pieces.clear()
            self._styles.start(tag, attributes)
        elif tag in _SPACES:
            self.pieces.append(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _MOST_SPACES))
        elif tag in _UNSHOWN or tag.startswith("draw:"):
            self._unshown_depth, self._shown_pieces = 1, len(self.pieces)
            if tag == "table:covered-table-cell":
                self._columns_done += _count(attributes, "table:number-columns-repeated")
        else:
            self._start_layout(tag, attributes)

    def end(self, tag: str) -> None:
        if self._unshown_depth:
            self._unshown_depth -= 1
            del self.pieces[self._shown_pieces :]
        elif not self._is_body:
            self._styles.end(tag, "".join(self.pieces))
            self.pieces.clear()
        elif tag in ("text:p", "text:h"):
            self._paragraphs.append("".join(self.pieces))
        elif tag == "table:table-cell":
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()

    def _start_layout(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table-row":
            self._row, self._cells, self._spans, self._columns_done = attributes, [], [], 0
        elif tag == "table:table-column":
            first = self._column_ends[-1] + 1
            columns = range(first, first + _count(attributes, "table:number-columns-repeated"))
            self._column_ends.append(columns[-1])
            self._column_styles.append(attributes.get("table:default-cell-style-name", ""))
            if self._styles.hides("table-column", attributes):
                self.grids[-1].hidden_columns.append(columns)
        elif tag == "table:table":
            title = attributes.get("table:name", f"Sheet{len(self.grids) + 1}")
            is_hidden = self._styles.hides("table", attributes)
            self.grids.append(Grid(title, "hidden" if is_hidden else "visible", self._tally))
            self._column_ends, self._column_styles, self._rows_done = [0], [""], 0
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self._day_zero = datetime.fromisoformat(attributes["table:date-value"][:10])

    def _end_cell(self) -> None:
        cell, first = self._cell, self._columns_done + 1
        is_repeated = "table:number-columns-repeated" in cell
        self._columns_done += _count(cell, "table:number-columns-repeated") if is_repeated else 1
        if not (text := self._text(first)):
            return
        if first == len(self._cells) + 1:
            self._cells.append(text)
        else:
            put(self._cells, first, text)
        if is_repeated:  # The columns may give their own formats to the repeats.
            for column in range(first + 1, self._columns_done + 1):
                put(self._cells, column, self._text(column))
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            height, width = (_count(cell, f"table:number-{x}-spanned") for x in ("rows", "columns"))
            if height * width > 1:
                self._spans.append((range(first, self._columns_done + 1), height, width))

    def _end_row(self) -> None:
        grid, first = self.grids[-1], self._rows_done + 1
        repeats = _count(self._row, "table:number-rows-repeated")
        self._rows_done += repeats
        grid.add_rows(first, self._cells, repeats)
        if self._styles.hides("table-row", self._row):
            grid.hidden_rows.append(range(first, first + repeats))
        for columns, height, width in self._spans:
            for top, left in product(range(first, first + repeats), columns):
                grid.add_merge(Merge(top, left, top + height - 1, left + width - 1))

    def _text(self, column: int) -> str:
        """The text of the open cell. One without a value has only its paragraphs."""
        cell = self._cell
        kind = cell.get("office:value-type", "")
        saved = cell.get(_VALUE_KEYS.get(kind, ""))
        if formula := cell.get("table:formula"):
            if saved is None and not (self._paragraphs and kind in ("", "string", "void")):
                return "".join(self._paragraphs).strip() or UNCALCULATED
            if formula in _TRUTHS:
                return _TRUTHS[formula]
            if _ERROR.fullmatch("".join(self._paragraphs)):
                saved = None
        if not saved:
            return cell_text("\n".join(self._paragraphs), "", self._day_zero)
        style = cell.get("table:style-name") or self._row.get("table:default-cell-style-name")
        if not style and column <= self._column_ends[-1]:
            style = self._column_styles[bisect_left(self._column_ends, column)]
        return self._value_text(kind, saved, style or "Default")

    def _formatted(self, kind: str, saved: str, style: str) -> str:
        code = self._styles.code(style) or ("0%" if kind == "percentage" else "")
        return cell_text(_value(kind, saved), code, self._day_zero)


def _value(kind: str, saved: str) -> Stored:
    if kind in ("date", "time"):
        return iso_value(saved)
    if kind == "boolean":
        return is_true(saved.lower())
    return saved if kind == "string" else float(saved)


def _count(attributes: Attributes, key: str) -> int:
    return max(1, int(attributes.get(key, 1)))
