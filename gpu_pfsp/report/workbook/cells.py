"""How a table's column looks in a worksheet: its contents, its number format and its width."""

import functools
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from rich.cells import cell_len

from gpu_pfsp.markup import printable
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.report.tables import Column
from gpu_pfsp.report.text import shortened
from gpu_pfsp.report.times import amount, ended_day, shows_seconds

WIDEST = 32  # in characters; longer texts wrap
TEXT = {"num_format": "@", "align": "left", "indent": 1}
_LONGEST_TEXT = 32_767 // 2  # Excel counts some characters twice.
# A worksheet counts dates and durations in days.
_DAY_ZERO, _UNITS_IN_A_DAY = datetime(1899, 12, 30), {"h:mm": 1440, "h:mm:ss": 86_400}

Style = dict[str, Any]


class Cells(NamedTuple):
    heading: str
    contents: Sequence[str | float | None]
    style: Style
    width: int
    odd_styles: dict[int, Style]  # by row


def cell_text(text: str) -> str:
    return shortened(text, _LONGEST_TEXT)


def column_cells(instance: Instance, column: Column, compact: bool) -> Cells:
    """Compact cells, for printing, leave out the year and the room for a filter's button."""
    heading, kind, values = column
    least = cell_len(printable(heading)) + (2 if compact else 5)

    def cells(convert: Callable[[Any], Any] | None, style: Style, width: int) -> Cells:
        contents = values
        if convert is not None:
            table = {x: None if x is None or x == "" else convert(x) for x in set(values)}
            contents = [table[value] for value in values]
        return Cells(cell_text(heading), contents, style, min(max(width, least), WIDEST), {})

    if kind == "text":
        width = max((cell_len(printable(text or "")) + 3 for text in set(values)), default=0)
        return cells(cell_text, TEXT | {"text_wrap": width >= WIDEST}, width)

    if kind in ("moment", "limit") and instance.start_date is not None:
        date_of, day = functools.cache(instance.date_of), "ddd d mmm" + " yyyy" * (not compact)
        seconds = shows_seconds(instance) and any(
            date_of(x).second for x in values if x is not None
        )
        form = f"{day} hh:mm" + ":ss" * seconds

        def whole_day(value: float | None) -> datetime | None:
            return ended_day(date_of(value)) if kind == "limit" and value is not None else None

        def serial(value: float) -> float:
            return ((whole_day(value) or date_of(value)) - _DAY_ZERO) / timedelta(days=1)

        odd = {row: {"num_format": day} for row, value in enumerate(values) if whole_day(value)}
        return cells(serial, {"num_format": form}, len(form) + 3)._replace(odd_styles=odd)

    # A number that does not fit is shown as ####, and so is a negative h:mm.
    largest, unit = max((abs(x) for x in set(values) if x is not None), default=0), instance.unit
    if kind == "count" or not unit.clock:
        return cells(None, {}, len(str(largest)) + len(str(unit.scale)) + 3)
    return cells(
        lambda x: amount(unit, x) if x < 0 else x / _UNITS_IN_A_DAY[unit.clock],
        {"num_format": f"[h]{unit.clock[1:]}", "align": "right"},
        len(amount(unit, largest)) + 3,
    )
