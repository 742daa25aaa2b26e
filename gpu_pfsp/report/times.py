"""Times in words: amounts as the input wrote them, and moments as dates where there are dates."""

from datetime import datetime, time, timedelta

from gpu_pfsp.model.dates import date_text, unit_seconds
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.units import Unit


def amount(unit: Unit, value: float) -> str:
    """A value in the user's units, written as the input was."""
    return unit.text(value * unit.scale if isinstance(value, int) else round(unit.parse(value)))


def unit_name(instance: Instance) -> str | None:
    """What bare numbers count, if that is known."""
    return None if instance.unit.clock else instance.time_unit


def with_unit(instance: Instance, text: str) -> str:
    return f"{text} {name}" if (name := unit_name(instance)) else text


def shows_seconds(instance: Instance) -> bool:
    """Dates are shown to the minute, unless the instance counts seconds."""
    return unit_seconds(instance.unit, instance.time_unit) == 1


def moment_text(
    instance: Instance, value: float, *, year: bool = False, exact: bool = False
) -> str:
    if instance.start_date is None:
        return amount(instance.unit, value)
    date = instance.date_of(value)
    return date_text(
        date if exact or shows_seconds(instance) else date.replace(second=0), year=year
    )


def duration_text(instance: Instance, value: float) -> str:
    return with_unit(instance, amount(instance.unit, value))


def ended_day(limit: datetime) -> datetime | None:
    """The day that ends at this moment. A limit at midnight is shown as that day."""
    return limit - timedelta(days=1) if limit.time() == time() and limit > datetime.min else None


def limit_text(instance: Instance, value: float | None, *, year: bool = False) -> str:
    """A due date or a deadline."""
    if value is None:
        return "-"
    if instance.start_date is not None and (day := ended_day(instance.date_of(value))):
        return date_text(day, year=year, clock=False)
    return moment_text(instance, value, year=year, exact=True)
