import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from tests.formats.forms import named, workbook

TIMES = [[45, 70, 30], [20, 35, 50]]


def repacked(data, old, new):
    """The workbook with a change to its first sheet's XML."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in part
                part = part.replace(old, new)
            target.writestr(name, part)
    return stream.getvalue()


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


def test_a_formula_stands_for_its_saved_value(opened):
    data = workbook(Plan=[["Job", "Cut", "Due"], ["A", 5, "=B2*2"]])
    assert opened(repacked(data, b"<v />", b"<v>10</v>")).instance.due == (10,)
    assert opened(repacked(data, b'r="C2"', b'r="C2" t="str"')).instance.due == (None,)


def test_a_wrong_used_range_loses_no_cells(opened):
    data = repacked(workbook(Plan=named(TIMES)), b'ref="A1:D3"', b'ref="A1:C2"')
    assert opened(data).instance.times.tolist() == TIMES


def test_damaged_and_foreign_archives(refusal):
    data = workbook(Plan=named(TIMES))
    assert "not a readable XLSX" in refusal(data[:-40])
    assert "not a readable XLSX" in refusal(repacked(data, b"</sheetData>", b"<row><c"))
    assert "no XLSX workbook" in refusal(data.replace(b"xl/workbook.xml", b"xl/somebook.xml"))


def test_the_unpacked_size_is_checked_before_unpacking(refusal):
    data = bytearray(workbook(Plan=named(TIMES)))
    size = data.index(b"PK\x01\x02") + 24
    data[size : size + 4] = (2**30).to_bytes(4, "little")
    assert "bytes when unpacked" in refusal(data)
