"""Texts as they are compared: without letter case and accents."""

import re
import unicodedata

LONGEST = 120  # More of a heading than this is not looked at.
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+")


def words(text: str) -> list[str]:
    """Runs of letters and of digits, without case or accents; camelCase is split."""
    text = _without_accents(_CAMEL.sub(" ", text[:LONGEST]))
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
