"""--where and --skip-hidden, and the rows that perhaps they should leave out."""

import pytest

from tests.formats.forms import lines
from tests.formats.workbook.files.packing import written

ROUTING = """Order,Qty,Due,Op,Work center,Run time,Tila
A,2,90,10,Saw,4,valmis
,,,20,Drill,7,avoin
B,3,80,10,Saw,2,avoin
,,,20,Drill,5,valmis
,,,30,Pack,1,avoin
"""
ORDERS = [
    ["Order", "Line", "Family", "After", "Cut", "Weld"],
    ["A", 1, "red", "", 30, 20],
    ["B", 2, "blue", "", 25, 40],
    ["C", 1, "red", "A & B", 10, 15],
    ["Total", "", "", "", 65, 75],
]
CHANGEOVERS = [["From", "red", "blue"], ["red", 1, 5], ["blue", 6, 2]]


def hiding(sheets, rows=(), columns=(), hidden_sheet=None):
    """A workbook whose first sheet hides these rows and columns, counted from 0."""

    def fill(book):
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for number, cells in enumerate(table):
                sheet.write_row(number, 0, cells)
            if title == hidden_sheet:
                sheet.hide()
        for row in rows:
            book.worksheets()[0].set_row(row, None, None, {"hidden": True})
        for column in columns:
            book.worksheets()[0].set_column(column, column, None, None, {"hidden": True})

    return written(fill)


def test_what_is_left_out_may_still_be_named_by_totals_predecessors_and_changeovers(opened):
    text = lines([*ORDERS, [], ["Changeovers"], *CHANGEOVERS], ",")
    book = hiding({"Orders": ORDERS, "Changeovers": CHANGEOVERS}, rows=[2])
    for reading in (
        opened(text, where="line=01"),
        opened(text, where={"Order": ["A", "c"], "Line": 1}),
        opened(text, skip_row="B", column="note=Line"),
        opened(book, skip_hidden=True, column="note=Line"),
    ):
        shop = reading.instance
        assert (shop.times.tolist(), shop.precedence) == ([[30, 20], [10, 15]], ((0, 1),))
        assert reading.warnings == ()


def test_an_order_keeps_what_only_a_row_that_is_left_out_said_of_it(opened):
    rows = [line.split(",") for line in ROUTING.splitlines()]
    for reading in (
        opened(ROUTING, where="Tila=avoin", times="per-piece"),
        opened(hiding({"Plan": rows}, rows=[1, 4]), skip_hidden=True, times="per-piece"),
    ):
        shop = reading.instance.to_dict()
        assert dict(zip(shop["machine_names"], shop["times"][0], strict=True))["Drill"] == 14
        assert (shop["job_names"], shop["due"], reading.warnings) == (["A", "B"], [90, 80], ())


@pytest.mark.parametrize(
    ("heading", "cells", "hint"),
    [
        ("Statut", ["En cours", "Terminé", "Lancé"], '--where "Statut=En cours,Lancé"'),
        ("System status", ["REL", "CNF DLV", "REL"], '--where "System status=REL"'),
        ("Erledigt", ["", "x", ""], "--where Erledigt= "),
        ("Stand", ["offen", "storniert", "offen"], "--where Stand=offen"),
        ("Status", ["grün", "rot", "grün"], "--where Status=VALUES"),
    ],
)
def test_a_column_of_states_is_named(opened, heading, cells, hint):
    rows = [["Job", "Cut", heading], *zip("ABC", [5, 6, 7], cells, strict=True)]
    (warning,) = opened(lines(rows, ";")).warnings
    assert hint in warning
    assert opened(lines(rows, ";"), where=f"{heading}={cells[0]},{cells[2]}").instance.jobs == 2
    assert opened(lines(rows, ";"), column=f"note={heading}").warnings == ()


def test_states_in_unknown_words_are_told_by_following_neither_job_nor_machine(opened):
    assert "--where Tila=" in opened(ROUTING, times="per-order").warnings[0]


def test_a_value_or_a_heading_that_matches_nothing_is_named(opened, refusal):
    text = lines(ORDERS, ",")
    assert "no row has '3'" in opened(text, where="Line=1,3").warnings[0]
    assert "its cells are '1', '2'" in refusal(text, where="Line=3")
    assert "no column is headed 'Lane'" in refusal(text, where="Lane=1")
    assert "--where applies to tables" in refusal("[[1, 2]]", where="a=b")


def test_hidden_columns_and_sheets_are_named_or_left_out(opened):
    table = [["Job", "Cut", "Old", "Weld"], ["red", 30, 25, 20], ["blue", 25, 35, 40]]
    book = hiding({"Plan": table, "Changeovers": CHANGEOVERS}, [], [2], "Changeovers")
    read, skipped = opened(book), opened(book, skip_hidden=True)
    assert (read.instance.machines, read.instance.setups[0, 0, 1]) == (3, 5)
    assert "hidden sheet 'Changeovers' was used" in read.warnings[0]
    assert "hidden column C (Old)" in read.warnings[1]
    assert (skipped.instance.machine_names, skipped.instance.setups) == (("Cut", "Weld"), None)
    assert "'Changeovers' was left out" in skipped.warnings[0]
    named = opened(book, skip_hidden=True, machines="Cut,Old", skip_row="changeovers")
    assert (named.instance.times.tolist(), named.warnings) == ([[30, 25], [25, 35]], ())


def test_a_message_gives_the_sheets_own_letters_beside_a_column_that_is_left_out(refusal):
    book = hiding({"Plan": [["Job", "Old", "Cut"], ["A", 1, 5], ["B", 2, "?"]]}, columns=[1])
    assert "row 3, column C" in refusal(book, skip_hidden=True)
