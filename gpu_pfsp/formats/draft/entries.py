"""What each cell of a draft says: nothing, a number with or without a unit, or a date."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.draft.rounding import quotient
from gpu_pfsp.formats.findings import refuse_cells
from gpu_pfsp.formats.request import typed
from gpu_pfsp.formats.values.dates import DAY, Dates, is_date, sheet_date, written_date
from gpu_pfsp.formats.values.durations import split_unit
from gpu_pfsp.formats.values.heading_units import basis_of, heading_unit
from gpu_pfsp.formats.values.spelling import (
    BLANKS,
    SKIPS,
    Spelling,
    is_number,
    is_small_integer,
    own_unit,
)
from gpu_pfsp.model.units import quantity

UNITLESS = ("weights", "quantity")
# The fields that are moments, and whether a day alone stands for its end.
MOMENTS = {"release": False, "due": True, "deadline": True, "closed_from": False, "closed_to": True}
ASK_FOR_START = 'give --start-date, such as --start-date "2027-01-04 06:00"'

_ABSENT = {*BLANKS, "na", "n/a", "nan", "nat", "none", "null"}
_ENDLESS = {"inf", "infinity", "∞"}
_EARLIEST_DUE = 6 * 3600  # Due times from 6:00 on look like a working day's.


class Entry(NamedTuple):
    """A plain number and its own unit: a name, "clock" for h:mm, "date" for seconds, or "".

    The number is a fraction where the cell held a formula's quotient, or a rate, which is kept as
    the time for one piece. `basis` says what a machine's time is for, in the words of --times.
    """

    number: int | str | Fraction
    unit: str = ""
    basis: str = ""

    def amount(self) -> int | Fraction:
        """In seconds, if the unit is "clock" or "date"."""
        if not isinstance(self.number, str):
            return self.number
        found = quantity(self.number)
        assert found is not None
        return int(found.amount) if found.amount.denominator == 1 else found.amount


class Group(NamedTuple):
    """The cells of one field, at `index`, whose headings give the same unit and basis, or none."""

    key: str
    unit: str
    basis: str
    index: Any
    entries: dict[str, Entry | None]


class Entries:
    """Every distinct text of a draft's numbers, read once. Dates count from `start`.

    A text that cannot be read is noted as a problem of the draft, and stands for nothing.
    """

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

    def _parts(self, key: str) -> Iterator[tuple[str, str, Any, dict[str, Any]]]:
        headings = [""] if key in UNITLESS else self._draft.headings.get(key, [""])
        kinds = [(heading_unit(heading), basis_of(heading)) for heading in headings]
        for kind in dict.fromkeys(kinds):
            own = np.array([other == kind for other in kinds])
            index = ... if own.all() else (..., own)
            yield *kind, index, dict.fromkeys(self._draft.numbers[key].text[index].ravel().tolist())

    def _read(self, group: Group) -> None:
        absent = self._absent(group.key)
        texts = [text for text in group.entries if text.lower() not in absent]
        is_dated = group.key in MOMENTS and group.key in self._draft.headings
        dates = self._dates_among(group, texts) if is_dated and texts else {}
        moments, faults = [], {}
        if dates and self.start is None:
            self._ask_for_start(group, next(iter(dates)))
            texts = [text for text in texts if text not in dates]
        self._refuse_rates(group, texts)
        for text in texts:
            try:
                if text in dates:
                    ends = MOMENTS[group.key]
                    moments.append(self._dates.moment(dates[text], self.start, ends=ends))
                    group.entries[text] = self._since_start(group.key, moments[-1])
                else:
                    group.entries[text] = self._number(group, text)
            except InputError as error:
                faults[text] = str(error)
        refuse_cells(self._draft.numbers[group.key][group.index], faults, self._draft)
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

    def _ask_for_start(self, group: Group, text: str) -> None:
        """Once is enough, however many dates there are."""
        if not any(problem.endswith(ASK_FOR_START) for problem in self._draft.problems):
            self._draft.refuse(
                f"{self.place(group, text)}: found the {'moment' if ':' in text[:3] else 'date'} "
                f"{quote(text)} under {quote(self.heading(group, text))}; {ASK_FOR_START}"
            )

    def _refuse_rates(self, group: Group, texts: list[str]) -> None:
        """Whatever --times says, pieces for an hour are never read as hours."""
        if (group.key, self._draft.request.times) == ("times", "rate"):
            return
        rates = (t for t in texts if "rate" in (group.basis, "" if t.isdigit() else basis_of(t)))
        if text := next(rates, None):
            fix = "give --times rate" if group.key == "times" else "write it as a time"
            self._draft.refuse(
                f"{self.place(group, text)}: {quote(text)} under "
                f"{quote(self.heading(group, text))} counts pieces for a unit of time; {fix}"
            )

    def _absent(self, key: str) -> set[str]:
        if key == "times":
            return set(SKIPS) if key in self._draft.headings else set()
        if key in ("setups", "quantity"):
            return set()
        if key in ("due", "deadline", "max_waits"):
            return _ABSENT | _ENDLESS
        return _ABSENT if key in MOMENTS or key == "weights" else _ABSENT | set(SKIPS)

    def _number(self, group: Group, text: str) -> Entry:
        entry = Entry(int(text)) if is_small_integer(text) else self._spelt(group, text)
        own = group.basis if isinstance(entry.number, int) else basis_of(text) or group.basis
        if group.key != "times" or not (basis := own or self._draft.request.times):
            return entry
        if basis != "rate":
            return entry._replace(basis=basis)
        if entry.unit and not basis_of(text):
            raise InputError(f"expected a rate, as --times says, found the time {quote(text)}")
        if not entry.amount():
            raise InputError(f"a rate of {quote(text)} never ends; write - for a skip")
        return Entry(1 / Fraction(entry.amount()), entry.unit, basis)

    def _spelt(self, group: Group, text: str) -> Entry:
        key = group.key
        if not is_number(text):
            raise InputError(self._not_a_number(group, text))
        plain, number = self._spelling.plain(text), split_unit(text)[0]
        if plain is None:
            raise InputError(
                f"{quote(text)} can be read in two ways; "
                f"write {number[:-4]}{number[-3:]} or {number}0"
            )
        entry = Entry(quotient(plain) or plain, own_unit(text))
        if key in UNITLESS and entry.unit:
            raise InputError(f"expected a finite number, found the time {quote(text)}")
        if plain.startswith("-") and entry.amount() and key != "due" and "closed" not in key:
            raise InputError(f"expected zero or more, found the negative {quote(text)}")
        return entry

    def _not_a_number(self, group: Group, text: str) -> str:
        key = group.key
        if not text:
            return f"expected a {key if key == 'quantity' else 'time'}, found an empty cell"
        if text.startswith("="):
            return uncalculated(text)
        fix = ""
        if key in self._draft.headings and key == "times":
            fix = "; write a time, or - for a skip, or leave it out with --machines or --skip-row"
        elif key in MOMENTS and key in self._draft.headings:
            fix = "; write a date such as 2027-01-05"
            if not key.startswith("closed"):
                aside = typed(f"note={self.heading(group, text)}")
                fix += f", or set the column aside with --column {aside}"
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

    def _since_start(self, key: str, moment: datetime) -> Entry:
        assert self.start is not None
        seconds = (moment - self.start) // timedelta(seconds=1)
        if seconds < 0 and key == "deadline":
            raise InputError(
                f"the deadline has passed at --start-date, {self.start:%Y-%m-%d %H:%M}; if orders "
                f"may be late, give --column {typed('due=' + self._draft.headings[key][0])}"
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


def uncalculated(formula: str) -> str:
    return (
        f"the formula {quote(formula)} has no value, as it was never calculated; "
        "open the file in a spreadsheet, recalculate all of it, and save it"
    )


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
