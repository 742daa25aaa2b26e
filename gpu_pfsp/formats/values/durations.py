"""Times that carry their unit: "45 min", "1,5 h", "1h30", "2 d 4 h", "2 min/pc", "40 pcs/h"."""

import re
from functools import lru_cache

from gpu_pfsp.formats.values.heading_units import TIME_UNITS, ratio
from gpu_pfsp.formats.values.words import folded

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
# As `--unit` and an instance write them.
SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}

_SINGLE = re.compile(r"([+-]?[0-9][0-9.,:' ]*?)\s?([^\W\d_]+)\.?")
_PART = re.compile(r"([0-9]{1,9})\s?([^\W\d_]*)\.?,?\s*")
_DAYS_AND_CLOCK = re.compile(r"([0-9]{1,6}) days?,? ([0-9]{1,2})(:[0-9:.]+)")


@lru_cache(maxsize=2**16)
def split_unit(text: str) -> tuple[str, str]:
    """The number, and its unit or "". Several parts are added up in the smallest of their units."""
    if not text[:1].isdigit() and text[:1] not in ("+", "-"):
        return text, ""
    if (per := ratio(text)) and per.unit and (found := _SINGLE.fullmatch(per.rest)):
        return found[1], per.unit
    if found := _DAYS_AND_CLOCK.fullmatch(text):
        return f"{24 * int(found[1]) + int(found[2])}{found[3]}", ""
    if (found := _SINGLE.fullmatch(text)) and (unit := _unit(found[2])):
        if ":" in found[1]:
            return (found[1], "") if unit == "hours" else (text, "")
        return found[1], unit
    return _added(text) or (text, "")


def _unit(word: str) -> str | None:
    """3M and 2D are names, so of single capitals only H is a unit."""
    return None if word in ("M", "D", "S") else TIME_UNITS.get(folded(word))


def _added(text: str) -> tuple[str, str] | None:
    parts = list(_PART.finditer(text))
    if len(parts) < 2 or sum(len(part[0]) for part in parts) != len(text):
        return None
    units = [_unit(part[2]) for part in parts]
    if not parts[-1][2] and re.fullmatch(r"[0-5][0-9]", parts[-1][1]):
        units[-1] = {"hours": "minutes", "minutes": "seconds"}.get(units[-2] or "")
    sizes = [SECONDS.get(unit or "", 0) for unit in units]
    if not all(sizes) or sizes != sorted(set(sizes), reverse=True):
        return None
    total = sum(int(part[1]) * size for part, size in zip(parts, sizes, strict=True))
    return str(total // sizes[-1]), units[-1] or ""
