"""What the heading of a column, or the label of a row, says about its numbers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from gpu_pfsp.formats.vocabulary import ENDINGS, MEASURES, PAUSES, UNITS, WORDS, WORK

CONSTRAINTS = ("release", "due", "deadline", "weights")
# The roles of a heading that stands above names, not above times.
CORNERS = ("job", "machine", "job by machine", "machine by job", "name", "number")
# Further roles of columns that only a table of orders has.
ORDER_DATA = ("quantity", "family", "after", "lag", "max-wait")
_NO_TIMES = (*CONSTRAINTS, *ORDER_DATA, "setup", "lot size", "attribute", "foreign")
_LETTERS = {"r": "release", "d": "due", "w": "weights"}
_LONGEST = 120
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+")


def words(text: str) -> list[str]:
    """Runs of letters and of digits, without case or accents; camelCase is split."""
    text = _without_accents(_CAMEL.sub(" ", text[:_LONGEST]))
    return _WORD.findall(text.casefold().replace("set-up", "setup"))


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def folded(text: str) -> str:
    """A name as it is compared: without case, accents or extra spaces."""
    return _without_accents(" ".join(text.split()).removesuffix(":").casefold())


def index(table: dict[str, str]) -> dict[str, str]:
    """Each word's key, from the words of each key."""
    return {word: key for key, text in table.items() for one in text.split() for word in words(one)}


MEANINGS = index(WORDS)
TIME_UNITS = index(UNITS)
_ENDINGS = index(ENDINGS)
_MEASURES = set(MEASURES.split())
_WORK, _PAUSES = (tuple(index({"": text})) for text in (WORK, PAUSES))
_PER_PIECE = re.compile(r"(?i)(?<=\w)\.? ?(?:/| per | pro | je | par | por )\s?\w+\.?(?=[)\]]?$)")
_PLAIN_MEASURE = re.compile(
    r"(?:^kg|[^\W\dh]{2}[ _,]+(?:kg|lbs?|mm|cm|eur|usd)|(?<![\d ]) ?[%€$£¥])$"
)
_BRACKETED = re.compile(r"\s*[(\[]\s*(?:in )?([^()\[\]]{1,20}?)\.?\s*[)\]]$")


def _tail(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading[-_LONGEST:])


@lru_cache(maxsize=2**14)
def time_unit(heading: str) -> str | None:
    """The unit of time in "Cut (min)", "cut_min", "Cut (min/pc)" or "min"."""
    heading = _PER_PIECE.sub("", _tail(heading))
    *before, last = words(heading) or [""]
    bracketed = (found := _BRACKETED.search(heading)) and len(words(found[1])) == 1
    return TIME_UNITS.get(last) if bracketed or len(last) > 1 or not before else None


def heading_unit(heading: str) -> str:
    """The unit of a column's numbers, or "". A single letter is a machine's name."""
    return (time_unit(heading) or "") if len(heading) > 1 else ""


def without_unit(heading: str) -> str:
    if not heading_unit(heading):
        return heading
    plain = _PER_PIECE.sub("", heading.replace("\uff08", "(").replace("\uff09", ")"))
    bare = _BRACKETED.sub("", plain)
    return (bare if bare != plain else re.sub(r"(?:,| in)?[ _]+[^\W_]+\.?$", "", plain)) or heading


def is_measure(heading: str) -> bool:
    """Whether the heading ends in a unit that is no time: "Weight (kg)", "Scrap %"."""
    heading = _tail(heading).casefold()
    if bracketed := _BRACKETED.search(heading):
        unit = bracketed[1].partition("/")[0].strip()
        return unit in _MEASURES or re.fullmatch(r"k?[%€$£¥]|°[cf]?", unit) is not None
    return _PLAIN_MEASURE.search(heading) is not None


@lru_cache(maxsize=2**14)
def _terms(heading: str) -> tuple[str, ...]:
    """The heading's words without its unit of time, and with known phrases as one word."""
    found = words(_PER_PIECE.sub("", heading) if time_unit(heading) else heading)
    if len(found) > 1 and time_unit(heading):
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
    return (
        own if len(own) == len(terms) else [t for t in own if len(t) < 2 or _meaning(t) != "filler"]
    )


def find_name(name: str, names: Sequence[str]) -> list[int]:
    """Where a name stands among others: as written, else in any case, else apart from units."""
    for form in (str.strip, folded, lambda text: words(without_unit(text.strip()))):
        if (wanted := form(name)) and (
            found := [i for i, n in enumerate(names) if form(n) == wanted]
        ):
            return found
    return []


def names_work(heading: str) -> bool:
    return any(term.startswith(_WORK) and not _meaning(term) for term in _terms(heading))


def names_pause(heading: str) -> bool:
    return any(term.startswith(_PAUSES) for term in _terms(heading))


def parallel_machines(heading: str) -> bool:
    """Whether the heading counts several machines: "Pack (3 machines)", "Pack x2", "2x Lathe"."""
    text = _tail(heading).casefold()
    several = r"(?:[2-9]|[1-9][0-9])"
    times = rf"(?:^|[ (\[]){several} ?[x\xd7](?:$|[)\]]| (?!\d))|\D[ (\[][x\xd7] ?[2-9][)\]]?$"
    counted = re.findall(rf"(?:^|[(\[,:-] ?|\D ){several} (?:\w+ )?(\w{{3,}})", text)
    plural = r"(?:s|en|ne|ny|nes|ка|ков|ны)$"
    lines = r"lin[eií]|lignes|units|operators|workers|people|cells|benches|станк"
    if re.search(rf"{times}|[(\[0-9].*\bparall?el+[eo]?\b", text):
        return True
    return any(
        (
            MEANINGS.get(folded(word)) == "machine"
            or re.match(lines, word)
            or (names_work(word) and text.endswith((")", "]")))
        )
        and re.search(plural, word)
        for word in counted
    )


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
    if (
        counts
        and not is_one
        and "machine" in kinds
        and kinds <= {"machine", "quantity", "number", "name"}
    ):
        return "machine count"
    if is_a_machine or kinds.intersection(CONSTRAINTS):
        return ""
    if "lag" in kinds:
        longest = any(
            word.startswith(("max", "mas", "mak", "мак", "long", "lim")) for word in found
        )
        return "max-wait" if longest and not kinds <= {"lag"} else "lag"
    if "setup" in kinds:
        return "setup"
    for kind in ("lot size", "quantity", "family", "after"):
        if kind in kinds and kinds <= {kind, "job", "number", "name", "total"}:
            return kind
    if "attribute" in kinds and kinds <= {
        "attribute",
        "job",
        "number",
        "total",
        "quantity",
        "note",
    }:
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
    numbered = any(re.fullmatch(r"\D+[0-9]+", heading[:_LONGEST]) for heading in headings)
    letters = {heading.lower() for heading in headings if len(heading) == 1} - {"#", "j", "i"}
    symbols = _LETTERS if (numbered or "p" in letters) and letters <= {"p", *_LETTERS} else {}
    found = [symbols.get(heading.lower()) or role(heading) for heading in headings]
    return [("" if i else "job") if kind == "codes" else kind for i, kind in enumerate(found)]
