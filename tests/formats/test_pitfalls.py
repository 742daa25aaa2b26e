"""Sheets that invite a wrong reading. Each is read as it is meant, or the doubt is named."""

import re
import shlex
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import pytest

from gpu_pfsp import InputError, evaluate
from gpu_pfsp.cli import main
from gpu_pfsp.formats import load

SHEETS = Path(__file__).parent / "pitfalls"
START = "--start-date 2027-01-11T06:00"
OPTION = re.compile(
    r"""(?<!such as )--(?:skip-hidden|(?:column|where|machines|skip-row|times|start-date) """
    r"""(?:"[^"]+"|'[^']+'|per-piece|per-order|rate|(?:[^\s,;]|,(?=\S))*[A-Z=](?:[^\s,;]|,(?=\S))*))"""
)


def keywords(line):
    options, words = {}, iter(shlex.split(line))
    for word in words:
        key = word[2:].replace("-", "_")
        if key in ("column", "where", "skip_row"):
            options.setdefault(key, []).append(next(words))
        else:
            options[key] = key == "skip_hidden" or next(words)
    return options


def optimum(instance):
    objective = "makespan" if instance.due is None else "tardiness"
    orders = permutations(range(instance.jobs))
    values = (evaluate(instance, order, objective=objective).objective for order in orders)
    return min(value for value in values if value is not None)


class Outcome(NamedTuple):
    instance: object
    messages: list


def outcome(path, line):
    try:
        reading = load(path, **keywords(line))
    except InputError as error:
        return Outcome(None, [*error.problems, *error.warnings])
    return Outcome(reading.instance, list(reading.warnings))


@pytest.mark.parametrize(
    ("name", "line", "value"),
    [
        ("merged_due.xlsx", START, 140),
        ("merged_time.xlsx", "", 16),
        ("unit_by_format.xlsx", f"{START} --machines Print,Dry,Cut", 1145),
        ("hours_in_1904.xlsx", "", 2250),
        ("very_hidden_sheet.xlsx", "", 17),
        ("filtered_rows.xlsx", "--skip-hidden", 110),
        ("filtered_rows.xlsx", "--where status=OPEN", 110),
        ("filtered_subtotal.xlsx", "--skip-hidden", 110),
        ("filtered_subtotal.xlsx", "--where Status=open", 110),
        ("families_a_b_c.csv", "", 30),
        ("sheet_name_vs_title.xlsx", "", 135),
        ("completed_ops.csv", "--where Status=Open", 80),
        ("orders_and_routings.xlsx", "--times per-piece", 155),
        ("rates.csv", "--times rate", 14),
        ("predecessor.csv", "", 20),
        ("start_row.csv", "", 95),
    ],
)
def test_values_without_a_doubt(name, line, value):
    instance, messages = outcome(SHEETS / name, line)
    assert (messages, optimum(instance)) == ([], value)


def test_names_and_what_was_understood():
    assert load(SHEETS / "zeros_by_format.xlsx").instance.job_names[0] == "004711"
    assert load(SHEETS / "job_names.csv").instance.job_names == ("1", "2", "3")
    assert load(SHEETS / "part_numbers.csv").warnings == ()
    assert "fixes the order alone" in " ".join(load(SHEETS / "predecessor.csv").details)
    assert not load(SHEETS / "sheet_name_vs_title.xlsx").instance.setups[1].any()


def test_times_from_formulas_serve_every_objective():
    reading = load(SHEETS / "formula_times.xlsx", **keywords(START))
    assert (reading.instance.times[0].tolist(), reading.instance.time_unit) == ([1000, 1800], "s")
    assert "rounded to whole seconds" in reading.warnings[0]
    assert evaluate(reading.instance, range(40), objective="tardiness").feasible


@pytest.mark.parametrize(
    ("name", "line", "said"),
    [
        ("uncalculated_formula.xlsx", "", ["row 3, column C", "never calculated"]),
        ("filtered_rows.xlsx", "", ["rows 3, 5", "--skip-hidden"]),
        ("filtered_subtotal.xlsx", "", ["'cancelled'", "--where Status=open "]),
        ("short_friday.csv", START, ["row 9", "Fri 08:00-12:00", "adds nothing"]),
        ("completed_ops.csv", "", ["'Complete'", "--where Status=Open"]),
        ("one_bad_cell.xlsx", "--times per-piece", ["'routings'", "B4", "'1, 2'"]),
        ("rates.csv", "", ["'Cut (pcs/h)'", "--times rate"]),
        ("rates.csv", "--times per-piece", ["'Cut (pcs/h)'", "--times rate"]),
        ("rates_by_operation.csv", "--column job=article", ["pieces_per_hour", "--times rate"]),
        ("efficiency.csv", "", ["'Efficiency'", "--column"]),
        ("transfer_batch.csv", "--times per-piece", ["'Transfer batch'", "--machines Cut,Drill"]),
        ("oven_temperature.csv", "", ["'T° four'", "--column"]),
        ("two_presses.csv", "", ["'Press 2'", "alternative", "--machines"]),
        ("sum_column_blamed.csv", "", ["leaves out", "'Auflage'", "--machines Druck,Schneiden"]),
        ("station_numbers.csv", "", ["operation", "--column time=TargetWork"]),
    ],
)
def test_the_doubt_is_named(name, line, said):
    messages = outcome(SHEETS / name, line).messages
    assert any(all(part in message for part in said) for message in messages), messages


def test_deadlines_that_conflict_lead_to_due_dates(capsys):
    line = ["solve", str(SHEETS / "deadline_word.csv"), *START.split(), "--backend", "cpu"]
    assert main(line) == 0
    out, err = capsys.readouterr()
    assert "the deadlines of A1 and A2" in out
    advice = re.search("give (--column due=Deadline .*)\\.", err)[1]
    assert main([*line, *advice.split()]) == 0
    assert "Status     optimal" in capsys.readouterr().out


# For each sheet, what it is meant to give. Where a hint offers a choice and the user's answer
# changes the meaning, the value that belongs to that answer stands under its option.
MEANT = {
    "pitfalls/completed_ops.csv": {"": 80, "note=Status": 200},
    "pitfalls/efficiency.csv": {"": 110},
    "pitfalls/filtered_rows.xlsx": {"": 110},
    "pitfalls/filtered_subtotal.xlsx": {"": 110},
    "pitfalls/job_names.csv": {"": 164, "per-piece": 10_628},
    "pitfalls/orders_and_routings.xlsx": {"": 155, "per-order": 11},
    "pitfalls/oven_temperature.csv": {"": 147, "due=Cuisson": 42, "Pétrissage,Emballage": 64},
    "pitfalls/rates.csv": {"": 14},
    "pitfalls/station_numbers.csv": {"": 120, "time=TargetPrep": 25},
    "pitfalls/sum_column_blamed.csv": {"": 149},
    "pitfalls/transfer_batch.csv": {"": 600, "per-order": 8},
    "pitfalls/two_presses.csv": {"": 240},
    "pitfalls/unit_by_format.xlsx": {"": 1145, "lag=Dry": 462, "Print,Cut": 150},
    "planner/capacity_row.csv": {"": 215},
    "planner/days_left.csv": {"": 215},
    "planner/lot_size_and_week.csv": {"": 215.5, "per-piece": 33_700},
    "planner/machine_count_row.csv": {"": 215},
    "planner/quantity.csv": {"": 190, "per-order": 80},
    "planner/rush_flag.csv": {"": 215},
    "planner/setup_row.csv": {"": 215},
    "planner/weekday_subtotals.csv": {"": 235},
    "planner/weight_in_kg.csv": {"": 30, "weight=": 5075},
}
FIXTURES = [
    f"{path.parent.name}/{path.name}"
    for folder in (SHEETS, SHEETS.parent / "planner")
    for path in sorted(folder.iterdir())
]


@pytest.mark.parametrize("name", FIXTURES)
def test_every_hint_ends_at_the_right_reading_or_at_another_message(name):
    waiting, seen = [frozenset()], set()
    while waiting:
        if (given := waiting.pop()) in seen:
            continue
        seen.add(given)
        line = " ".join(sorted(given))
        instance, messages = outcome(SHEETS.parent / name, line)
        messages = [message for message in messages if "UTF-8" not in message]
        hints = {hint for hint in OPTION.findall(" ".join(messages)) if "HEADING" not in hint}
        waiting += [given | {hint} for hint in hints if len(given) < 3]
        if given and not messages:
            answers = {"": None} | MEANT.get(name, {})
            meant = [value for key, value in answers.items() if key in line][-1]
            assert optimum(instance) == meant, line
    assert len(seen) > 1 or name not in MEANT
