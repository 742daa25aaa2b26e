"""A spreadsheet's number format, such as `0.0 "h";-0.0 "h"`, taken apart.

A format has sections, parted by semicolons: for positive numbers, negative ones, zero and text,
unless a section states its own condition, as in `[<1]`.
"""

import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

Kind = Literal["number", "words", "text", "date", "time", "elapsed"]
_Token = tuple[str, str]  # the name of a group in `_TOKEN`, and its text

_LONGEST = 1000  # Excel allows 255 characters.
_TOKEN = re.compile(
    r"""
      "(?P<quoted>[^"]*)"? | \\(?P<escaped>.) | _(?P<gap>.) | \*.
    | \[\$(?P<currency>[^]-]*)[^]]*\]
    | \[(?P<condition>(?:<>|[<>]=?|=)\s*[-+]?[0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?)\s*\]
    | \[(?P<elapsed>h+|m+|s+)\](?:[.,]0+)? | \[[^]]*\]?
    | (?P<general>general|standard) | (?P<exponent>(?<=[0#?.])e[-+][0#?]+)
    | (?P<fraction>(?<=[0#?])\ ?/\ ?[0-9#?]+)
    | (?P<clock>am/pm|a/p|y+|d+|m+|h+|s+(?:[.,]0+)?|a{3,4})
    | (?P<digit>[0#?]) | (?P<mark>[.,%@;]) | (?P<other>.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_NUMERIC = ("digit", "general", "exponent", "fraction")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}

# The formats that XLSX and XLS files name by number alone. Those left out add nothing to a number.
BUILT_IN = {
    **dict.fromkeys((5, 6, 7, 8), "$0"),
    **dict.fromkeys((42, 44), '$0;-$0;"-"'),
    **dict.fromkeys((9, 10, 67, 68), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 34, 35, 36, *range(50, 59)), "y-m-d"),
    **dict.fromkeys((71, 72, 73, 74, 77, 81), "y-m-d"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80), "h:mm"),
    **dict.fromkeys((46, 79), "[h]:mm"),
}


class Section(NamedTuple):
    """What one section makes of a value.

    A section of the kind "words" has no place for the value, and shows only `before`. "time" is a
    time of day, and "elapsed" counts on past 24 hours, as `[h]:mm` does.
    """

    kind: Kind
    before: str = ""
    after: str = ""
    mask: tuple[str, ...] = ()  # for whole numbers: "0" or "#" for each digit, and texts between
    power: int = 0  # of ten, by which the value is multiplied: 2 for percent
    condition: tuple[Callable[[float, float], bool], float] | None = None


class NumberFormat(NamedTuple):
    numeric: tuple[Section, ...]
    text: Section

    def section(self, value: float) -> Section:
        """The section that shows the number."""
        count = len(self.numeric)
        for i, section in enumerate(self.numeric):
            if section.condition:
                compare, bound = section.condition
                applies = compare(value, bound)
            elif i == 0 and count > 1:
                applies = value > 0 or (value == 0 and count == 2)
            else:
                applies = value < 0 or i != 1 or count == 2
            if applies:
                return section
        return Section("number") if count else self.text._replace(kind="number")


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    """Any code is accepted: what has no meaning in a format is literal text."""
    groups: list[list[_Token]] = [[]]
    for found in _TOKEN.finditer(code if 0 < len(code) <= _LONGEST else "General"):
        if found[0] == ";":
            groups.append([])
        elif name := found.lastgroup:
            groups[-1].append((name, " " if name == "gap" else found[name]))
    sections = [_section(tokens) for tokens in groups]
    texts = (section for section in sections if section.kind == "text")
    numeric = tuple(section for section in sections if section.kind != "text")
    return NumberFormat(numeric, next(texts, Section("text")))


def _section(tokens: list[_Token]) -> Section:
    conditions = [text for name, text in tokens if name == "condition"]
    tokens = [token for token in tokens if token[0] != "condition"]
    if ("mark", "@") in tokens:
        at = tokens.index(("mark", "@"))
        return Section("text", _literal(tokens[:at]), _literal(tokens[at + 1 :]))
    first = next((name for name, _ in tokens if name in (*_NUMERIC, "clock", "elapsed")), None)
    if first in _NUMERIC:
        section = _number_section(tokens)
    elif first:
        section = Section(_clock_kind(tokens))
    else:
        section = Section("words", _literal(tokens))
    if conditions:
        bound = conditions[0].lstrip("<>=")
        compare = _COMPARISONS[conditions[0].removesuffix(bound)]
        section = section._replace(condition=(compare, float(bound)))
    return section


def _clock_kind(tokens: list[_Token]) -> Kind:
    """An "m" is the minutes after hours or before seconds, and the month elsewhere."""
    if any(name == "elapsed" for name, _ in tokens):
        return "elapsed"
    parts = (text.lower() for name, text in tokens if name == "clock" and "/" not in text)
    letters = "".join(part[0] for part in parts)
    return "date" if re.search("[yda]|(?<!h)m(?!s)", letters) else "time"


def _number_section(tokens: list[_Token]) -> Section:
    places = [i for i, (name, _) in enumerate(tokens) if name in _NUMERIC]
    first, last = places[0], places[-1] + 1
    if first and tokens[first - 1] == ("mark", "."):
        first -= 1
    while tokens[last : last + 1] in ([("mark", ",")], [("mark", ".")]):
        last += 1
    digits = tokens[first:last]
    shape = "".join(text for name, text in digits if name in ("digit", "mark"))
    thousands = sum(map(len, re.findall(r",+(?=\.|$)", shape)))
    power = 2 * (("mark", "%") in tokens) - 3 * thousands
    before, after = _literal(tokens[:first]), _literal(tokens[last:])
    return Section("number", before, after, _mask(digits), power)


def _mask(digits: list[_Token]) -> tuple[str, ...]:
    """The places of a code such as `000-000`. A format with decimals is for amounts: no mask."""
    if ("mark", ".") in digits or any(name in _NUMERIC[1:] for name, _ in digits):
        return ()
    mask = [text.replace("?", "#") for name, text in digits if name != "mark"]
    if re.fullmatch(r"(?:#+[\s.,'\u2019])+[#0]+", "".join(mask)):  # thousands marks, as in `# ##0`
        mask = [place for place in mask if place in ("0", "#")]
    return tuple(mask)


def _literal(tokens: list[_Token]) -> str:
    return re.sub(" +", " ", "".join(text for _, text in tokens))
