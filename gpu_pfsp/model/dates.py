"""The wall clock: an instance's time zero, and the length of its unit."""

from datetime import date, datetime, time
from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.units import Unit

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
CLOCK_UNITS = {"h:mm": "min", "h:mm:ss": "s"}


def read_start_date(given: Any) -> datetime | None:
    if given is None:
        return None
    try:
        found = datetime.fromisoformat(given.strip()) if isinstance(given, str) else given
        if isinstance(found, datetime):  # A subclass, such as pandas', becomes a plain one.
            found = datetime.combine(found.date(), found.timetz())
        elif isinstance(found, date):
            found = datetime.combine(found, time())
    except ValueError:
        found = None
    if not isinstance(found, datetime):
        raise InputError(f'start_date: expected a date like "2027-01-04 06:00", not {quote(given)}')
    if found.tzinfo is not None:
        raise InputError("start_date is on the local wall clock: give it without a time zone")
    return found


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
