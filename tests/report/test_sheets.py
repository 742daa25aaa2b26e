import csv
from datetime import datetime, timedelta

import openpyxl
import pandas
import pytest

from gpu_pfsp import InputError
from gpu_pfsp.report import save, tables
from gpu_pfsp.report.workbook import long_sheet
from tests.report.examples import AWKWARD_NAMES, dated, example, in_hours, without_schedule


def csv_rows(result, folder):
    result.save(folder / "plan.csv")
    return list(csv.reader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))


def workbook(result, folder):
    result.save(folder / "plan.XLSX")
    return openpyxl.load_workbook(folder / "plan.XLSX")


def test_csv_has_a_row_for_each_operation(tmp_path):
    rows = csv_rows(example(machine_names=["Cut", "Weld"]), tmp_path)
    assert rows[0] == ["position", "job", "job_name", "machine", "machine_name", "start", "end"]
    assert rows[1] == ["1", "2", "J2", "1", "Cut", "0", "1"]
    assert rows[6:] == [["3", "1", "J1", "2", "Weld", "7", "9"]]


def test_blocking_and_set_ups_add_their_columns(tmp_path):
    rows = csv_rows(example(blocking=True, setups=[[[1] * 3] * 3] * 2), tmp_path)
    assert [rows[0][5:], rows[3][5:]] == [["start", "end", "leave", "setup"], ["2", "4", "6", "1"]]


def test_times_are_written_as_the_input_wrote_them(tmp_path):
    decimals = example(times=[[0.3, 0.2], [0.1, 0.4], [0.2, 0.2]])
    assert csv_rows(decimals, tmp_path)[3][5:] == ["0.1", "0.3"]
    assert csv_rows(in_hours(), tmp_path)[-1][5:] == ["7:00", "9:00"]
    end = workbook(in_hours(), tmp_path)["Schedule"]["G7"]
    assert (end.value, end.number_format) == (timedelta(hours=9), "[h]:mm")


def test_the_workbook_has_operations_jobs_and_a_summary(tmp_path):
    book = workbook(example(due=[8, None, 7]), tmp_path)
    assert list(book["Schedule"].values)[-1] == (3, 1, "J1", 2, "M2", 7, 9)
    assert list(book["Jobs"].values) == [
        ("position", "job", "job_name", "start", "end", "due", "late_by"),
        (1, 2, "J2", 0, 5, None, 0),
        (2, 3, "J3", 1, 7, 7, 0),
        (3, 1, "J1", 3, 9, 8, 1),
    ]
    assert dict(book["Summary"].values)["Makespan"] == "9"


def test_a_name_never_becomes_a_formula(tmp_path):
    result = example(job_names=AWKWARD_NAMES[::-1], machine_names=[" @x", "a\x07"])
    rows = csv_rows(result, tmp_path)
    assert (rows[3][2], rows[3][4], rows[4][4]) == ("'=1+1", "' @x", r"a\x07")
    cells = [cell for sheet in workbook(result, tmp_path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert set(AWKWARD_NAMES) <= {cell.value for cell in cells}


def test_only_a_csv_file_beyond_ascii_has_the_mark_that_excel_needs(tmp_path):
    for name, start in ("Weld", b"position"), ("Schweißen", b"\xef\xbb\xbfposition"):
        example(machine_names=["Cut", name]).save(tmp_path / "plan.csv")
        assert (tmp_path / "plan.csv").read_bytes().startswith(start)


def test_without_a_schedule_a_sheet_is_its_header(tmp_path):
    assert len(csv_rows(without_schedule(), tmp_path)) == 1
    book = workbook(without_schedule(), tmp_path)
    assert (book["Jobs"].max_row, book["Summary"]["B1"].value[:10]) == (1, "infeasible")


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.json, \.csv"):
        example().save(tmp_path / "plan.txt")


def test_a_dated_csv_file_adds_dates_and_notes_to_the_numbers(tmp_path):
    rows = csv_rows(dated(), tmp_path)
    assert rows[0][5:] == [
        "start",
        "end",
        "setup",
        "start_at",
        "end_at",
        "Customer",
        "start (input)",
    ]
    assert [row[:3] for row in rows[1:3]] == [["1", "2", "008"], ["2", "3", "009"]]
    assert rows[-1][5:] == [
        "49",
        "51",
        "0",
        "2027-01-06 07:00:00",
        "2027-01-06 09:00:00",
        "'=Alpha",
        "1",
    ]


def test_a_dated_workbook_has_real_dates_notes_as_text_and_late_jobs_in_colour(tmp_path):
    book = workbook(dated(), tmp_path)
    _, first, _, last = book["Jobs"]
    assert [cell.value for cell in last] == [
        *(3, 1, "007", datetime(2027, 1, 5, 7), datetime(2027, 1, 6, 9)),
        *(datetime(2027, 1, 5), 9, "=Alpha", "1"),  # It is due when Tuesday ends.
    ]
    assert (last[7].data_type, first[7].value) == ("s", "<r>x</r>")
    assert (first[2].fill.fill_type, last[2].fill.fill_type) == (None, "solid")
    assert [cell.value for cell in book["Schedule"][6]][5:] == [
        *(datetime(2027, 1, 6, 7), datetime(2027, 1, 6, 9), 0, "=Alpha", "1")
    ]
    assert [row[0].fill.fill_type for row in book["Schedule"]][3:] == [None, "solid", "solid"]
    assert list(book["Summary"].values)[-2:] == [
        ("Read as", "Machines: Saw, Paint"),
        (None, "warning: a row was left out"),
    ]


def test_each_machine_has_a_work_list_that_prints_one_page_wide(tmp_path):
    book = workbook(dated(), tmp_path)
    saw, paint = ([row[1] for row in book[name].values][2:] for name in ("Saw", "Paint"))
    assert (saw, paint) == (["008", "009", "007"], ["009", "007"])
    sheet = book["Saw"]
    assert [cell.value for cell in sheet["H"]][1:] == ["Next", None, "Paint", "Paint"]
    assert (sheet.print_title_rows, sheet.page_setup.fitToHeight) == ("$1:$2", 0)


def test_a_long_note_wraps_only_in_a_row_that_is_tall_enough(tmp_path):
    book = workbook(dated(notes={"Notes": ["call first " * 8] * 3}), tmp_path)
    for sheet in book["Schedule"], book["Jobs"], book["Saw"]:
        note = next(cell for cell in sheet[3] if str(cell.value).startswith("call"))
        tall = (sheet.row_dimensions[3].height or 0) >= 45
        assert bool(note.alignment.wrap_text) == tall == (sheet.title != "Schedule")


def test_any_machine_name_gives_a_sheet_name(tmp_path):
    names = ["jobs", "History", "a/b", "a:b", "'", "x" * 40, "x" * 41, "\U0001f527" * 20]
    book = workbook(example(times=[[1] * 8] * 3, machine_names=names), tmp_path)
    assert book.sheetnames[3:8] == ["jobs (2)", "History (2)", "a b", "a b (2)", "Machine"]
    assert [sheet["A1"].value for sheet in book][3:-1] == [f"Work list: {name}" for name in names]


def test_a_large_workbook_comes_with_a_notice_and_without_work_lists(tmp_path, monkeypatch, caplog):
    whole = workbook(dated(), tmp_path)
    monkeypatch.setattr(long_sheet, "_ROWS_AT_ONCE", 2)
    monkeypatch.setattr(save, "_SLOW_ROWS", 4)
    monkeypatch.setattr(tables, "MOST_LISTED_OPERATIONS", 4)
    with caplog.at_level("INFO", "gpu_pfsp"):
        book = workbook(dated(), tmp_path)
    assert "Writing 5 rows" in caplog.text
    assert list(book["Schedule"].values) == list(whole["Schedule"].values)
    assert pandas.read_excel(tmp_path / "plan.XLSX", engine="openpyxl")["Customer"][0] == "<r>x</r>"
    assert (len(book.sheetnames), "Work lists" in dict(book["Summary"].values)) == (3, True)


def test_an_overdue_order_and_the_last_day_of_the_calendar_can_be_written(tmp_path):
    overdue = example(times=[["1:00"]] * 3, due=["-1:30", None, None])
    assert workbook(overdue, tmp_path)["Jobs"]["F4"].value == "-1:30"
    assert workbook(dated(due=[10**9, 0, 0]), tmp_path)["Jobs"]["F4"].value.year == 9999
