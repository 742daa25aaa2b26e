"""The week that shifts make together: in words, and the shifts that add nothing to it."""

from collections.abc import Sequence
from datetime import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.formats.blocks.calendar import Shift
from gpu_pfsp.formats.findings import Findings

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY, _WEEK = 1440, 7 * 1440  # in minutes


class WeeklyRow(NamedTuple):
    """Shifts that were given together, and the machines that they open."""

    place: str
    machines: list[int]
    shifts: list[Shift]


def shift_text(shift: Shift) -> str:
    days = sorted(shift.days)
    runs_on = len(days) > 2 and days[-1] - days[0] == len(days) - 1
    named = f"{_DAYS[days[0]]}-{_DAYS[days[-1]]}" if runs_on else "+".join(_DAYS[d] for d in days)
    return f"{named} {shift.start:%H:%M}-{shift.end:%H:%M}"


def report_needless(rows: list[WeeklyRow], machines: Sequence[str], findings: Findings) -> None:
    """Shifts add up. One that lies within the others was meant to shorten or replace them."""
    open_in = np.zeros((len(machines), _WEEK), np.int32)  # how many shifts, at each minute
    shifts = [(row, shift, _minutes(shift)) for row in rows for shift in row.shifts if row.machines]
    for row, _, minutes in shifts:
        open_in[np.ix_(np.array(row.machines), minutes)] += 1
    # Of two that are alike, the later is the needless one.
    for row, shift, minutes in sorted(shifts, key=lambda each: -len(each[2]))[::-1]:
        own = np.ix_(np.array(row.machines), minutes)
        if (open_in[own] > 1).all():
            open_in[own] -= 1
            fix = "take that day out of the others"
            if len(row.machines) < len(machines):
                fix += ", or name the other machines in place of all"
            findings.warn(
                f"{row.place}: {shift_text(shift)} lies within other shifts, which hold too, "
                f"so this one adds nothing; for fewer hours, {fix}, here or with --shifts"
            )


def _minutes(shift: Shift) -> NDArray[np.int_]:
    begin, end = _minute(shift.start), _minute(shift.end)
    hours = np.arange(begin, end + _DAY * (shift.end <= shift.start))
    return np.concatenate([day * _DAY + hours for day in shift.days]) % _WEEK


def _minute(moment: time) -> int:
    return moment.hour * 60 + moment.minute
