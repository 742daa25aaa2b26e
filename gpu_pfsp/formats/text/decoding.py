"""Bytes to text: byte-order marks, UTF-16 and legacy code pages."""

import codecs
import contextlib
import re

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.values.headings import MEANINGS
from gpu_pfsp.formats.values.words import words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950")
_SAMPLE = 20_000
_STRAY = re.compile(r"[\udc80-\udcff]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def decode(data: bytes) -> tuple[str, list[str]]:
    """The text with every line ending in a line feed, and a warning if the encoding is a guess."""
    warnings = []
    encoding = _unicode_form(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or data.startswith(codecs.BOM_UTF8):
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"line {line}: not valid {encoding.upper()} text") from None
        text = _mostly_utf8(data) or ""
        encoding = "UTF-8 with some cp1252" if text else _code_page(data)
        text = text or data.decode(encoding, "replace")
        warnings.append(
            f"the file is not UTF-8 and was read as {encoding}; "
            "if names look wrong, save it as UTF-8"
        )
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a zero byte; expected text or a workbook")
    return text, warnings


def _mostly_utf8(data: bytes) -> str | None:
    """The text, if a few bytes from a Western code page have strayed into UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text, 0, _SAMPLE))
    if len(re.findall("[\xc0-\u017f]", text[:_SAMPLE])) <= 2 * strays:
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) % 256]).decode("cp1252", "replace"), text)


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(data: bytes) -> str:
    """The page under which the headings are known words, else the likeliest one for the names."""
    from charset_normalizer import from_bytes

    pieces = re.split(rb"[\x00-\x1f,;\"]+", data[: 50 * _SAMPLE])
    sample = b" ".join(dict.fromkeys(piece for piece in pieces if not piece.isascii()))
    sample = sample[:_SAMPLE].rpartition(b" ")[0] if len(sample) > _SAMPLE else sample
    readings = {}
    for page in (*_LATIN_PAGES, *_OTHER_PAGES):
        with contextlib.suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    known = {page: _known_words(text) for page, text in readings.items()}
    pages = [page for page in readings if known[page] == max(known.values())]
    # Accented letters stand among plain ones; the letters of other scripts stand together.
    together = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    latin = 2 * together < len(re.findall(rb"[\x80-\xff]", sample))
    pages = [page for page in pages if (page in _LATIN_PAGES) == latin] or pages
    if not latin:
        pages = [page for page in pages if _is_plausible(page, readings[page])] or pages
        pages = [page for page in pages if page in ("cp1251", "cp1253")] or pages
    if "cp1252" in pages and _is_western(readings["cp1252"]):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=pages).best() if len(pages) > 1 else None
    return best.encoding if best else next(iter(pages), "cp1252")


def _known_words(text: str) -> int:
    tokens = [token for token in text.split() if len(token) > 1 and not token.isascii()]
    return sum(len(word) > 1 and word in MEANINGS for token in tokens for word in words(token))


def _is_plausible(page: str, text: str) -> bool:
    """Whether the text is made of words: letters in a usual case, and for Korean no hanja."""
    runs = re.findall(r"[^\x00-\x7f«»№\u2013\u2014\xa0\u3000-\u30ff\uff01-\uff5e]+", text)
    if page in ("cp1251", "cp1253"):
        return all(run.isalpha() and (run[1:] == run[1:].lower() or run.isupper()) for run in runs)
    return all(map(str.isalpha, runs)) and not (page == "cp949" and re.search("[一-鿿]", text))


def _is_western(text: str) -> bool:
    """Whether no word holds a sign that is a letter only in another Latin code page."""
    return not re.search(r"[^\W\d][¹³¿¼¾¥£¯ðýþ]|[¹³¼¾¥£¯ŒÐÝÞðýþ][^\W\d]", text)
