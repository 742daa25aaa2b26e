import itertools
import random
from datetime import datetime, time, timedelta

import pytest

from gpu_pfsp import InputError, Instance
from gpu_pfsp.formats.blocks.calendar import Shift, with_calendar
from gpu_pfsp.model.instance import replaced
from gpu_pfsp.model.problem import Problem
from tests.shops import random_shop

MONDAY = datetime(2027, 1, 4, 6)
EARLY = Shift(range(5), time(6), time(14))


def is_open(shifts, moment):
    def covers(shift):
        begun = moment - timedelta(hours=shift.start.hour)
        return begun.weekday() in shift.days and begun.hour < (
            (shift.end.hour - shift.start.hour) % 24 or 24
        )

    return not shifts or any(map(covers, shifts))


@pytest.mark.parametrize("seed", range(25))
def test_no_order_can_tell_the_calendar_from_an_endless_one(seed):
    draw = random.Random(seed)
    mix = draw.sample(["skips", "lags", "setups", "release"], seed % 4)
    zero = MONDAY + timedelta(hours=draw.randrange(168))
    instance = random_shop(seed, 4, 3, 9, constraints=mix).instance
    instance = replaced(instance, start_date=zero, time_unit="h")
    hours = [time(hour) for hour in range(24)]
    shifts = [
        [Shift(draw.sample(range(7), 5), *draw.choices(hours, k=2)) for _ in range(count)]
        for count in draw.choices([0, 1, 1, 2], k=3)
    ]
    shifts = [shifts[0]] * 3 if seed % 3 == 0 else shifts
    holiday = zero + timedelta(hours=-3), zero + timedelta(hours=30)
    short = with_calendar(instance, shifts, [[], [holiday], []])
    span = range(Problem(short).latest_end + 336)
    closed = [
        [[t, t + 1] for t in span if not is_open(s, zero + timedelta(hours=t))] for s in shifts
    ]
    closed[1].append([0, 30])
    for blocking in False, True:
        one, other = (
            Problem(x, blocking=blocking) for x in (short, replaced(short, closed=closed))
        )
        for order in itertools.permutations(range(4)):
            assert list(one.recursion.rows(order)) == list(other.recursion.rows(order))


def test_the_calendar_ends_soon_after_the_work():
    instance = Instance([[60] * 6] * 60, start_date=MONDAY, time_unit="min")  # 65 hours
    assert len(with_calendar(instance, [[EARLY]] * 6).closed[0]) == 8
    nights = [Shift(range(5), time(22), time(6))]
    assert len(with_calendar(instance, [[EARLY], nights] * 3).closed[0]) < 40


@pytest.mark.parametrize(
    ("times", "unit", "end", "expected"),
    [
        (9, "h", time(14, 30), ("h", 9, (8.5, 24))),
        (9, "h", time(14, 20), ("min", 540, (500, 1440))),
        (0.5, "d", time(14), ("min", 720, (480, 1440))),
        ("9:00", None, time(14, 20), (None, 540, (500, 1440))),
    ],
)
def test_the_unit_changes_only_if_it_cannot_hold_the_shifts(times, unit, end, expected):
    instance = Instance([[times]], start_date=MONDAY, time_unit=unit)
    found = with_calendar(instance, [[EARLY._replace(end=end)]])
    assert (found.time_unit, found.times[0, 0], found.closed[0][0]) == expected


def test_a_closure_is_kept_however_far_off():
    instance = Instance([[1]], start_date=MONDAY, time_unit="d")
    closure = MONDAY + timedelta(days=300), MONDAY + timedelta(days=302)
    assert with_calendar(instance, closures=[[closure]]).closed == (((300, 302),),)


def test_a_calendar_needs_a_start_and_an_end(monkeypatch):
    monkeypatch.setattr("gpu_pfsp.formats.blocks.calendar.MOST_PERIODS", 100)
    with pytest.raises(InputError, match="check the unit"):
        with_calendar(Instance([[10**9]], start_date=MONDAY, time_unit="h"), [[EARLY]])
    with pytest.raises(InputError, match="start date"):
        with_calendar(Instance([[1]]), [[EARLY]])
