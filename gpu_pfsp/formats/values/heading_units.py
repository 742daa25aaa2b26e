"""The unit that a heading gives its column: "Cut (min)", "Cut (pcs/h)", "Weight (kg)"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from gpu_pfsp.formats.values.vocabulary import MEASURES, UNITS, WHOLE_ORDER, WORK
from gpu_pfsp.formats.values.words import LONGEST, folded, index, words

TIME_UNITS = index(UNITS)
WORK_STEMS = tuple(index({"": WORK}))
_MEASURES = set(MEASURES.split())
_WHOLE_ORDER = index({"": WHOLE_ORDER})
_MONEY = ("eur", "euro", "usd", "gbp", "chf", "pln")
_RATIO = re.compile(
    r"(?i)(?<![^\W\d_])([^\W\d_]+)\.?(?: ?/ ?|[ _](?:per|pro|je|par|por)[ _])"
    r"([^\W\d_]+)\.?(?=[)\]]?$)"
)
_PER_HOUR = re.compile(r"(?i)(?<![^\W\d_])[pus]ph(?=[)\]]?$)")  # pieces, units or sheets
_PLAIN_MEASURE = re.compile(
    r"(?:^kg|[^\W\dh]{2}[ _,]+(?:kg|lbs?|mm|cm|eur|usd)|(?<![\d ]) ?[%€$£¥])$"
    r"|^[%€$£¥ø⌀] |(?<![\dn])°"  # "% done" and "T° oven", but not "N°" or "Bend 90°"
)
_BRACKETED = re.compile(r"\s*[(\[]\s*(?:in )?([^()\[\]]{1,20}?)\.?\s*[)\]]$")


class Ratio(NamedTuple):
    """A unit such as min/pc or pcs/h, with its unit of time, if it has one.

    `basis` is what --times would call it: "per-piece", "per-order" or "rate". `rest` is the text
    without the part from the "/" or "per" on.
    """

    basis: str
    unit: str
    rest: str


def _tail(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading[-LONGEST:])


@lru_cache(maxsize=2**14)
def ratio(text: str) -> Ratio | None:
    """The ratio in which a heading or a cell ends, if it is one of work and time."""
    start = max(0, len(text) - LONGEST)
    if found := _PER_HOUR.search(text, start):
        return Ratio("rate", "hours", text[: found.start()] + "pcs" + text[found.end() :])
    if not (found := _RATIO.search(text, start)):
        return None
    top, bottom = folded(found[1]), folded(found[2])
    rest = text[: found.end(1)] + text[found.end() :]
    if bottom != "m" and bottom in TIME_UNITS and (top == "m" or top not in TIME_UNITS):
        is_long = TIME_UNITS[bottom] in ("days", "weeks") and not text.endswith((")", "]"))
        return None if is_long or top in _MONEY else Ratio("rate", TIME_UNITS[bottom], rest)
    if bottom in _WHOLE_ORDER and (top in TIME_UNITS or "/" not in found[0]):
        return Ratio("per-order", TIME_UNITS.get(top, ""), rest)
    return Ratio("per-piece", TIME_UNITS[top], rest) if top in TIME_UNITS else None


def basis_of(text: str) -> str:
    """What a heading or a cell says of its numbers, in the words of --times; else ""."""
    return found.basis if (found := ratio(text)) else ""


@lru_cache(maxsize=2**14)
def time_unit(heading: str) -> str | None:
    """The unit of time in "Cut (min)", "cut_min", "Cut (min/pc)", "Cut (pcs/h)" or "min"."""
    heading = _tail(heading)
    if found := ratio(heading):
        return found.unit or None
    *before, last = words(heading) or [""]
    bracketed = (inner := _BRACKETED.search(heading)) and len(words(inner[1])) == 1
    return TIME_UNITS.get(last) if bracketed or len(last) > 1 or not before else None


def heading_unit(heading: str) -> str:
    """The unit of a column's numbers, or "". A single letter is a machine's name."""
    return (time_unit(heading) or "") if len(heading) > 1 else ""


def without_unit(heading: str) -> str:
    """The heading without its unit of time. In "Laser cut/h", the last word is no unit."""
    if not heading_unit(heading):
        return heading
    plain = heading.replace("\uff08", "(").replace("\uff09", ")")
    if found := ratio(plain):
        plain = found.rest
        if plain[-1:].isalpha() and "".join(words(plain)[-1:]).startswith(WORK_STEMS):
            return plain
    bare = _BRACKETED.sub("", plain)
    return (bare if bare != plain else re.sub(r"(?:,| in)?[ _]+[^\W_]+\.?$", "", plain)) or heading


def is_measure(heading: str) -> bool:
    """Whether the heading ends in a unit that is no time: "Weight (kg)", "Scrap %"."""
    heading = _tail(heading).casefold()
    if basis_of(heading) == "rate":
        return False
    if bracketed := _BRACKETED.search(heading):
        unit = bracketed[1].partition("/")[0].strip()
        return unit in _MEASURES or re.fullmatch(r"k?[%€$£¥]|°[cf]?", unit) is not None
    return _PLAIN_MEASURE.search(heading) is not None
