from datetime import date, datetime, time, timedelta

import pytest

from tests.formats.forms import named, workbook

TIMES = [[45, 70, 30], [20, 35, 50]]


def test_several_sheets_of_data_are_listed_and_picked(opened, refusal):
    data = workbook(Notes=[["Read me"]], May=named(TIMES), June=named(TIMES[::-1]))
    assert refusal(data).endswith("--pick: 1 'Notes', 2 'May', 3 'June'")
    assert opened(data, pick="may").instance.times.tolist() == TIMES
    assert opened(data, pick=3).instance.times.tolist() == TIMES[::-1]


def test_a_sheet_of_notes_needs_no_pick_but_its_numbers_are_reported(opened):
    reading = opened(workbook(Notes=[["Version", 2]], Empty=[], Plan=named(TIMES)))
    assert reading.instance.times.tolist() == TIMES
    assert "'Notes'" in reading.warnings[0]


def test_a_slip_in_the_main_sheet_does_not_select_another(refusal):
    spoilt = named([[45, "?", 30], *TIMES])
    assert "--pick" in refusal(workbook(Plan=spoilt, Other=[[1, 5], [7, 4]]))
    assert refusal(workbook(Plan=spoilt)).startswith("sheet 'Plan': row 2, column C: expected")


def test_numbers_are_those_that_the_spreadsheet_shows(opened):
    reading = opened(workbook(Plan=[[0.1 + 0.7, 1.234, 1e-7, "2,5"]]))
    assert (reading.instance.times.tolist(), reading.warnings) == ([[0.8, 1.234, 1e-7, 2.5]], ())


def test_durations(opened):
    row = [time(1, 30), timedelta(hours=26), datetime(1900, 1, 1, 6), "0:05"]
    instance = opened(workbook(Plan=[row])).instance
    assert (instance.times.tolist(), instance.unit.clock) == ([[90, 1560, 1800, 5]], "h:mm")


@pytest.mark.parametrize(
    ("cell", "expected"),
    [(date(2024, 5, 1), "found the date"), (True, "found 'True'"), ("=B2*2", "has no value")],
)
def test_a_due_date_that_is_no_number_is_refused(refusal, cell, expected):
    message = refusal(workbook(Plan=[["Job", "Cut", "Due"], ["A", 5, cell]]))
    assert "row 2, column C" in message
    assert expected in message


def test_a_sheet_of_words_is_reported_if_it_bears_on_the_orders(opened):
    reading = opened(workbook(Plan=named(TIMES), Help=[["Cut", ""], ["Read", "me"]]))
    assert (reading.warnings, reading.details[-1]) == ((), "Sheets not read: Help")
    rules = [["First", "Then"], ["Door", "Frame"]]
    assert "left out 'Rules'" in opened(workbook(Plan=named(TIMES), Rules=rules)).warnings[0]
