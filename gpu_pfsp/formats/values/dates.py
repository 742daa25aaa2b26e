"""Dates and times of day as people type them. Day and month are never told apart by a guess."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.values.words import folded

DAY = timedelta(days=1)

_WEEKS = [
    week.split()
    for week in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "segunda terca quarta quinta sexta sabado domingo",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "poniedziałek wtorek sroda czwartek piatek sobota niedziela",
        "понедельник вторник среда четверг пятница суббота воскресенье",
        "пн вт ср чт пт сб вс",  # noqa: RUF001
    )
]
_YEARS = [
    folded(year).split()
    for year in (
        "january february march april may june july august september october november december",
        "januar februar märz april mai juni juli august september oktober november dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
        "dicembre",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    )
]
_CLOCK = re.compile(
    r"([0-9]{1,2})(?:[:.h]([0-5][0-9])(?::([0-5][0-9])(?:\.0+)?)?)? ?(?:([ap])\.?m\.?|h|uhr)?"
)
_ENDS_IN_CLOCK = re.compile(
    r"(.*?)(?:^|t|,? (?:at |um )?)"
    r"([0-9]{1,2}(?:[:h][0-9:.]{2,15} ?(?:[ap]\.?m\.?|h|uhr)?| ?[ap]\.?m\.?))"
    r"( ?(?:z|utc|[+-][0-9]{2}:?[0-9]{2}))?"
)
_YEAR_FIRST = re.compile(
    r"([0-9]{4})(?:[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})[.日]?|(\d\d)(\d\d))"
)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})(?:\2 ?([0-9]{4}|[0-9]{2})?)?")
_SHEET_DAY_ZERO = datetime(1899, 12, 30)


class Written(NamedTuple):
    """A date as it was typed. Any part may be missing. `mark` is set if day and month may swap."""

    year: int | None = None
    month: int | None = None
    day: int | None = None
    mark: str = ""
    weekday: int | None = None
    clock: timedelta | None = None
    zoned: bool = False


def time_of_day(text: str) -> timedelta | None:
    """The time since midnight of "06:00", "6", "2:30 pm" or "24:00"."""
    found = _CLOCK.fullmatch(text.strip().casefold())
    if not found or (found[4] and not 1 <= int(found[1]) <= 12):
        return None
    hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    time = timedelta(hours=hours, minutes=int(found[2] or 0), seconds=int(found[3] or 0))
    return time if time <= DAY else None


def weekdays(names: list[str]) -> list[int] | None:
    """The days, from Monday as 0, in the language in which these are names or their starts."""
    readings = []
    for number, week in enumerate(_WEEKS):
        fits = [[i for i, day in enumerate(week) if day.startswith(name)] for name in names]
        if all(len(fit) == 1 for fit in fits) and all(len(name) > 1 for name in names):
            readings.append([fit[0] for fit in fits])
            if number < 2:  # Mo and Do are German before they are anything else.
                break
    return readings[0] if readings and all(days == readings[0] for days in readings) else None


@lru_cache(maxsize=2**10)
def _month(name: str) -> int | None:
    months = {i for year in _YEARS for i, month in enumerate(year, 1) if month.startswith(name)}
    return months.pop() if len(months) == 1 and len(name) > 2 else None


@lru_cache(maxsize=2**14)
def written_date(text: str) -> Written | None:
    """The parts of a date, a weekday or a time of day; None if the text is none of these."""
    if not text or len(text) > 60:
        return None
    text, clock, zone = folded(text), None, None
    if found := _ENDS_IN_CLOCK.fullmatch(text):
        text, clock, zone = found[1], time_of_day(found[2]), found[3]
        if clock is None:
            return None
        if text and found[2].startswith("00:00:00"):
            clock = None  # So programs write a date that has no time of day.
    day = _written_day(text) if text else Written()
    if day is None and (found := re.fullmatch(r"([^\W\d]+)\.?,? (.+)", text)):
        day = _written_day(found[2]) if weekdays([found[1]]) else None
    return None if day is None else day._replace(clock=clock, zoned=bool(zone))


def _written_day(text: str) -> Written | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, filter(None, found.groups()))
        plausible = not found[4] or (1990 <= year <= 2100 and 1 <= month <= 12 and 1 <= day <= 31)
        return Written(year, month, day) if plausible else None
    if found := _YEAR_LAST.fullmatch(text):
        if not found[4] and found[2] != "/" and not text.endswith("."):
            return None
        return Written(_year(found[4]), int(found[3]), int(found[1]), found[2])
    parts = re.findall(
        r"[^\W\d_]+|[0-9]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b| de | of ", " ", text)
    )
    names, numbers = [p for p in parts if not p.isdigit()], [p for p in parts if p.isdigit()]
    if len(names) != 1 or len(numbers) > 2:
        return None
    if not numbers:
        return Written(weekday=days[0]) if (days := weekdays(names)) else None
    if len(numbers[0]) == 4:
        numbers.reverse()
    if not (number := _month(names[0])) or len(numbers[0]) > 2:
        return None
    return Written(_year(numbers[1] if numbers[1:] else None), number, int(numbers[0]))


def _year(text: str | None) -> int | None:
    return None if not text else int(text) + 2000 * (len(text) == 2)


def is_date(text: str) -> bool:
    """Whether the text names a day of a month."""
    found = written_date(text)
    return found is not None and found.day is not None


def sheet_date(days: float) -> str | None:
    """The date, from 2000 to 2099, that a spreadsheet stores as this number."""
    if not 36_526 <= days < 73_051:
        return None
    return str(_SHEET_DAY_ZERO + timedelta(seconds=round(days * 86_400)))


class Dates:
    """How one file writes dates. Its other dates settle whether 01/05/2027 is in May."""

    def __init__(self, texts: Iterable[str], order: str | None) -> None:
        dates = [date for date in map(written_date, set(texts)) if date and date.mark]
        shown = {"dmy" for date in dates if (date.day or 0) > 12 >= (date.month or 0)}
        shown |= {"mdy" for date in dates if (date.month or 0) > 12 >= (date.day or 0)}
        self._order = order or (shown.pop() if len(shown) == 1 else None)

    def moment(self, text: str, start: datetime | None, *, ends: bool = False) -> datetime:
        """The moment meant: for a day alone its start, or its end if `ends`.

        A date without a year is the nearest to `start`, and a weekday or a time of day the next.
        """
        date = written_date(text)
        if date is None or (start is None and date.year is None):
            raise InputError(f"expected a date such as 2027-01-04 06:00, found {quote(text)}")
        clock = DAY * ends if date.clock is None else date.clock
        try:
            if date.day is not None:
                return self._day(text, date, start) + clock
        except (ValueError, OverflowError) as error:
            if isinstance(error, InputError):
                raise
            order = f" in the order {self._order}" if date.mark and self._order else ""
            raise InputError(f"{quote(text)} is no day of the calendar{order}") from None
        assert start is not None
        day = datetime.combine(start, datetime.min.time())
        if date.weekday is not None:
            return day + (date.weekday - day.weekday()) % 7 * DAY + clock
        return day + clock + DAY * (ends and day + clock <= start)

    def _day(self, text: str, date: Written, start: datetime | None) -> datetime:
        day, month = date.day or 0, date.month or 0
        if date.mark and day != month:
            order = self._order or ("dmy" if date.mark == "." else None)
            if order is None:
                raise InputError(
                    f"{quote(text)} may have the day or the month first; "
                    "give --date-order dmy or --date-order mdy"
                )
            day, month = (day, month) if order == "dmy" else (month, day)
        if date.year is not None or start is None:
            return datetime(date.year or 0, month, day)
        return datetime(start.year + round((start.month - month) / 12), month, day)
