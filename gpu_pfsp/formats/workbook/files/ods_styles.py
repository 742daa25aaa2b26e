"""The styles of an ODS file: number formats, and which sheets, rows and columns do not show.

ODS spells a number format as XML elements. They are turned into a code as XLSX and XLS have it.
"""

import math
import re
from dataclasses import dataclass, field

from gpu_pfsp.formats.workbook.files.markup import Attributes, is_true

_MOST_DIGITS = 30
_MOST_PARENTS = 20
_CODES = {
    "number:text-content": "@",
    "number:boolean": '"TRUE";"TRUE";"FALSE"',
    "number:fraction": "General",
    "number:scientific-number": "General",
    "number:year": "y",
    "number:quarter": "y",
    "number:month": "y",
    "number:week-of-year": "d",
    "number:day": "d",
    "number:day-of-week": "d",
    "number:hours": "h",
    "number:minutes": "h",
    "number:seconds": "h",
}  # Of a clock format it matters only whether it shows part of a date.
_SIZES = ("style:row-height", "style:column-width")


@dataclass
class _Format:
    """A format's own section, and the formats that take over under conditions."""

    element: str
    section: str = ""
    others: list[tuple[str, str]] = field(default_factory=list)  # condition, and name


class Styles:
    """Collects styles from the tags that it is given, in the order of the file."""

    def __init__(self) -> None:
        self._formats: dict[str, _Format] = {}
        self._cell_styles: dict[str, Attributes] = {}
        self._hidden: set[tuple[str, str]] = set()
        self._style = ("", "")  # the family and name of the style that is open
        self._format: _Format | None = None
        self._number: Attributes = {}
        self._embedded: dict[int, str] = {}  # texts by the number of digits to their right
        self._position = 0

    def code(self, cell_style: str) -> str:
        """The number format of a cell style, which may inherit it."""
        for _ in range(_MOST_PARENTS):
            style = self._cell_styles.get(cell_style, {})
            if own := self._formats.get(style.get("style:data-style-name", "")):
                others = ((c, self._formats[n]) for c, n in own.others if n in self._formats)
                return ";".join([*(f"[{c}]{other.section}" for c, other in others), own.section])
            if not (cell_style := style.get("style:parent-style-name", "")):
                break
        return ""

    def hides(self, family: str, attributes: Attributes) -> bool:
        """Whether a "table", "table-row" or "table-column" with these attributes does not show."""
        if attributes.get("table:visibility", "visible") != "visible":
            return True
        return (family, attributes.get("table:style-name", "")) in self._hidden

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style":
            self._style = attributes.get("style:family", ""), attributes.get("style:name", "")
            self._hidden.discard(self._style)
            if self._style[0] == "table-cell":
                self._cell_styles[self._style[1]] = attributes
        elif tag.startswith("number:") and tag.endswith("-style"):
            self._format = self._formats[attributes.get("style:name", "")] = _Format(tag)
            if not is_true(attributes.get("number:truncate-on-overflow", "true")):
                self._format.section = "[h]"
        elif self._format:
            self._start_part(self._format, tag, attributes)
        elif attributes.get("table:display") == "false" or _has_no_size(attributes):
            self._hidden.add(self._style)

    def end(self, tag: str, text: str) -> None:
        """`text` is what the element holds."""
        if tag == "style:style":
            self._style = ("", "")
        elif self._format is None:
            return
        elif tag == self._format.element:
            self._format = None
        elif tag in ("number:text", "number:currency-symbol"):
            is_percent = self._format.element == "number:percentage-style"
            pieces = text.split("%", 1) if is_percent else [text]
            self._format.section += "%".join(map(_quoted, pieces))
        elif tag == "number:embedded-text":
            self._embedded[self._position] = _quoted(text)
        elif tag == "number:number":
            self._format.section += _digits(self._number, self._embedded)

    def _start_part(self, own: _Format, tag: str, attributes: Attributes) -> None:
        if tag == "number:number":
            self._number, self._embedded = attributes, {}
        elif tag == "number:embedded-text":
            self._position = min(int(attributes.get("number:position", 0)), _MOST_DIGITS)
        elif tag == "style:map":
            condition = attributes.get("style:condition", "").replace("value()", "")
            name = attributes.get("style:apply-style-name", "")
            if len(own.others) < 3:
                own.others.append((condition.replace("!=", "<>").strip(), name))
        else:
            own.section += _CODES.get(tag, "")


def _digits(number: Attributes, embedded: dict[int, str]) -> str:
    """The code for the digits of a number, such as `000"-"000`."""
    zeros = min(int(number.get("number:min-integer-digits", 0)), _MOST_DIGITS)
    places = reversed(range(max(zeros, max(embedded, default=0) + 1)))
    code = "".join(("0" if i < zeros else "#") + embedded.get(i, "") for i in places)
    decimals = ".0" if int(number.get("number:decimal-places", 0)) else ""
    factor = max(float(number.get("number:display-factor", 1)), 1)
    return code + decimals + "," * round(math.log(factor, 1000))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '"\\""') + '"'


def _has_no_size(attributes: Attributes) -> bool:
    return any(re.fullmatch(r"[0.]+[a-z]*", attributes.get(key, "")) for key in _SIZES)
