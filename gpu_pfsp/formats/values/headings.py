"""What the heading of a column, or the label of a row, says about its numbers."""

import re
from collections.abc import Sequence
from functools import lru_cache

from gpu_pfsp.formats.values.heading_units import (
    WORK_STEMS,
    is_measure,
    ratio,
    time_unit,
    without_unit,
)
from gpu_pfsp.formats.values.vocabulary import ENDINGS, PAUSES, RATE, WORDS
from gpu_pfsp.formats.values.words import LONGEST, folded, index, words

CONSTRAINTS = ("release", "due", "deadline", "weights")
# The roles of a heading that stands above names, not above times.
CORNERS = ("job", "machine", "job by machine", "machine by job", "name", "number")
# Further roles of columns that only a table of orders has.
ORDER_DATA = ("quantity", "family", "after", "lag", "max-wait")
_NO_TIMES = (*CONSTRAINTS, *ORDER_DATA, "setup", "lot size", "attribute", "foreign")
_LONGEST = ("max", "massim", "maks", "макс", "longest", "limit")
_COUNTED = ("quantity", "job")  # what a rate counts
_LETTERS = {"r": "release", "d": "due", "w": "weights"}


MEANINGS = index(WORDS)
_ENDINGS = index(ENDINGS)
_PAUSES, _RATE = (tuple(index({"": text})) for text in (PAUSES, RATE))


@lru_cache(maxsize=2**14)
def _terms(heading: str) -> tuple[str, ...]:
    """The heading's words without its unit of time, and with known phrases as one word."""
    per = ratio(heading)
    found = words(per.rest if per and per.unit else heading)
    if per and per.basis == "rate":  # Without a machine's name, it stands for the times.
        own = words(without_unit(heading)) if len(found) > 1 else found
        found = [w for w in own if w not in _RATE and _meaning(w) not in _COUNTED] or ["time"]
    elif len(found) > 1 and time_unit(heading):
        found.pop()
    i = 0
    while i < len(found) - 1:
        for size in (3, 2):
            if len(phrase := "".join(found[i : i + size])) > 4 and phrase in MEANINGS:
                found[i : i + size] = [phrase]
                break
        i += 1
    return tuple(found)


@lru_cache(maxsize=2**14)
def _meaning(word: str) -> str:
    endings = (kind for ending, kind in _ENDINGS.items() if word.endswith(ending))
    return MEANINGS.get(word) or next(endings, "")


def meanings(heading: str) -> list[str]:
    """What each of the heading's words means; "" if it is not known."""
    return [meant.replace("doubtful", "") for meant in map(_meaning, _terms(heading))]


def is_doubtful(heading: str) -> bool:
    """Whether it has a word that seldom names a machine."""
    return "doubtful" in map(_meaning, _terms(heading))


def subject(heading: str) -> list[str]:
    """The words that say which machine is meant in "Saw set-up" or "Run time, saw (min)"."""
    general = ("setup", "time", "lag", "statistic", "after")
    terms = _terms(heading)
    own = [term for term in terms if _meaning(term) not in general]
    if len(own) == len(terms):
        return own
    return [term for term in own if len(term) < 2 or _meaning(term) != "filler"]


def find_name(name: str, names: Sequence[str]) -> list[int]:
    """Where a name stands among others: as written, else in any case, else apart from units."""
    for form in (str.strip, folded, lambda text: words(without_unit(text.strip()))):
        wanted = form(name)
        if found := [i for i, other in enumerate(names) if wanted and form(other) == wanted]:
            return found
    return []


def names_work(heading: str) -> bool:
    return any(term.startswith(WORK_STEMS) and not _meaning(term) for term in _terms(heading))


def names_pause(heading: str) -> bool:
    return any(term.startswith(_PAUSES) for term in _terms(heading))


@lru_cache(maxsize=2**14)
def role(heading: str) -> str:
    """A key of the vocabulary, one of CORNERS or ORDER_DATA, or one of these.

    "a job" and "a machine" name one, "codes" may head job numbers, "machine count" says how many
    there are, "unclear" may be a constraint, and "" is not known.
    """
    found = list(_terms(heading))
    if heading.strip() in ("#", "№"):
        return "number"
    if len(found) == 2 and "".join(found) in ("rj", "dj", "wj", "ri", "di", "wi"):
        return _LETTERS[found[0]]
    if found[:1] == ["unnamed"]:
        return "number"
    meant = meanings(heading)
    kinds = {kind for word, kind in zip(found, meant, strict=True) if word != "count"}
    kinds -= {"filler", "date"}
    if is_measure(heading) and "quantity" not in kinds:
        return "attribute"
    if special := _order_role(found, meant, kinds):
        return special
    if "delivery" in kinds and "machine" not in kinds and "" not in kinds:
        return "due" if "date" in meant or "due" in kinds else "unclear"
    if len(found) > 1 and (found[-1] == "by" or found[0] == "latest"):
        return "unclear"
    if len(found) == 2 and found[0] in ("j", "m", "mc") and found[1].isdigit():
        return "a job" if found[0] == "j" else "a machine"
    if {"job", "machine"} <= kinds <= {"job", "machine", "number", "name"}:
        return "job by machine" if meant.index("job") < meant.index("machine") else "machine by job"
    lettered = len(found) == 2 and len(found[1]) == 1 and meant[0] in ("job", "machine")
    if lettered:
        return f"a {meant[0]}"
    if "machine" in kinds and "" in kinds:
        return "foreign" if "foreign" in kinds and found[-1].isdigit() else "a machine"
    if "machine" in kinds and kinds <= {"machine", *_NO_TIMES} and len(kinds) > 1:
        return "a machine" if meant[-1] == "machine" else "unclear"
    numbered = any(map(str.isdigit, found))
    if "" in kinds and not numbered and meant[-1] in ("job", "number") and len(found[-1]) > 1:
        return "codes"  # "Work order" or "Serial no.", but also "Wash parts".
    return _role_of(kinds, numbered)


def _order_role(found: list[str], meant: list[str], kinds: set[str]) -> str:
    """The role that a word for a wait, a set-up, a quantity or the like gives a heading."""
    is_a_machine = meant[-1:] == ["machine"]
    several = meant[:1] in (["number"], ["name"]) and found[-1].endswith(("s", "en"))
    counts = several or "quantity" in kinds or {"count", "nb"} & {*found}
    is_one = found[-1:] == ["machine"] and "quantity" in kinds
    if counts and not is_one and kinds - {"quantity", "number", "name"} == {"machine"}:
        return "machine count"
    if is_a_machine or kinds.intersection(CONSTRAINTS):
        return ""
    if "count" in found and kinds in ({"job"}, {"job", "number"}):
        return "lot size"
    if "lag" in kinds:
        return "max-wait" if any(word.startswith(_LONGEST) for word in found) else "lag"
    if "setup" in kinds:
        return "setup"
    for kind in ("lot size", "quantity", "family", "after"):
        if kind in kinds and kinds <= {kind, "job", "number", "name", "total"}:
            return kind
    if kinds - {"job", "number", "total", "quantity", "note"} == {"attribute"}:
        return "attribute" if not found[-1].isdigit() else ""
    return ""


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
    numbered = any(re.fullmatch(r"\D+[0-9]+", heading[:LONGEST]) for heading in headings)
    letters = {heading.lower() for heading in headings if len(heading) == 1} - {"#", "j", "i"}
    symbols = _LETTERS if (numbered or "p" in letters) and letters <= {"p", *_LETTERS} else {}
    found = [symbols.get(heading.lower()) or role(heading) for heading in headings]
    lettered = [i for i, heading in enumerate(headings) if i and len(heading) == 1]
    if not symbols and any(found[i] != "number" for i in lettered):  # Beside A, N is a machine.
        found = [
            "" if i in lettered and found[i] == "number" and headings[i].isalpha() else kind
            for i, kind in enumerate(found)
        ]
    return [("" if i else "job") if kind == "codes" else kind for i, kind in enumerate(found)]
