"""One unit for all of a draft's times, and each field's exact numbers in it."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.draft.entries import ASK_FOR_START, MOMENTS, UNITLESS, Entries, Entry, Group
from gpu_pfsp.formats.draft.rounding import TYPED_DECIMALS, Number, has_decimals
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.values.durations import SECONDS, SYMBOLS
from gpu_pfsp.formats.values.heading_units import heading_unit
from gpu_pfsp.model.units import MOST_DECIMALS, Unit

_ASK_FOR_UNIT = "give --unit s, min, h or d"
_SECONDS = SECONDS | {"clock": 1, "date": 1, "": 1}
_CLOCK = Unit(10**MOST_DECIMALS, "h:mm:ss")


class Scale:
    """A number's unit is its own, else its heading's, else that of --unit or of all headings.

    A file with one unit keeps it. One that mixes units counts minutes, or seconds where some time
    is no decimal number of minutes.
    """

    def __init__(self, draft: Draft, entries: Entries) -> None:
        self._draft, self._entries = draft, entries
        self._bare = self._unit_of_bare_numbers()
        units = {unit for *_, unit in self._measured()}
        self.unit = self._common(units)
        self._mixed = len(units) > 1
        self.has_one_unit = len(units - {"date"}) <= 1
        self._report_clocks()

    @property
    def is_as_written(self) -> bool:
        """Whether every number can be taken as its cell spells it."""
        is_one_unit = not self._mixed and self.unit in ("", "clock", self._bare)
        return is_one_unit and not self.has_long_numbers

    @cached_property
    def has_long_numbers(self) -> bool:
        """Whether a formula or a rate made some number, which may then need rounding."""
        entries = (entry for group in self._entries.groups for entry in group.entries.values())
        return any(
            isinstance(entry.number, Fraction) or not has_decimals(entry.amount(), TYPED_DECIMALS)
            for entry in filter(None, entries)
        )

    def written(self, key: str) -> NDArray[np.object_]:
        """The field's numbers as their cells spell them."""
        return self._array(key, lambda _, entry: entry.number)

    def exact(self, key: str) -> NDArray[np.object_]:
        """The field's numbers in `unit`, to compute with."""
        return self._array(key, self._value)

    def per_piece(self) -> NDArray[np.bool_]:
        """Which of the machines' times are those of one piece."""
        return self._array("times", lambda _, entry: entry.basis != "per-order").astype(bool)

    def _array(self, key: str, convert: Any) -> NDArray[np.object_]:
        texts = self._draft.numbers[key].text
        numbers = np.empty(texts.shape, object)
        for group in self._entries.groups:
            if group.key == key:
                table = {t: e if e is None else convert(group, e) for t, e in group.entries.items()}
                numbers[group.index] = np.frompyfunc(table.__getitem__, 1, 1)(texts[group.index])
        return numbers

    def _value(self, group: Group, entry: Entry) -> int | Fraction:
        own = entry.unit or group.unit or self._bare
        if group.key in UNITLESS or own == self.unit:
            return entry.amount()
        value = Fraction(entry.amount() * _SECONDS[own], _SECONDS[self.unit])
        return int(value) if value.denominator == 1 else value

    def _times(self) -> Iterator[tuple[Group, str, Entry]]:
        """The entries that are times. A bare 0 is the same in every unit, and is passed over."""
        for group in self._entries.groups:
            for text, entry in group.entries.items() if group.key not in UNITLESS else ():
                if entry and (entry.unit or str(entry.number).strip("0.")):
                    yield group, text, entry

    def _measured(self) -> Iterator[tuple[Group, str, Entry, str]]:
        for group, text, entry in self._times():
            yield group, text, entry, entry.unit or group.unit or self._bare

    def _unit_of_bare_numbers(self) -> str:
        if self._draft.request.unit:
            return self._draft.request.unit
        bare = next((time for time in self._times() if not (time[2].unit or time[0].unit)), None)
        own = {
            e.unit: (group, text) for group, text, e in self._times() if e.unit not in ("", "date")
        }
        headed = {group.unit: group for group, _, _ in self._times() if group.unit}
        if bare is None:
            return "" if own or len(headed) != 1 else next(iter(headed))
        if own or len(headed) > 1:
            work = {e.unit or group.unit for group, _, e in self._times() if group.key == "times"}
            if len(work) == 1 and (unit := work.pop()) in SYMBOLS:
                self._draft.warn(
                    f"{quote(self._entries.heading(*bare[:2]))} has no unit, and was read in "
                    f"{unit} like the machines; to be sure, {_ASK_FOR_UNIT}"
                )
                return unit
            raise InputError(self._unit_is_missing(*bare[:2], own))
        if headed:
            self._report_borrowed(*headed.popitem())
            return next(group.unit for group, _, _ in self._times() if group.unit)
        if self._entries.start is None:
            return ""
        self._draft.warn(
            f"the times have no unit, and were read as minutes; to be sure, {_ASK_FOR_UNIT}"
        )
        return "minutes"

    def _unit_is_missing(self, group: Group, text: str, own: dict[str, tuple[Group, str]]) -> str:
        heading = self._entries.heading(group, text)
        under = f" under {quote(heading)}" if heading else ""
        for other in list(own.values())[:1]:
            beside = self._entries.heading(*other)
            under += f", beside {quote(other[1])}" + f" under {quote(beside)}" * bool(beside)
        message = (
            f"{self._entries.place(group, text)}: {text} could be hours or minutes{under}; "
            f"{_ASK_FOR_UNIT}, or write it like the other times"
        )
        if "clock" in own and own["clock"][0].key in MOMENTS and self._entries.start is None:
            moments = quote(self._entries.heading(*own["clock"]))
            return f"{message}; if {moments} holds times of day, {ASK_FOR_START}"
        return message + "; --machines leaves a column out" * (
            group.key == "times" and bool(heading)
        )

    def _report_borrowed(self, unit: str, lender: Group) -> None:
        """A unit above the first machine is meant for all. One further on may be the exception.

        That of a rate, or of one piece, is meant for the machines alone.
        """
        is_first = heading_unit(self._draft.headings.get("times", [""])[0])
        lent = [h for h in self._draft.headings[lender.key] if heading_unit(h)]
        for group, text, entry in self._times() if unit != "minutes" else ():
            is_meant = is_first and (group.key == "times" or not lender.basis)
            if not (entry.unit or group.unit or is_meant):
                self._draft.warn(
                    f"{quote(self._entries.heading(group, text))} has no unit, and was read in "
                    f"{unit} like {listing(lent, 1)}; to be sure, {_ASK_FOR_UNIT}"
                )
                return

    def _common(self, units: set[str]) -> str:
        written = units - {"date"} or {self._bare}
        if written in ({""}, {"clock"}) or (written == {"weeks"} and not self._entries.start):
            return written.pop() or ("minutes" if self._entries.start else "")
        if "weeks" in written and len(written) > 1:
            group, text, *_ = next(time for time in self._measured() if time[3] == "weeks")
            raise InputError(
                f"{self._entries.place(group, text)}: {quote(self._entries.heading(group, text))} "
                "counts weeks; write dates or days, or set it aside with --column note=HEADING"
            )
        first = written.pop() if len(written) == 1 else "minutes"
        if len(units) == 1 and first in SYMBOLS:
            return first
        seconds = {
            entry.amount() * _SECONDS[unit]
            for *_, entry, unit in self._measured()
            if _is_decimal(entry.amount())  # The others are rounded once they are multiplied.
        }
        for unit in (first, "minutes"):
            if unit in SYMBOLS and all(_is_decimal(Fraction(s, SECONDS[unit])) for s in seconds):
                return unit
        return "seconds"

    def _report_clocks(self) -> None:
        for group, text, entry in self._times():
            if (
                entry.unit == "clock"
                and text.count(":") == 1
                and group.unit in ("minutes", "seconds")
            ):
                self._draft.warn(
                    f"{self._entries.place(group, text)}: {quote(text)} under "
                    f"{quote(self._entries.heading(group, text))} was read as hours and minutes; "
                    f"for minutes and seconds write 0:{text.zfill(5)}"
                )
                return


def _is_decimal(number: Number) -> bool:
    return has_decimals(number, MOST_DECIMALS)


def spelt(numbers: NDArray[np.object_], unit: str) -> Any:
    """Exact numbers in a unit of `Scale`, as an instance takes them."""
    if unit != "clock":
        return numbers.tolist()
    texts = {
        seconds: None if seconds is None else _CLOCK.text(int(seconds * _CLOCK.scale))
        for seconds in set(numbers.ravel().tolist())
    }
    return np.frompyfunc(texts.__getitem__, 1, 1)(numbers).tolist()
