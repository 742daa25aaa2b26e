"""The wall clock: an instance's time zero, and the length of its unit."""

import contextlib
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.units import Unit

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
CLOCK_UNITS = {"h:mm": "min", "h:mm:ss": "s"}


def read_moment(given: Any, what: str, *, day_ends: bool = False) -> datetime:
    """A date without a time of day means the day's start, or with `day_ends` its end."""
    found = given
    if isinstance(given, str):
        for kind in datetime, date:
            with contextlib.suppress(ValueError):
                found = kind.fromisoformat(given.strip())
    if isinstance(found, datetime):
        if found != found:  # pandas' NaT
            raise InputError(f"{what} is missing")
        if found.tzinfo is not None:
            raise InputError(f"{what} is on the local wall clock: give it without a time zone")
        return datetime.combine(found.date(), found.time())  # A subclass becomes a plain one.
    if isinstance(found, date):
        return date_after(datetime.combine(found, time()), SECONDS["d"] * day_ends)
    raise InputError(f'{what} must be a date like "2027-01-04 06:00", not {quote(given)}')


def read_time_unit(given: Any, unit: Unit) -> str | None:
    """Times written as h:mm or h:mm:ss count minutes or seconds, whatever unit is named."""
    if given is None:
        return None
    if not isinstance(given, str) or given not in SECONDS:
        raise InputError(f"time_unit must be one of {', '.join(SECONDS)}, not {quote(given)}")
    return CLOCK_UNITS.get(unit.clock, given)


def unit_seconds(unit: Unit, time_unit: str | None) -> int | None:
    """The seconds in one of the user's units, if that is known."""
    return SECONDS.get(CLOCK_UNITS.get(unit.clock, time_unit or ""))


def date_after(zero: datetime, seconds: Fraction | int) -> datetime:
    """Moments beyond the calendar, such as the end of 31 December 9999, stop at its edge."""
    try:
        return zero + timedelta(microseconds=round(seconds * 10**6))
    except OverflowError:
        return datetime.max.replace(microsecond=0) if seconds > 0 else datetime.min


def seconds_in(span: timedelta) -> Fraction:
    return Fraction(span // timedelta(microseconds=1), 10**6)


def date_text(date: datetime, *, year: bool = True, clock: bool = True) -> str:
    """Such as "Mon 4 Jan 2027 06:00". Without the year, the day is padded to stand in a column."""
    day = f"{date:%a} {date.day} {date:%b} {date.year}" if year else f"{date:%a %d %b}"
    if not clock:
        return day
    return f"{day} {date:%H:%M:%S}" if date.second else f"{day} {date:%H:%M}"
