"""Turn weekly shifts and dated closures into an instance's `closed` periods."""

import math
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.closed import OpenTime, Period, merged
from gpu_pfsp.model.dates import SECONDS, seconds_in, unit_seconds
from gpu_pfsp.model.fields.limits import MOST_PERIODS
from gpu_pfsp.model.fields.numbers import AXES, NEVER
from gpu_pfsp.model.instance import Instance, replaced, twin_of, with_ticks
from gpu_pfsp.model.ticks import Ticks, exact_sum
from gpu_pfsp.model.units import MOST_DECIMALS, Unit

_DAY, _WEEK = timedelta(days=1), timedelta(weeks=1)
_TIME_FIELDS = [field for field in AXES if field not in ("weights", "closed")]


class Shift(NamedTuple):
    """Open on each of `days` (Monday is 0). An `end` not after `start` is on the next day."""

    days: Collection[int]
    start: time
    end: time


def with_calendar(
    instance: Instance,
    shifts: Sequence[Sequence[Shift]] | None = None,
    closures: Sequence[Sequence[tuple[datetime, datetime]]] | None = None,
    until: int = 0,
) -> Instance:
    """The instance with machine k closed outside `shifts[k]`, and during `closures[k]`.

    A machine without shifts is open all week. The weeks are repeated until the earliest schedule of
    every order has ended, even if it began at the tick `until`. Where the instance's unit cannot
    hold the calendar exactly (06:20 is no decimal number of hours), the new instance counts
    minutes.
    """
    zero, seconds = instance.start_date, unit_seconds(instance.unit, instance.time_unit)
    if zero is None or seconds is None:
        raise InputError("shifts and closed days need a start date (--start-date)")
    none: list[Sequence[Any]] = [()] * instance.machines
    weeks = [_first_week(each, zero) for each in shifts or none]
    dated = [[_closure(begin, end, zero) for begin, end in each] for each in closures or none]
    moments = {moment for each in (*weeks, *dated) for pair in each for moment in pair}
    if not moments:
        return instance

    # Count in a grain that holds the instance's ticks and every moment of the calendar.
    tick = Fraction(seconds, instance.unit.scale)
    per_second = math.lcm(tick.denominator, *(seconds_in(moment).denominator for moment in moments))

    def grains(periods: Iterable[tuple[timedelta, timedelta]]) -> list[Period]:
        return [
            (int(seconds_in(a) * per_second), int(seconds_in(b) * per_second)) for a, b in periods
        ]

    week, per_tick = int(seconds_in(_WEEK)) * per_second, int(tick * per_second)
    weekly = [_gaps(merged(grains(each)), week) if each else [] for each in weeks]
    fixed = [grains(each) for each in dated]
    for periods, given in zip(fixed, instance.ticks.closed or (), strict=False):
        periods += [(begin * per_tick, end * per_tick) for begin, end in given.tolist()]
    closed = _repeated(weekly, fixed, week, _LongestChain(instance.ticks, per_tick, until))
    pattern = tuple(tuple((tuple(days), *times) for days, *times in each) for each in shifts or ())
    return twin_of(_with_closed(instance, closed, per_second, seconds), _shifts=pattern)


def with_shifts_until(instance: Instance, until: int) -> Instance:
    """The instance with the weekly shifts that it was read with laid out past this tick."""
    shifts = [[Shift(*shift) for shift in each] for each in instance._shifts]
    return with_calendar(instance, shifts, until=until) if shifts else instance


def released_at(instance: Instance, releases: Sequence[Fraction | float]) -> Instance:
    """The instance with other releases, in the user's units, and shifts that reach far enough."""
    ticks = [instance.unit.parse(each) for each in releases]
    if all(each.denominator == 1 and 0 <= each < NEVER for each in ticks):
        released = with_ticks(instance, release=np.array(list(map(int, ticks)), np.int64))
    else:
        released = replaced(instance, release=releases)
    return with_shifts_until(released, 0)


def _closure(begin: datetime, end: datetime, zero: datetime) -> tuple[timedelta, timedelta]:
    if end < begin:
        raise InputError(f"a closed period ends at {end}, before it begins at {begin}")
    return begin - zero, end - zero


def _first_week(shifts: Iterable[Shift], zero: datetime) -> list[tuple[timedelta, timedelta]]:
    """The shifts that begin from the day before time zero to a week after it."""
    found = []
    for shift in shifts:
        for day in (zero.date() + i * _DAY for i in range(-1, 8)):
            if day.weekday() in shift.days:
                begin = datetime.combine(day, shift.start)
                end = datetime.combine(day + _DAY * (shift.end <= shift.start), shift.end)
                found.append((begin - zero, end - zero))
    return found


def _gaps(periods: Sequence[Period], week: int) -> list[Period]:
    edges = [0, *(min(edge, week) for period in periods for edge in period), week]
    return merged(zip(edges[::2], edges[1::2], strict=True))


class _LongestChain:
    """The most that a chain of operations, each waiting for the last, can hold in any order.

    It changes job at most n - 1 times, with a set-up each. It moves on at most m - 1 machines,
    and as many more as blocking takes it back: one for each job, and one for each skip.
    """

    def __init__(self, ticks: Ticks, per_tick: int, until: int) -> None:
        jobs, machines = ticks.times.shape
        skips = 0 if ticks.skips is None else int(ticks.skips.sum())
        self.links = min(jobs + machines - 1 + skips, jobs * machines - skips)
        self.first = max(until, 0 if ticks.release is None else int(ticks.release.max())) * per_tick
        parts = [
            np.sort(x, axis=None)[-self.links :] for x in (ticks.times, ticks.lags) if x is not None
        ]
        self.lag = 0 if ticks.lags is None else int(ticks.lags.max()) * per_tick
        self.longest = [int(time) * per_tick for time in ticks.times.max(axis=0)]
        if ticks.setups is not None:
            parts.append(ticks.setups.max(axis=(0, 1)))
            setups = [int(time) * per_tick for time in ticks.setups.max(axis=(1, 2))]
            self.longest = list(map(max, self.longest, setups))
            self.links += jobs
        if ticks.first_setups is not None:
            parts.append(ticks.first_setups.max(keepdims=True))
            self.longest = [max(each, int(parts[-1].max()) * per_tick) for each in self.longest]
            self.links += 1
        self.work = sum(map(exact_sum, parts)) * per_tick

    def end(self, closed: Sequence[Sequence[Period]]) -> int:
        """A moment by which every such chain has ended: the lesser of two bounds."""
        together = OpenTime(merged(period for periods in set(closed) for period in periods))
        bound = together.first_open(together.finish(self.first, self.work))
        # Where machines are seldom open together, take the slowest machine at every link.
        slowest = dict(sorted(zip(closed, self.longest, strict=True)))
        calendars = [(OpenTime(periods), work) for periods, work in slowest.items()]
        clock = self.first
        for _ in range(self.links):
            clock = self.lag + max(c.first_open(c.finish(clock, work)) for c, work in calendars)
            if clock >= bound:
                return bound
        return clock


def _repeated(
    weekly: list[list[Period]], fixed: list[list[Period]], week: int, chain: _LongestChain
) -> list[list[Period]]:
    """Each machine's dated closures, and its weeks as far as the longest chain reaches."""
    weeks = 1
    while True:
        if weeks * sum(map(len, weekly)) > MOST_PERIODS:
            raise InputError(
                f"the work could take over {weeks // 2:,} weeks of these shifts, or "
                f"{MOST_PERIODS // 2:,} closed periods: check the unit of the times"
            )
        closed = [
            tuple(merged([(a + i * week, b + i * week) for i in range(weeks) for a, b in w] + f))
            for w, f in zip(weekly, fixed, strict=True)
        ]
        end = chain.end(closed)
        if end < weeks * week or not any(weekly):
            needed = ([period for period in periods if period[0] <= end] for periods in closed)
            return [merged(periods + f) for periods, f in zip(needed, fixed, strict=True)]
        weeks *= 2


def _with_closed(
    instance: Instance, closed: list[list[Period]], per_second: int, seconds: int
) -> Instance:
    def spelt(convert: Any) -> list[list[list[Any]]]:
        return [[[convert(moment) for moment in period] for period in each] for each in closed]

    if instance.unit.clock:
        exact = Unit(10**MOST_DECIMALS, "h:mm:ss")
        return replaced(instance, closed=spelt(lambda x: exact.text(x * exact.scale // per_second)))
    grain = math.gcd(*(moment for each in closed for period in each for moment in period))
    name = next(
        name
        for name in (instance.time_unit or "", "min", "s")
        if SECONDS[name] <= seconds
        and grain * 10**MOST_DECIMALS % (per_second * SECONDS[name]) == 0
    )
    changes = {"closed": spelt(lambda x: Fraction(x, per_second * SECONDS[name]))}
    if name != instance.time_unit:
        data, factor = instance.to_dict(), seconds // SECONDS[name]
        changes |= {key: _scaled(data[key], factor) for key in _TIME_FIELDS if key in data}
    return replaced(instance, time_unit=name, **changes)


def _scaled(data: Any, factor: int) -> Any:
    if isinstance(data, list):
        return [_scaled(entry, factor) for entry in data]
    return None if data is None else Fraction(str(data)) * factor
