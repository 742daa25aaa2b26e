"""What the heading of a column, or the label of a row, says about its numbers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from gpu_pfsp.errors import quote
from gpu_pfsp.model.vocabulary import UNITS, WORDS

CONSTRAINTS = ("release", "due", "deadline", "weights")
# The roles of a heading that stands above names, not above times.
CORNERS = ("job", "machine", "job by machine", "machine by job", "name", "number")
_LETTERS = {"r": "release", "d": "due", "w": "weights"}
_LONGEST = 120


def words(text: str) -> list[str]:
    """Runs of letters and of digits, without case or accents; camelCase is split."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST]))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|[0-9]+", text.casefold().replace("set-up", "setup"))


def _index(table: dict[str, str]) -> dict[str, str]:
    return {word: key for key, text in table.items() for one in text.split() for word in words(one)}


MEANINGS = _index(WORDS)
_UNITS = _index(UNITS)


def time_unit(heading: str) -> str | None:
    """The unit of time in "Cut (min)", "cut_min" or "min"."""
    *before, last = words(heading) or [""]
    bracketed = re.search(r"[(\[]\s*\w+\.?\s*[)\]]$", unicodedata.normalize("NFKC", heading[-20:]))
    return _UNITS.get(last) if bracketed or len(last) > 1 or not before else None


@lru_cache(maxsize=4096)
def role(heading: str) -> str:
    """A key of the vocabulary, one of CORNERS, "a job", "a machine", "codes", "unclear" or ""."""
    found = words(heading)
    if len(found) > 1 and time_unit(heading):
        found.pop()
    if heading.strip() in ("#", "№"):
        return "number"
    if len(found) == 2 and "".join(found) in ("rj", "dj", "wj", "ri", "di", "wi"):
        return _LETTERS[found[0]]
    if found[:1] == ["unnamed"]:
        return "number"
    meanings = [MEANINGS.get(word, "") for word in found]
    kinds = set(meanings) - {"filler", "date"}
    if "delivery" in kinds and "machine" not in kinds and "" not in kinds:
        return "due" if "date" in meanings or "due" in kinds else "unclear"
    if len(found) > 1 and (found[-1] == "by" or found[0] == "latest"):
        return "unclear"
    if len(found) == 2 and found[0] in ("j", "m", "mc") and found[1].isdigit():
        return "a job" if found[0] == "j" else "a machine"
    if {"job", "machine"} <= kinds <= {"job", "machine", "number", "name"}:
        return (
            "job by machine"
            if meanings.index("job") < meanings.index("machine")
            else "machine by job"
        )
    lettered = len(found) == 2 and len(found[1]) == 1 and meanings[0] in ("job", "machine")
    if lettered:
        return f"a {meanings[0]}"
    if "machine" in kinds and "" in kinds:
        return "foreign" if "foreign" in kinds and found[-1].isdigit() else "a machine"
    if "machine" in kinds and kinds <= {"machine", "foreign", *CONSTRAINTS} and len(kinds) > 1:
        return "a machine" if meanings[-1] == "machine" else "unclear"
    numbered = any(map(str.isdigit, found))
    if "" in kinds and not numbered and meanings[-1] in ("job", "number") and len(found[-1]) > 1:
        return "codes"  # "Work order" or "Serial no.", but also "Wash parts".
    return _role_of(kinds, numbered)


def _role_of(kinds: set[str], numbered: bool) -> str:
    if named := kinds.intersection(CONSTRAINTS):
        rest = kinds - named - {"time", "job"} - ({"foreign"} if named == {"release"} else set())
        return named.pop() if len(named) == 1 and not rest else "unclear"
    if "" in kinds:
        if "foreign" in kinds and numbered:
            return "foreign"
        return "a job" if "job" in kinds and numbered else ""
    order = ("total", "foreign", "statistic", "result", "note", "step", "time", "machine")
    return next((kind for kind in (*order, "job", "name", "number") if kind in kinds), "")


def roles(headings: Sequence[str]) -> list[str]:
    """Each heading's role. Beside p or numbered headings such as M1, r, d and w are symbols."""
    numbered = any(re.fullmatch(r"\D+[0-9]+", heading[:_LONGEST]) for heading in headings)
    letters = {heading.lower() for heading in headings if len(heading) == 1} - {"#", "j", "i"}
    symbols = _LETTERS if (numbered or "p" in letters) and letters <= {"p", *_LETTERS} else {}
    found = [symbols.get(heading.lower()) or role(heading) for heading in headings]
    return [("" if i else "job") if kind == "codes" else kind for i, kind in enumerate(found)]


def not_a_machine(heading: str) -> str:
    """Why a column of numbers under this heading is refused."""
    return (
        f"{quote(heading)} does not look like a machine; remove it, name it release, due, "
        'deadline or weight, or add the word "machine" if it is one'
    )
