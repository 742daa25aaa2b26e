"""Rates, times for a piece or an order, and rounding."""

import random
from fractions import Fraction

import pytest

from gpu_pfsp import evaluate
from tests.formats.forms import lines, workbook


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Cut (pcs/h),Bend (pcs/h)", "40,50", {}),
        ("Sägen [Stk./Std.],Biegen Stück pro Stunde", "40,50", {}),
        ("cut_units_per_hour,Bend UPH", "40,50", {}),
        ("Cut/h,Bend (kg/h)", "40,50", {}),
        ("Cut,Bend\n,pcs,pcs/h,pcs/h", "40,50", {}),
        ("Cut,Bend", "40 pcs/h,50 pcs/h", {}),
        ("Cut,Bend", "40,50", {"unit": "h"}),
        ("Cut (pcs/h),Bend (h/order)", "40,4", {}),
        ("Cut (pcs/h),Bend (h/pc)", "40,0.02", {}),
    ],
)
def test_a_rate_divides_the_quantity_and_is_never_taken_for_a_time(
    opened, refusal, header, row, options
):
    text = f"Order,Qty,{header}\nA,200,{row}\n"
    reading = opened(text, times="rate", **options)
    shop = reading.instance
    assert (shop.times.tolist(), shop.time_unit, reading.warnings) == ([[5, 4]], "h", ())
    assert not any("/" in name for name in shop.machine_names)
    for times in () if options else (None, "per-piece", "per-order"):
        assert "give --times rate" in refusal(text, times=times)


def test_a_row_for_each_operation_may_have_its_own_unit(opened):
    text = "Job,Qty,Machine,Time,Unit\nA,90,Cut,60,pcs/h\nA,90,Bend,2,min/pc\nA,90,Bake,1,h/lot\n"
    assert opened(text, times="rate").instance.times.tolist() == [[90, 180, 60]]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Job,Qty,Cut (pcs/h),Oven (min)\nA,5,40,30\n", {"times": "rate"}, "stands beside rates"),
        ("Job,Qty,Cut\nA,5,0\nB,5,3\n", {"times": "rate"}, "never ends"),
        ("Job,Qty,Cut\nA,5,3 min\n", {"times": "rate"}, "expected a rate"),
        ("Job,Cut (pcs/h)\nA,5\n", {"times": "rate"}, "--column quantity=HEADING"),
        ("Job,Cut\nA,5.5\n", {"round": "min"}, "give --unit"),
    ],
)
def test_refusals(refusal, text, options, expected):
    assert expected in refusal(text, **options)


def test_a_heading_that_contradicts_the_option_is_named(opened):
    text = "Job,Qty,Cut (min/pc),Oven (min/batch)\nA,5,4,30\n"
    assert opened(text, times="per-piece").instance.times.tolist() == [[20, 30]]
    assert "--times per-piece" in opened(text, times="per-order").warnings[0]


def test_amounts_in_a_number_format_keep_their_roles(opened):
    text = "Job;Qty;Weight;Price;Cut\nA;5 kg;50%;€3.5;4\nB;2 kg;100%;€2;3\n"
    reading = opened(text, times="per-piece")
    assert (reading.instance.times.tolist(), reading.instance.weights) == ([[20], [6]], (0.5, 1))
    assert reading.warnings == ()


def test_the_product_of_a_formula_and_a_quantity_is_exact_where_it_can_be(opened):
    rows = [["Job", "Qty", "Cut (min)"], ["A", 60, 1825 / 60], ["B", 3, 1 / 3], ["C", 1, 0.1 + 0.2]]
    for data in workbook(Plan=rows), lines(rows, ","):
        reading = opened(data, times="per-piece")
        assert (reading.instance.times.tolist(), reading.warnings) == ([[1825], [1], [0.3]], ())


@pytest.mark.parametrize("unit", ["h", "min", "s", None])
@pytest.mark.parametrize("formula", [lambda x: x / 7, lambda x: x**0.5])
def test_no_formula_blocks_an_objective(opened, unit, formula):
    chance = random.Random(1)
    rows = [[formula(chance.randint(20, 900)) for _ in range(4)] for _ in range(30)]
    table = [["Job", "Cut", "Weld", "Due", "Weight"], *([f"J{j}", *r] for j, r in enumerate(rows))]
    reading = opened(workbook(Plan=table), unit=unit)
    shop = reading.instance
    assert "rounded" in " ".join(reading.warnings)
    seconds = {"h": 3600, "min": 60, "s": 1, None: 1}
    times = shop.times * seconds[shop.time_unit] / seconds[unit]
    error = 0.5 / seconds[unit] if unit else 1e-6
    assert times.tolist() == [pytest.approx(row[:2], abs=error) for row in rows]
    for objective in "makespan", "flowtime", "tardiness", "lateness":
        value = evaluate(shop, range(30), objective=objective).objective
        assert 10**9 % Fraction(str(value)).denominator == 0


def test_round_is_for_durations_and_says_what_it_loses(opened):
    text = "Job,Qty,Cut (h),Weld (h),Due (h)\nA,3,0.11,0.5,1.255\nB,1,0.004,2.508,7\n"
    minutes = opened(text, times="per-piece", round="min")
    shop = minutes.instance
    assert (shop.times.tolist(), shop.time_unit) == ([[20, 90], [0, 150]], "min")
    assert (shop.due, shop.machine_names) == ((75.3, 420), ("Cut", "Weld"))
    assert "makes 1 of the machines' times 0" in minutes.warnings[0]
    assert opened(text, times="per-piece", round="h").instance.times.tolist() == [[0, 2], [0, 3]]
    assert opened(text, times="per-piece").instance.times[1].tolist() == [0.004, 2.508]
