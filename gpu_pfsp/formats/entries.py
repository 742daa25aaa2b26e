"""What each cell of a draft says: nothing, a number with or without a unit, or a date."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.dates import DAY, Dates, is_date, sheet_date, written_date
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.durations import split_unit
from gpu_pfsp.formats.heading_units import heading_unit
from gpu_pfsp.formats.request import typed
from gpu_pfsp.formats.spelling import SKIPS, Spelling, is_number, is_small_integer, own_unit
from gpu_pfsp.model.units import quantity

UNITLESS = ("weights", "quantity")
# The fields that are moments, and whether a day alone stands for its end.
MOMENTS = {"release": False, "due": True, "deadline": True, "closed_from": False, "closed_to": True}
ASK_FOR_START = 'give --start-date, such as --start-date "2027-01-04 06:00"'

_ABSENT = {*SKIPS, "na", "n/a", "nan", "nat", "none", "null"} - {"x", "X"}
_ENDLESS = {"inf", "infinity", "∞"}
_EARLIEST_DUE = 6 * 3600  # Due times from 6:00 on look like a working day's.


class Entry(NamedTuple):
    """A plain number and its own unit: a name, "clock" for h:mm, "date" for seconds, or ""."""

    number: int | str
    unit: str = ""

    def amount(self) -> int | Fraction:
        """In seconds, if the unit is "clock" or "date"."""
        if isinstance(self.number, int):
            return self.number
        found = quantity(self.number)
        assert found is not None
        return int(found.amount) if found.amount.denominator == 1 else found.amount


class Group(NamedTuple):
    """The cells of one field, at `index`, whose headings give the same unit or none."""

    key: str
    unit: str
    index: Any
    entries: dict[str, Entry | None]


class Entries:
    """Every distinct text of a draft's numbers, read once. Dates count from `start`."""

    def __init__(self, draft: Draft) -> None:
        self._draft, request = draft, draft.request
        self.groups = [Group(key, *part) for key in draft.numbers for part in self._parts(key)]
        self._spelling = Spelling(
            chain.from_iterable(group.entries for group in self.groups), draft.separator
        )
        dated = [group.entries for group in self.groups if group.key in MOMENTS]
        # In a note, 5/16 is sooner a size than a date.
        noted = (t for t in chain(*draft.notes.values()) if (d := written_date(t)) and d.year)
        texts = chain([request.start_date or ""], *dated, noted)
        self._dates = Dates(texts, request.date_order)
        self.start = start_date(request.start_date, self._dates)
        for group in self.groups:
            self._read(group)

    def place(self, group: Group, text: str) -> str:
        cells = self._draft.numbers[group.key][group.index]
        return cells.place(*np.argwhere(cells.text == text)[0])

    def heading(self, group: Group, text: str) -> str:
        """The heading above the first cell with this text."""
        cells = self._draft.numbers[group.key]
        headings = np.array(self._draft.headings.get(group.key, [""]), object)
        above = np.broadcast_to(headings, cells.text.shape)[group.index]
        return above[cells.text[group.index] == text][0]

    def _parts(self, key: str) -> Iterator[tuple[str, Any, dict[str, Any]]]:
        headings = [""] if key in UNITLESS else self._draft.headings.get(key, [""])
        units = np.array(list(map(heading_unit, headings)))
        for unit in dict.fromkeys(units.tolist()):
            index = ... if (units == unit).all() else (..., units == unit)
            yield unit, index, dict.fromkeys(self._draft.numbers[key].text[index].ravel().tolist())

    def _read(self, group: Group) -> None:
        absent = self._absent(group.key)
        texts = [text for text in group.entries if text.lower() not in absent]
        is_dated = group.key in MOMENTS and group.key in self._draft.headings
        dates = self._dates_among(group, texts) if is_dated and texts else {}
        moments = []
        for text in texts:
            try:
                if text in dates:
                    moments.append(self._moment(group, text, dates[text]))
                    group.entries[text] = self._since_start(group.key, moments[-1])
                else:
                    group.entries[text] = self._number(group.key, text)
            except InputError as error:
                raise InputError(f"{self.place(group, text)}: {error}") from None
        if moments and not group.key.startswith("closed"):
            span = dict.fromkeys(_shown(end, MOMENTS[group.key]) for end in _ends(moments))
            self._draft.say(TOPICS[group.key], " to ".join(span))
        if zoned := next((t for t in dates if (d := written_date(t)) and d.zoned), None):
            self._draft.warn(
                f"{self.place(group, zoned)}: the time zone in {quote(zoned)} was left out; "
                "all times are on the wall clock of --start-date"
            )
        guesses = (text for text in texts if text not in dates and self._spelling.is_guess(text))
        if guess := next(guesses, None):
            kind = "a decimal" if "." in str(self._spelling.plain(guess)) else "thousands"
            place = self.place(group, guess)
            self._draft.warn(f"{place}: the mark in {quote(guess)} was read as {kind}")

    def _absent(self, key: str) -> set[str]:
        if key == "times":
            return set(SKIPS) if key in self._draft.headings else set()
        if key in ("setups", "quantity"):
            return set()
        if key in ("due", "deadline", "max_waits"):
            return _ABSENT | _ENDLESS
        return _ABSENT if key in MOMENTS or key == "weights" else _ABSENT | set(SKIPS)

    def _number(self, key: str, text: str) -> Entry:
        if is_small_integer(text):
            return Entry(int(text))
        if not is_number(text):
            raise InputError(self._not_a_number(key, text))
        plain, number = self._spelling.plain(text), split_unit(text)[0]
        if plain is None:
            raise InputError(
                f"{quote(text)} can be read in two ways; "
                f"write {number[:-4]}{number[-3:]} or {number}0"
            )
        entry = Entry(plain, own_unit(text))
        if key in UNITLESS and entry.unit:
            raise InputError(f"expected a finite number, found the time {quote(text)}")
        if plain.startswith("-") and entry.amount() and key != "due" and "closed" not in key:
            raise InputError(f"expected zero or more, found the negative {quote(text)}")
        return entry

    def _not_a_number(self, key: str, text: str) -> str:
        if not text:
            return f"expected a {key if key == 'quantity' else 'time'}, found an empty cell"
        if text.startswith("="):
            return (
                f"the formula {quote(text)} has no value; "
                "open the file in a spreadsheet and save it"
            )
        fix = ""
        if key in self._draft.headings and key == "times":
            fix = "; write - for a skip, or leave it out with --machines or --skip-row"
        elif key in MOMENTS and key in self._draft.headings:
            fix = "; write a date such as 2027-01-05, or set the column aside with --column note="
        return f"expected a finite number, found {'the date ' * is_date(text)}{quote(text)}{fix}"

    def _dates_among(self, group: Group, texts: list[str]) -> dict[str, str]:
        """The texts that are moments on the calendar, each with a spelling that says so."""
        dates = {text: text for text in texts if not is_number(text) and written_date(text)}
        numbers = [text for text in texts if is_number(text)]
        values = [self._spelling.value(text) or 0 for text in numbers]
        if not numbers or group.unit:
            return dates
        if all(":" in text and " " not in text for text in numbers):
            within_a_day = min(values) >= 0 and max(values) <= DAY.total_seconds()
            if within_a_day and self.start:
                return dates | {text: "0:00" if text == "0:00:00" else text for text in numbers}
            if within_a_day and min(values) >= _EARLIEST_DUE and "closed" not in group.key:
                self._draft.warn(
                    f"{quote(self.heading(group, numbers[0]))} was read as hours after the start "
                    f"of the plan; if it holds times of day, {ASK_FOR_START}"
                )
            return dates
        if any(map(own_unit, numbers)) or min(values) <= self._all_work():
            return dates
        if all(map(is_date, numbers)):
            return dates | {text: text for text in numbers}
        days = [sheet_date(float(value)) if value < 10**6 else None for value in values]
        serial = all(days) and max(values) - min(values) < 800
        if serial and self.start:
            return dates | {text: day or "" for text, day in zip(numbers, days, strict=True)}
        heading = self.heading(group, numbers[0])
        if serial or (10**5 <= min(values) > 100 * self._all_work() and len(numbers) > 1):
            fix = ASK_FOR_START if serial else "write them like 2027-01-05 and give --start-date"
            self._draft.warn(
                f"{quote(heading)} ({numbers[0]}, ...) lies far beyond all the work; if it holds "
                f"dates, {fix}, or set it aside with --column {typed('note=' + heading)}"
            )
        return dates

    def _all_work(self) -> Fraction | int:
        """The sum of the times that are bare numbers."""
        texts, counts = np.unique(self._draft.numbers["times"].text, return_counts=True)
        return sum(
            (self._spelling.value(text) or 0) * count
            for text, count in zip(texts.tolist(), counts.tolist(), strict=True)
            if not own_unit(text)
        )

    def _moment(self, group: Group, text: str, date: str) -> datetime:
        if self.start is None:
            what = "date" if is_date(date) else "moment"
            raise InputError(
                f"found the {what} {quote(text)} under {quote(self.heading(group, text))}; "
                + ASK_FOR_START
            )
        return self._dates.moment(date, self.start, ends=MOMENTS[group.key])

    def _since_start(self, key: str, moment: datetime) -> Entry:
        assert self.start is not None
        seconds = (moment - self.start) // timedelta(seconds=1)
        if seconds < 0 and key == "deadline":
            raise InputError(
                f"the deadline has passed at --start-date, {self.start:%Y-%m-%d %H:%M}"
            )
        return Entry(max(seconds, 0) if key == "release" else seconds, "date")


# How what was understood names each field.
TOPICS = {
    "release": "Release times",
    "due": "Due dates",
    "deadline": "Deadlines",
    "weights": "Weights",
    "quantity": "Quantities",
    "family": "Families",
    "after": "Predecessors",
    "lag": "Lags",
    "max-wait": "Longest waits",
    "setup": "Set-ups",
}


def start_date(text: str | None, dates: Dates) -> datetime | None:
    if text is None:
        return None
    try:
        if (found := written_date(text)) and found.zoned:
            raise InputError("it is on the local wall clock, so give it without a time zone")
        return dates.moment(text, None)
    except InputError as error:
        raise InputError(f"--start-date: {error}") from None


def _ends(moments: list[datetime]) -> tuple[datetime, datetime]:
    return min(moments), max(moments)


def _shown(moment: datetime, ends: bool) -> str:
    if ends and moment.time() == datetime.min.time():
        return f"{(moment - DAY).date()} 24:00"
    return moment.isoformat(" ", "minutes")
