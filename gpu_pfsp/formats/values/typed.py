"""A spreadsheet's typed values as the texts that all readers work on."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from gpu_pfsp.model.units import Unit

_DAY_ZERO = datetime(1899, 12, 31)
_FIRST_DATE = datetime(1900, 3, 1)  # An earlier one is a day or more in a clock format.


def value_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return str(int(value))
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits. A fourth decimal shows that the point is no thousands mark.
        text = format(Decimal(f"{value:.15g}"), "f")
        return text + "0" * (text[-4:-3] == ".")
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value.replace(tzinfo=None))
    if type(value) is date and value < _FIRST_DATE.date():
        value = datetime.combine(value, time())
    if type(value) is datetime and value.replace(tzinfo=None) < _FIRST_DATE:
        value = value.replace(tzinfo=None) - _DAY_ZERO
    if isinstance(value, timedelta):
        return Unit(10**6, "h:mm:ss").text(value // timedelta(microseconds=1))
    if isinstance(value, datetime):
        return value.replace(microsecond=0).isoformat(" ").removesuffix(" 00:00:00")
    return str(value).strip()
