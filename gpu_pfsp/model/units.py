"""Exact conversion between the user's numbers and the whole ticks that the solver counts."""

import numbers
import re
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote

Clock = Literal["", "h:mm", "h:mm:ss"]

MOST_DECIMALS = 18
_MOST_DIGITS = 60
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_CLOCK = re.compile(r"([+-]?)([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")


class Quantity(NamedTuple):
    """One exact number. If it was written as a duration, the amount is in seconds."""

    amount: Fraction
    is_duration: bool = False


def quantity(value: object) -> Quantity | None:
    """Read a number, its text or a duration; None if it is none of these, or not finite."""
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, timedelta):
        return Quantity(Fraction(value // timedelta(microseconds=1), 10**6), True)
    if isinstance(value, bool):
        return None
    if isinstance(value, numbers.Rational):
        return Quantity(Fraction(int(value.numerator), int(value.denominator)))
    if not isinstance(value, str | float | np.floating | Decimal):
        return None
    text = str(value).strip()
    if len(text) > _MOST_DIGITS:
        return None
    if _DECIMAL.fullmatch(text):
        return Quantity(Fraction(text))
    if clock := _CLOCK.fullmatch(text):
        sign, hours, minutes, seconds = clock.groups()
        total = int(hours) * 3600 + int(minutes) * 60 + Fraction(seconds or 0)
        return Quantity(-total if sign == "-" else total, True)
    return None


@dataclass(frozen=True)
class Unit:
    """How many ticks make one user unit, a power of ten, and how times are written.

    The user unit of h:mm times is the minute, and that of h:mm:ss times the second, so that
    every value has a finite decimal form.
    """

    scale: int = 1
    clock: Clock = ""

    def value(self, ticks: int) -> int | float:
        whole, rest = divmod(int(ticks), self.scale)
        return int(ticks) / self.scale if rest else whole

    def text(self, ticks: int) -> str:
        sign = "-" if ticks < 0 else ""
        whole, rest = divmod(abs(int(ticks)), self.scale)
        decimals = "." + str(self.scale + rest)[1:].rstrip("0") if rest else ""
        if not self.clock:
            return f"{sign}{whole}{decimals}"
        if self.clock == "h:mm:ss":
            return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}{decimals}"
        if rest:
            return Unit(self.scale, "h:mm:ss").text(int(ticks) * 60)
        return f"{sign}{whole // 60}:{whole % 60:02}"

    def stored(self, ticks: int) -> int | float | str:
        """The JSON value that reads back exactly: text where a number would lose something."""
        value = self.value(ticks)
        if self.clock or (isinstance(value, float) and self.parse(value) != ticks):
            return self.text(ticks)
        return value

    def parse(self, number_or_text: object) -> Fraction:
        """The exact number of ticks. A float means the decimal that it prints as."""
        found = quantity(number_or_text)
        if found is None or (found.is_duration and not self.clock):
            expected = f"a number or {self.clock}" if self.clock else "a number"
            raise InputError(f"expected {expected}, not {quote(number_or_text)}")
        return self.ticks(found)

    def ticks(self, found: Quantity) -> Fraction:
        in_minutes = found.is_duration and self.clock == "h:mm"
        return found.amount * self.scale / (60 if in_minutes else 1)

    def times(self, other: "Unit") -> "Unit":
        """The unit of a sum weighted by numbers in the other unit."""
        return Unit(self.scale * other.scale, self.clock or other.clock)
