"""The time axis of a Gantt chart: amounts or dates, with nights and weekends drawn short."""

import bisect
import functools
import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from gpu_pfsp.model.dates import SECONDS, date_after, unit_seconds
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.report.charts import label_amounts
from gpu_pfsp.report.times import unit_name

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


def lay_out_time(ax: Axes, instance: Instance, end: float) -> bool:
    """Set the axis from time zero to `end`. Says whether any closed time is drawn short."""
    end = end or 1
    if instance.start_date is None:
        ax.set_xlim(0, end * 1.005)
        name = unit_name(instance)
        label_amounts(ax.xaxis, f"Time ({name})" if name else "Time", instance.unit)
        return False
    shut = _all_closed(instance, end)
    knots = np.array([0, *(moment for period in shut for moment in period), end], float)
    widths = np.diff(knots)
    longest = widths[::2].sum() * min(_ONE_SHARE, _ALL_SHARE / max(len(shut), 1)) or math.inf
    shortened = bool((widths[1::2] > longest).any())
    widths[1::2] = np.minimum(widths[1::2], longest)
    places = np.concatenate([[0], widths.cumsum()])
    place = functools.partial(_along, knots, places)
    if shortened:
        ax.set_xscale("function", functions=(place, functools.partial(_along, places, knots)))
    ax.set_xlim(0, end + places[-1] * 0.005)
    points = 0.85 * ax.bbox.width / ax.get_position().width * 72 / ax.figure.dpi / places[-1]
    ticks = _date_ticks(instance, list(open_parts(shut, 0, end)) or [(0, end)], place, points)
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.xaxis.set_minor_locator(NullLocator())
    return shortened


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
