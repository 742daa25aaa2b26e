"""Everything in a file is used or named, and all its problems are named at once."""

import pickle

import pytest

from gpu_pfsp import InputError
from gpu_pfsp.cli import main
from tests.formats.forms import workbook
from tests.formats.workbook.files.packing import written

START = {"start_date": "2027-01-04 06:00", "unit": "min"}
ORDERS = "Order,Colour,Mix,Fill\nA,white,30,20\nB,black,20,40\n"
FAULTY = """Order,Qty,Priority,Due,After,Family,Saw,Drill,Price
A,2,1,2027-01-05,,red,4?,70,5
B,3,2,2027-01-06,Z,red,20,-35,6
C,1,1,soon,,green,tbd,55,7

Changeovers,red,blue
red,0,5
blue,5,0

Shifts
Glue,Mon,6,14
all,Someday,6,14
"""


def test_one_run_names_every_problem_and_every_doubt(tmp_path, capsys, opened):
    (tmp_path / "week.csv").write_text(FAULTY)
    assert main(["show", str(tmp_path / "week.csv")]) == 2
    lines = capsys.readouterr().err.splitlines()
    errors = [line for line in lines if line.startswith("error: ")]
    causes = "'Priority' --times 'Z' 'green' 'Glue' 'someday' 'tbd' '-35' --start-date 'soon'"
    assert [
        sum(cause in line.replace("Some", "some") for line in errors) for cause in causes.split()
    ] == [1] * 10
    assert (len(errors), "'Price'" in lines[0]) == (10, True)
    with pytest.raises(InputError) as caught:
        opened(FAULTY)
    assert len(str(pickle.loads(pickle.dumps(caught.value))).splitlines()) == 10


def test_many_cells_with_one_cause_make_one_line(refusal):
    message = refusal("Job,Cut,Weld\n" + "".join(f"J{j},5,=A{j}\n" for j in range(500)))
    assert (message.count("\n"), message.endswith("and 493 more")) == (0, True)


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        (
            "Changeovers,white,black,red\nwhite,0,1,1\nblack,1,0,1\nred,1,1,0",
            "'red', which no order",
        ),
        ("Changeovers,white,black,End\nwhite,0,1,7\nblack,1,0,7", "the column 'End' is no family"),
        ("Changeovers,white,black\nwhite,0,1\nblack,1,0\n,5,5", "lacks the label"),
        ("Changeovers\nFrom,To,Time,Cost\nwhite,black,5,9\nblack,white,6,9", "left out 'Cost'"),
        ("Changeovers\nFrom,To,Time\nwhite,black,5\nblack,white,6\nRinse,white,9", "'Rinse'"),
        ("Shifts\nall,Mon-Fri,6,14\nall,Mon-Fri,6,14", "row 7: Mon-Fri 06:00-14:00 lies within"),
        ("Shifts\nall,Mon-Fri,6,14\nSaturday", "holds only 'Saturday'"),
        ("Closed\nall,2026-01-05,2026-01-05", "row 6 closes nothing"),
    ],
)
def test_a_part_without_effect_is_named(opened, block, expected):
    assert expected in " ".join(opened(f"{ORDERS}\n{block}\n", **START).warnings)


def test_the_option_is_held_to_the_same_rule_as_the_sheet(opened):
    reading = opened(ORDERS, shifts="Mon-Fri 8-17, Fri 8-12", **START)
    assert reading.warnings[0].startswith("--shifts: Fri 08:00-12:00 lies within")


def test_pairs_may_have_a_column_for_each_machine(opened):
    block = "Changeovers\nFrom,To,Fill,Mix\nwhite,black,5,7\nblack,white,6,8\n"
    assert opened(f"{ORDERS}\n{block}").instance.setups[:, 0, 1].tolist() == [7, 5]


def test_a_title_and_a_sheets_name_that_disagree_are_named(opened):
    orders = [line.split(",") for line in ORDERS.splitlines()]
    table = [["Changeovers Mix"], [], ["From", "white", "black"], ["white", 0, 5], ["black", 6, 0]]
    reading = opened(workbook(Orders=orders, **{"Changeovers Fill": table}))
    assert "names another machine" in reading.warnings[0]


def merged(rows, *ranges, title="Plan", more=None):
    def fill(book):
        for name, table in {title: rows, **(more or {})}.items():
            sheet = book.add_worksheet(name)
            for cells in ranges if name == title else ():
                sheet.merge_range(cells, "")
            for number, cells in enumerate(table):
                sheet.write_row(number, 0, cells)

    return written(fill)


def test_a_merged_heading_stands_over_each_of_its_columns(opened):
    rows = [
        ["Order", "Setup (min)", "", "Run time (h)", ""],
        ["", "Saw", "Drill", "Saw", "Drill"],
        *(["A", 5, 6, 1, 2], ["B", 7, 8, 3, 4]),
    ]
    reading = opened(merged(rows, "A1:A2", "B1:C1", "D1:E1"))
    shop = reading.instance
    assert (shop.times.tolist(), shop.setups[:, 0, 1].tolist()) == ([[60, 120], [180, 240]], [7, 8])
    assert (shop.machine_names, reading.warnings) == (("Saw", "Drill"), ())


def test_a_time_merged_over_two_machines_is_named(opened):
    reading = opened(merged([["Job", "Cut", "Weld"], ["A", 5, ""], ["B", 3, 4]], "B2:C2"))
    assert reading.instance.times.tolist() == [[5, 5], [3, 4]]
    assert "range B2:C2" in reading.warnings[0]


@pytest.mark.parametrize(("side", "top", "time"), [("From", "To", 5), ("To", "From", 6)])
def test_from_and_to_may_stand_merged_beside_the_labels(opened, side, top, time):
    rows = [
        ["", "", top, ""],
        ["", "", "white", "black"],
        [side, "white", 0, 5],
        ["", "black", 6, 0],
    ]
    orders = {"Orders": [line.split(",") for line in ORDERS.splitlines()]}
    reading = opened(merged(rows, "C1:D1", "A3:A4", title="Changeovers", more=orders))
    assert (reading.instance.setups[0, 0, 1], reading.warnings) == (time, ())


@pytest.mark.parametrize(("title", "on_mix"), [("Przezbrojenia", 9), ("Przezbrojenia Fill", 0)])
def test_a_square_of_families_under_an_unknown_title_is_changeovers(opened, title, on_mix):
    square = "From,white,black\nwhite,0,9\nblack,4,0\n"
    orders = ORDERS.replace("Colour", "Family")
    setups = opened(f"{orders}\n{title}\n{square}").instance.setups
    assert (setups[0][0][1], setups[1][0][1], setups[1][1][0]) == (on_mix, 9, 4)
