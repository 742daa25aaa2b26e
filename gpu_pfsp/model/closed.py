"""The periods in which a machine is closed, and time that counts only while it is open."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.fields.numbers import Field, as_list, common_unit, read_field, to_ticks

Period = tuple[int, int]


def merged(periods: Iterable[Sequence[int]]) -> list[Period]:
    """The same closed time from 0 on, as sorted periods that are not empty and do not touch."""
    found: list[Period] = []
    for begin, end in sorted((max(0, begin), end) for begin, end in periods):
        if found and begin <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], end)
        elif begin < end:
            found.append((begin, end))
    return found


def common_periods(calendars: Sequence[Iterable[Sequence[int]]]) -> list[Period]:
    """When all of these calendars, each of merged periods, are closed at once."""
    changes = sorted(
        (period[i], 1 - 2 * i) for each in calendars for period in each for i in (0, 1)
    )
    closed = accumulate(change for _, change in changes)
    pairs = zip(pairwise(moment for moment, _ in changes), closed, strict=False)
    return merged(period for period, count in pairs if count == len(calendars))


class OpenTime:
    """One machine's calendar, from merged periods [from, to) in ticks."""

    def __init__(self, periods: Sequence[Sequence[int]] = ()) -> None:
        self._begins = [begin for begin, _ in periods]
        self._ends = [end for _, end in periods]
        # The closed time, and the open time, before each period.
        self._lost = list(accumulate((end - begin for begin, end in periods), initial=0))
        self._worked = [begin - lost for begin, lost in zip(self._begins, self._lost, strict=False)]

    def worked(self, moment: int) -> int:
        """The open time before a moment."""
        i = bisect_right(self._ends, moment)
        inside = i < len(self._begins) and self._begins[i] <= moment
        return self._worked[i] if inside else moment - self._lost[i]

    def first_open(self, moment: int) -> int:
        i = bisect_right(self._ends, moment)
        return self._ends[i] if i < len(self._begins) and self._begins[i] <= moment else moment

    def finish(self, start: int, work: int) -> int:
        """When work that may begin at `start` is done."""
        if work == 0:
            return start
        worked = self.worked(start) + work
        return worked + self._lost[bisect_left(self._worked, worked)]

    def last_open(self, moment: int) -> int:
        """The last tick up to `moment` at which the machine is open."""
        i = bisect_right(self._ends, moment)
        inside = i < len(self._begins) and self._begins[i] <= moment
        return self._begins[i] - 1 if inside else moment

    def last_start(self, end: int, work: int) -> int:
        """The last moment from which the work is done by `end`."""
        if work == 0:
            return end
        worked = self.worked(end) - work
        return worked + self._lost[bisect_right(self._worked, worked)]


def read_closed(data: Any, machines: int) -> list[Field]:
    """A field of merged periods for each machine, or no fields if no machine ever closes.

    They are merged before the instance's unit is chosen, so that an end which vanishes has no say
    in it, and the JSON form reads back with the same ticks.
    """
    rows = as_list(data)
    if rows is None or len(rows) != machines:
        found = quote(data) if rows is None else len(rows)
        raise InputError(
            f"closed: expected a list of {machines} (one for each machine), found {found}"
        )
    fields = [_read_periods(machine, row) for machine, row in enumerate(rows)]
    return fields if any(len(field.entries) for field in fields) else []


def _read_periods(machine: int, data: Any) -> Field:
    periods = () if data is None else as_list(data)
    if periods is None:
        raise InputError(
            f"closed, machine {machine + 1}: expected a list of [from, to], found {quote(data)}"
        )
    field = read_field("closed", periods, (len(periods), 2), within=(machine,))
    unit = common_unit([field])
    pairs = to_ticks(field, unit).tolist()
    for i, (begin, end) in enumerate(pairs):
        if end < begin:
            raise InputError(
                f"closed, machine {machine + 1}, period {i + 1}: it ends at {unit.text(end)}, "
                f"before it begins at {unit.text(begin)}"
            )
    kept = [[unit.stored(moment) for moment in period] for period in merged(pairs)]
    return read_field("closed", kept, (len(kept), 2), within=(machine,))
