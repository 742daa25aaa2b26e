"""Numbers as people write them: decimal commas, grouped thousands, other scripts' digits."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from gpu_pfsp.formats.values.durations import SECONDS, split_unit
from gpu_pfsp.formats.values.words import folded
from gpu_pfsp.model.units import quantity

SHEET = "sheet"  # Stands for the separator where cells come from a workbook.
BLANKS = ("", "-", "\u2013", "\u2014", "\xd7")  # no entry, in any column
SKIPS = (*BLANKS, "x", "X")  # under a machine that a job passes by. Elsewhere X may be a name

_SIGNS = str.maketrans("\u2212\uff0e\uff0c\uff1a\u2019\xa0\u202f\u2009", "-.,:'   ")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPOILT = re.compile(r"[0-9][0-9.,:]* ?[^\W\d]{0,8}\.?|=.*|#[A-Z/0]+[!?]?")
_OTHER = {".": ",", ",": "."}


def is_small_integer(text: str) -> bool:
    return text.isdigit() and text.isascii() and len(text) < 19


@lru_cache(maxsize=2**16)
def _parse(text: str) -> tuple[str, str, str] | None:
    """A number's plain form, its decimal mark and its thousands mark. "1,234" has both marks."""
    if is_small_integer(text):
        return text, "", ""
    if len(text) > 60:
        return None
    if not text.isascii():
        text = _ascii(text)
    text = split_unit(text)[0]
    if _EITHER.fullmatch(text):
        return text.replace(",", "."), text[-4], text[-4]
    if grouped := _GROUPED.fullmatch(text):
        whole, thousands, mark, decimals = grouped.groups("")
        return whole.replace(thousands, "") + (mark and "." + decimals), mark, thousands
    plain = text.replace(",", ".")
    mark = "," if "," in text else "." if "." in text else ""
    if text.startswith(",") or text.endswith(",") or quantity(plain) is None:
        return None
    return plain, mark, ""


def _ascii(text: str) -> str:
    return "".join(str(unicodedata.decimal(sign, sign)) for sign in text.translate(_SIGNS))


def own_unit(text: str) -> str:
    """The unit that a number carries with it: a name, "clock" for h:mm, or ""."""
    if is_small_integer(text) or not (parsed := _parse(text)):
        return ""
    return "clock" if ":" in parsed[0] else split_unit(_ascii(text))[1]


@lru_cache(maxsize=2**16)
def is_number(text: str) -> bool:
    return _parse(text) is not None


def is_figure(text: str) -> bool:
    """Whether it looks like a number, a date or hours, and so not like a heading."""
    return text[:1].isdigit() or sum(map(str.isdigit, text)) > 2


def is_spoilt(text: str) -> bool:
    """Whether it was meant as a number: one with an odd unit, a formula, or a sheet's error."""
    return _SPOILT.fullmatch(text) is not None


def whole(text: str) -> int | None:
    """The value of a count or an index, written as 3 or 3.0."""
    parsed = None if own_unit(text) else _parse(text)
    found = re.fullmatch(r"([0-9]+)(?:\.0*)?", parsed[0]) if parsed and not parsed[2] else None
    return int(found[1]) if found else None


def comparable(text: str) -> str:
    """A label as it is matched with another: 0010 is 10, and OPEN is open."""
    return folded(text) if (number := whole(text)) is None else str(number)


def counts_up(texts: Sequence[str]) -> bool:
    """Whether these are 1, 2, 3, ... or 0, 1, 2, ..."""
    first = whole(texts[0]) if len(texts) else None
    return first in (0, 1) and all(whole(text) == i for i, text in enumerate(texts, first or 0))


class Spelling:
    """How one file writes numbers. Its other numbers settle whether 1,234 is above a thousand."""

    def __init__(self, texts: Iterable[str], separator: str) -> None:
        marks = {parsed[1:] for parsed in map(_parse, set(texts)) if parsed}
        self._decimal = {mark for mark, thousands in marks if mark != thousands}
        self._thousands = {thousands for mark, thousands in marks if mark != thousands}
        self._separator = separator

    def plain(self, text: str) -> str | None:
        """The number with a decimal point and no groups; None if it can be read in two ways."""
        plain, mark, thousands = _parse(text) or (text, "", "")
        if not mark or mark != thousands:
            return plain
        decimal = mark in self._decimal
        grouping = mark in self._thousands or (
            _OTHER[mark] in self._decimal and self._separator != SHEET
        )
        if decimal != grouping:
            return plain if decimal else plain.replace(".", "")
        usual = {";": ",", SHEET: ""}.get(self._separator, ".")
        return plain if mark == usual and not decimal else None

    def is_guess(self, text: str) -> bool:
        """Whether `plain` had a choice that neither the separator nor a like number settles."""
        _, mark, thousands = _parse(text) or (text, "", "")
        if not mark or mark != thousands or mark in self._decimal | self._thousands:
            return False
        return _OTHER[mark] in self._decimal or self._separator not in (",", " ")

    def value(self, text: str) -> Fraction | int | None:
        """In seconds, if the number carries a unit."""
        if is_small_integer(text):
            return int(text)
        found = quantity(self.plain(text))
        return None if found is None else found.amount * SECONDS.get(own_unit(text), 1)
