"""The unit that a heading gives its column: "Cut (min)", "Weight (kg)"."""

import re
import unicodedata
from functools import lru_cache

from gpu_pfsp.formats.vocabulary import MEASURES, UNITS
from gpu_pfsp.formats.words import LONGEST, index, words

TIME_UNITS = index(UNITS)
_MEASURES = set(MEASURES.split())
PER_PIECE = re.compile(
    r"(?i)(?<=\w)\.? ?(?:/| per | pro | je | par | por )\s?[^\W\d]+\.?(?=[)\]]?$)"
)
_PLAIN_MEASURE = re.compile(
    r"(?:^kg|[^\W\dh]{2}[ _,]+(?:kg|lbs?|mm|cm|eur|usd)|(?<![\d ]) ?[%€$£¥])$"
)
_BRACKETED = re.compile(r"\s*[(\[]\s*(?:in )?([^()\[\]]{1,20}?)\.?\s*[)\]]$")


def _tail(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading[-LONGEST:])


@lru_cache(maxsize=2**14)
def time_unit(heading: str) -> str | None:
    """The unit of time in "Cut (min)", "cut_min", "Cut (min/pc)" or "min"."""
    heading = PER_PIECE.sub("", _tail(heading))
    *before, last = words(heading) or [""]
    bracketed = (found := _BRACKETED.search(heading)) and len(words(found[1])) == 1
    return TIME_UNITS.get(last) if bracketed or len(last) > 1 or not before else None


def heading_unit(heading: str) -> str:
    """The unit of a column's numbers, or "". A single letter is a machine's name."""
    return (time_unit(heading) or "") if len(heading) > 1 else ""


def without_unit(heading: str) -> str:
    if not heading_unit(heading):
        return heading
    plain = PER_PIECE.sub("", heading.replace("\uff08", "(").replace("\uff09", ")"))
    bare = _BRACKETED.sub("", plain)
    return (bare if bare != plain else re.sub(r"(?:,| in)?[ _]+[^\W_]+\.?$", "", plain)) or heading


def is_measure(heading: str) -> bool:
    """Whether the heading ends in a unit that is no time: "Weight (kg)", "Scrap %"."""
    heading = _tail(heading).casefold()
    if bracketed := _BRACKETED.search(heading):
        unit = bracketed[1].partition("/")[0].strip()
        return unit in _MEASURES or re.fullmatch(r"k?[%€$£¥]|°[cf]?", unit) is not None
    return _PLAIN_MEASURE.search(heading) is not None
