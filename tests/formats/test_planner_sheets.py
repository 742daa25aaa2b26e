"""Sheets as planners type them. Each value is the least over all orders."""

from itertools import permutations
from pathlib import Path

import pytest

from gpu_pfsp import InputError, evaluate
from gpu_pfsp.formats import load

SHEETS = Path(__file__).parent / "planner"
START = {"start_date": "2027-01-04 06:00"}
WEEK = {"times": "per-piece", "shifts": "Mon-Fri 06:00-14:00", **START}


def optimum(instance):
    objective = "makespan" if instance.due is None else "tardiness"
    orders = permutations(range(instance.jobs))
    values = (evaluate(instance, order, objective=objective).objective for order in orders)
    return min(value for value in values if value is not None)


@pytest.mark.parametrize(
    ("name", "options", "value"),
    [
        ("capacity_row.csv", {"skip_row": "Capacity"}, 215),
        ("changeovers_below.csv", {}, 135),
        ("changeovers_by_family.xlsx", {}, 145),
        ("days_left.csv", {"machines": "Saw,Drill,Paint"}, 215),
        ("drying.csv", {}, 165),
        ("due_as_clock_time.xlsx", {"start_date": "2027-01-04 08:00"}, 95),
        ("due_as_yyyymmdd.csv", {"start_date": "2027-01-04 22:00", "unit": "min"}, 20),
        ("hours_and_minutes.csv", {}, 300),
        ("longest_wait.csv", {}, 110),
        ("lot_size_and_week.csv", {"machines": "Sägen,Bohren,Lackieren"}, 215.5),
        ("machine_count_row.csv", {"skip_row": "No. of machines"}, 215),
        ("order_number_and_product.csv", {}, 190),
        ("predecessor.csv", {}, 145),
        ("quantity.csv", {"times": "per-piece"}, 190),
        ("quantity.csv", {"times": "per-order"}, 80),
        ("routing_export.csv", {}, 195),
        ("routing_with_skip.csv", {}, 215),
        ("rush_flag.csv", {"column": "note=Rush"}, 215),
        ("setup_row.csv", {"skip_row": "Setup"}, 215),
        ("skipped_stations.csv", {}, 190),
        ("units_in_cells.csv", {}, 215),
        ("weekday_subtotals.csv", {"skip_row": ["Monday", "Tuesday"]}, 235),
        ("weight_in_kg.csv", {"column": {"note": "Weight (kg)"}}, 30),
        ("whole_week.xlsx", WEEK, 14_140),
    ],
)
def test_values_without_a_doubt(name, options, value):
    reading = load(SHEETS / name, **options)
    assert optimum(reading.instance) == value
    assert [warning for warning in reading.warnings if "UTF-8" not in warning] == []
    assert len(set(reading.instance.job_names)) == reading.instance.jobs


@pytest.mark.parametrize(
    ("name", "named", "option"),
    [
        ("capacity_row.csv", "'Capacity'", "--skip-row Capacity"),
        ("days_left.csv", "'Days left'", "--machines"),
        ("due_as_clock_time.xlsx", "'Due'", "--start-date"),
        ("due_as_yyyymmdd.csv", "'Due date'", "--start-date"),
        ("lot_size_and_week.csv", "'Losgröße'", "--machines"),
        ("lot_size_and_week.csv", "'KW'", "--machines"),
        ("machine_count_row.csv", "'No. of machines'", "--skip-row"),
        ("parallel_machines.csv", "'Pack (3 machines)'", "a stage has one machine"),
        ("quantity.csv", "'Qty'", "--times"),
        ("rush_flag.csv", "'Rush'", "--machines"),
        ("setup_row.csv", "'Setup'", "--skip-row Setup"),
        ("weekday_subtotals.csv", "'Monday'", "--skip-row Monday"),
        ("weight_in_kg.csv", "'Weight (kg)'", "--column"),
    ],
)
def test_without_options_the_doubt_is_named(name, named, option):
    try:
        messages = load(SHEETS / name).warnings
    except InputError as error:
        messages = [str(error)]
    assert any(named in message and option in message for message in messages)


def test_a_setup_is_the_jobs_own_whatever_came_before():
    instance = load(SHEETS / "setup_and_run.xlsx").instance
    assert instance.machine_names == ("Saw", "Drill", "Paint")
    assert instance.times.tolist() == [[45, 70, 30], [20, 35, 50], [60, 55, 25]]
    assert instance.setups.tolist() == [
        [own] * 3 for own in ([5, 5, 8], [10, 10, 12], [15, 20, 15])
    ]


def test_what_was_understood_goes_with_the_instance():
    instance = load(SHEETS / "whole_week.xlsx", **WEEK).instance
    assert {
        "Machines: Saw, Drill, Paint",
        "Jobs: Order no.",
        "Due dates: Due date, 2027-01-05 24:00 to 2027-01-08 24:00",
        "Quantities: Qty, times are per piece",
        "Families: Family",
        "Notes: Customer, Notes",
        "Skips: 1 operation without a time",
    } < set(instance.reading)
    assert instance.notes["Notes"] == ("rush", "", "", "call first")
    assert load(SHEETS / "rush_flag.csv").instance.reading[-1].startswith("warning: 'Rush'")
