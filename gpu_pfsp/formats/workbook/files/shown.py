"""The text of a cell, from its stored value and its number format, for every kind of workbook."""

import math
import re
from datetime import datetime, timedelta

from gpu_pfsp.formats.values.typed import value_text
from gpu_pfsp.formats.workbook.files.number_format import Section, number_format

Stored = str | bool | float | datetime | timedelta

# A date is stored as the days since one of these.
DAY_ZERO_1900 = datetime(1899, 12, 30)
DAY_ZERO_1904 = datetime(1904, 1, 1)

UNCALCULATED = "=..."  # a formula that has no saved value, and whose text is not at hand

_CLOCKS = ("date", "time", "elapsed")
_FIRST_DATE = 61  # 1 March 1900. Fewer days are a duration, even in the format of a date.
_MODERN = datetime(1970, 1, 1)
_DASHES = "-\u2013\u2014\u2212"
_TRUTHS = {"TRUE": "True", "FALSE": "False"}  # LibreOffice saves them as words of a format.
_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:([0-9]+)D)?(?:T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?)?"
)
_TIME = re.compile(r"(-?)()T?([0-9]+):([0-9]+)(?::([0-9.]+))?Z?")


def cell_text(value: Stored, code: str, day_zero: datetime) -> str:
    """What a cell with the number format `code` shows, but without rounding or thousands marks.

    4 in the format `0.0 "h"` is "4 h". Dates are written as in ISO 8601, and durations and times
    of day as h:mm:ss.
    """
    if isinstance(value, bool):
        return value_text(value)
    form = number_format(code)
    if isinstance(value, str):
        text = value.replace("\r\n", "\n").strip()
        return text and f"{form.text.before}{text}{form.text.after}".strip()
    if isinstance(value, datetime | timedelta):
        is_date = isinstance(value, datetime)
        days = (value - day_zero if isinstance(value, datetime) else value) / timedelta(days=1)
        kind = form.section(days).kind
        if kind not in _CLOCKS:
            kind = "date" if is_date else "elapsed"
        return _clock_text(days, kind, day_zero)
    if not math.isfinite(value):
        return value_text(value)
    section = form.section(value)
    if section.kind in _CLOCKS:
        return _clock_text(value, section.kind, day_zero)
    if section.kind == "words":
        return _words(value, section.before.strip())
    if value < 0 and (section.condition or section not in form.numeric[:1]):
        section = _without_sign(section)
    return _number_text(value, section)


def iso_value(text: str) -> datetime | timedelta | str:
    """The date, time of day or duration that is written as in ISO 8601, or else the text."""
    try:
        if found := _DURATION.fullmatch(text) or _TIME.fullmatch(text):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
            length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            return -length if found[1] else length
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except (ValueError, OverflowError):
        return text


def _clock_text(days: float, kind: str, day_zero: datetime) -> str:
    try:
        length = timedelta(milliseconds=round(days * 86_400_000))
        if kind == "date" and abs(days) >= _FIRST_DATE:
            moment = (day_zero + length).replace(microsecond=0)
            return moment.isoformat(" ").removesuffix(" 00:00:00")
        if kind == "time" and day_zero + length >= _MODERN:
            return value_text(day_zero + length)
        return value_text(length)
    except OverflowError:  # past the year 9999, as 20270111 in the format of a date is
        return value_text(days)


def _words(value: float, words: str) -> str:
    """A word such as "yes" stands for the number. A blank or a dash only hides it."""
    is_word = any(map(str.isalnum, words)) and not _is_dash(words)
    return _TRUTHS.get(words, words) if is_word and value >= 0 else value_text(value)


def _is_dash(text: str) -> bool:
    """Whether the text is a dash, alone or with a currency or unit, as accountants write zero."""
    return any(word[0] in _DASHES or word[-1] in _DASHES for word in text.split())


def _without_sign(section: Section) -> Section:
    """The section without the minus sign or the brackets by which it marks a negative number."""
    before, after = section.before, section.after
    if "(" in before and ")" in after:
        before, after = before.replace("(", "", 1), "".join(after.rsplit(")", 1))
    elif any(dash in before for dash in _DASHES):
        before = re.sub(f"[{_DASHES}]", "", before, count=1)
    else:
        after = re.sub(rf"^[{_DASHES}]|[{_DASHES}]\s*$", "", after)
    return section._replace(before=before, after=after)


def _number_text(value: float, section: Section) -> str:
    size = abs(value)
    if size == 0 and "0" not in section.mask and _is_dash(section.before):
        return "0"
    if section.power:
        size = float(f"{size * 10.0**section.power:.15g}")
    digits = value_text(size)
    if len(section.mask) > 1 and digits.isdigit():
        digits = _masked(digits, section.mask)
    return "-" * (value < 0) + f"{section.before}{digits}{section.after}".strip()


def _masked(digits: str, mask: tuple[str, ...]) -> str:
    """The digits put into the mask from the right. Its first place takes all that are left."""
    text = ""
    for i in reversed(range(len(mask))):
        if mask[i] in ("0", "#"):
            text = (digits[-1:] or mask[i].strip("#")) + text
            digits = digits[:-1]
        elif digits or "0" in mask[:i]:
            text = mask[i] + text
    return digits + text
