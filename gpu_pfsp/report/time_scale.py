"""Where times lie along a Gantt chart. With dates, nights and weekends are drawn short."""

import bisect
import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from typing import Any

import numpy as np

from gpu_pfsp.model.dates import SECONDS, date_after, unit_seconds
from gpu_pfsp.model.instance import Instance

Period = tuple[float, float]

# The most of the open time's width that one shortened period takes, and that all of them take.
_ONE_SHARE, _ALL_SHARE = 0.02, 0.2
_DAY_POINTS, _HOUR_POINTS = 56, 36  # between ticks
_MOST_DAYS = 1000
_MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


def open_parts(periods: Sequence[Period], begin: float, end: float) -> Iterator[Period]:
    """What is left of a span without the closed periods."""
    for i in range(bisect.bisect_right(periods, begin, key=lambda p: p[1]), len(periods)):
        if periods[i][0] >= end:
            break
        if periods[i][0] > begin:
            yield begin, periods[i][0]
        begin = periods[i][1]
    if begin < end:
        yield begin, end


class TimeScale:
    """From time zero to `end`. A *place* is a distance along the chart, in units of open time."""

    def __init__(self, instance: Instance, end: float) -> None:
        self._instance, self.end = instance, end or 1
        self._shut = shut = _all_closed(instance, self.end) if instance.start_date else []
        self._knots = np.array([0, *(x for period in shut for x in period), self.end], float)
        widths = np.diff(self._knots)
        longest = widths[::2].sum() * min(_ONE_SHARE, _ALL_SHARE / max(len(shut), 1)) or math.inf
        self.shortened = bool((widths[1::2] > longest).any())
        widths[1::2] = np.minimum(widths[1::2], longest)
        self._places = np.concatenate([[0], widths.cumsum()])
        self.length = float(self._places[-1])

    def place(self, times: Any) -> Any:
        return _along(self._knots, self._places, times)

    def time(self, places: Any) -> Any:
        return _along(self._places, self._knots, places)

    def date_ticks(self, points: float) -> dict[float, str]:
        """The labels that fit along a chart of this width."""
        opened = list(open_parts(self._shut, 0, self.end)) or [(0, self.end)]
        return _date_ticks(self._instance, opened, self.place, points / self.length)


def _along(given: Any, wanted: Any, x: Any) -> Any:
    """Straight lines between the knots, and a slope of 1 beyond them."""
    return np.interp(x, given, wanted) + x - np.clip(x, given[0], given[-1])


def _all_closed(instance: Instance, end: float) -> list[Period]:
    """The periods before `end` in which every machine is closed."""
    shut: list[Period] = [(0, end)] if instance.closed else []
    for periods in set(instance.closed or ()):
        opened = list(open_parts(periods, 0, end))
        shut = [part for period in shut for part in open_parts(opened, *period)]
    return shut


def _date_ticks(
    instance: Instance, opened: list[Period], place: Any, points: float
) -> dict[float, str]:
    """A tick where each day's work begins, and round hours between them, as far as there is room.

    `points` is the width of one unit of `place`.
    """
    assert instance.start_date is not None
    second = 1 / (unit_seconds(instance.unit, instance.time_unit) or 1)
    day, end = SECONDS["d"] * second, opened[-1][1]
    midnight = (datetime.combine(instance.start_date, time()) - instance.start_date).total_seconds()
    midnight *= second

    def first_open(moment: float) -> float:
        i = bisect.bisect_right(opened, moment, key=lambda period: period[1])
        return max(moment, opened[i][0]) if i < len(opened) else math.inf

    def date(moment: float) -> datetime:
        return date_after(instance.start_date or datetime.min, round(moment / second))

    ticks: dict[float, str] = {}
    taken: list[float] = []

    def add(moment: float, label: str, room: float) -> None:
        x = float(place(moment)) * points
        i = bisect.bisect(taken, x)
        if all(abs(x - other) >= room for other in taken[max(i - 1, 0) : i + 1]):
            taken.insert(i, x)
            ticks[moment] = label

    days = math.ceil((end - midnight) / day)
    for i in range(0, days, -(-days // _MOST_DAYS)):
        if (moment := first_open(midnight + i * day)) <= end:
            found = date(moment)
            above = found.year if days > 300 else f"{found:%H:%M}"
            add(moment, f"{above}\n{found:%a} {found.day} {found:%b}", _DAY_POINTS)
    steps = (minutes * 60 * second for minutes in _MINUTE_STEPS)
    if step := next((step for step in steps if step * points >= _HOUR_POINTS), None):
        for begin, stop in opened:
            for i in range(math.ceil((begin - midnight) / step), int((stop - midnight) / step) + 1):
                add(midnight + i * step, f"{date(midnight + i * step):%H:%M}", _HOUR_POINTS)
    return dict(sorted(ticks.items()))
