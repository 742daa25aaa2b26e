import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from gpu_pfsp import InputError
from gpu_pfsp.model.units import Unit, quantity


@pytest.mark.parametrize("value", [0.1, np.float32(0.1), " 0.10 ", "1e-1", Decimal("0.1")])
def test_a_number_is_the_decimal_that_it_prints_as(value):
    assert quantity(value) == (Fraction(1, 10), False)


@pytest.mark.parametrize(
    "value", ["1:30", "1:30:00", timedelta(minutes=90), np.timedelta64(90, "m")]
)
def test_durations_are_in_seconds(value):
    assert quantity(value) == (5400, True)


@pytest.mark.parametrize(
    "value",
    [True, None, float("nan"), float("inf"), "", "1_0", "1:60", "1e9999", np.timedelta64("NaT")],
)
def test_other_values_are_no_quantity(value):
    assert quantity(value) is None


@pytest.mark.parametrize(
    ("unit", "ticks", "text"),
    [
        (Unit(100), 305, "3.05"),
        (Unit(100), -50, "-0.5"),
        (Unit(100), 300, "3"),
        (Unit(1, "h:mm"), 1505, "25:05"),
        (Unit(10, "h:mm"), 905, "1:30:30"),
        (Unit(10, "h:mm:ss"), 36615, "1:01:01.5"),
    ],
)
def test_text(unit, ticks, text):
    assert unit.text(ticks) == text


@pytest.mark.parametrize("clock", ["", "h:mm", "h:mm:ss"])
def test_stored_values_read_back_exactly(clock):
    chance = random.Random(1)
    for _ in range(200):
        unit, ticks = (
            Unit(10 ** chance.randrange(12), clock),
            chance.getrandbits(chance.randint(1, 62)),
        )
        assert unit.parse(unit.stored(ticks)) == ticks


def test_a_duration_needs_a_clock():
    with pytest.raises(InputError, match="expected a number, not '1:30'"):
        Unit().parse("1:30")
