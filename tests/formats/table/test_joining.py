"""Orders on one sheet, and the times of their parts on another."""

from datetime import date

import pytest

from tests.formats.forms import workbook

ORDERS = [["Order", "Part", "Qty"], [71, "Lid", 10], [72, "Base", 20], [73, "lid", 5]]
PARTS = [["Part", "Cut", "Bend"], ["Base", 4, 1], ["Lid", 2, 3]]
ROUTES = [
    ["Part", "Op", "Work center", "Run time"],
    *(["Base", 10, "Cut", 4], ["", 20, "Bend", 1], ["Lid", 10, "Cut", 2], ["", 20, "Bend", 3]),
]
TIMES = [[20, 30], [80, 20], [10, 15]]


@pytest.mark.parametrize(
    ("orders", "parts"),
    [
        (ORDERS, PARTS),
        (ORDERS, ROUTES),
        ([["Open orders"], [], *ORDERS, ["Total", "", 35]], [["Standard times"], *PARTS]),
        ([["Auftrag", "Artikel", "Menge"], *ORDERS[1:]], [["Artikel", "Cut", "Bend"], *PARTS[1:]]),
        ([["Order", "Osa", "Qty"], *ORDERS[1:]], [["Osa", "Saha", "Taivutus"], *PARTS[1:]]),
        ([["Order", "Item", "Qty"], *ORDERS[1:]], PARTS),
    ],
)
def test_each_order_gets_the_times_of_its_part(opened, orders, parts):
    for data in workbook(A=orders, B=parts), workbook(B=parts, A=orders):
        reading = opened(data, times="per-piece")
        assert (reading.instance.times.tolist(), reading.warnings) == (TIMES, ())
        assert reading.instance.job_names == ("71", "72", "73")


def test_each_sheet_brings_its_own_columns_and_takes_its_own_options(opened):
    orders = [
        ["Order", "Status", "Part", "Ship"],
        ["A", "open", "Lid", date(2027, 1, 5)],
        ["A", "open", "Base", date(2027, 1, 6)],
        ["B", "done", "Clip", date(2027, 1, 4)],
    ]
    parts = [
        ["Part", "Colour", "Cut setup", "Cut", "Rest", "Bend"],
        *(["Lid", "red", 1, 2, 9, 3], ["Base", "blue", 2, 4, 8, "-"], ["Clip", "red", 1, 1, 1, 1]),
    ]
    changeovers = [["From", "red", "blue"], ["red", 0, 5], ["blue", 6, 0]]
    data = workbook(Orders=orders, Parts=parts, Changeovers=changeovers)
    options = {"where": "Status=open", "column": ["due=Ship", "lag=Rest"], "unit": "h"}
    reading = opened(data, start_date="2027-01-04", **options)
    shop = reading.instance.to_dict()
    assert (shop["job_names"], shop["times"]) == (["A Lid", "A Base"], [[2, 3], [4, None]])
    assert (shop["due"], shop["lags"], shop["setups"][0][0]) == ([48, 72], [[9, 0], [8, 0]], [1, 7])
    assert reading.warnings == ()


@pytest.mark.parametrize("name", ["X", "x", "A"])
def test_a_part_may_have_the_name_of_a_skip(opened, name):
    data = workbook(Orders=[ORDERS[0], [71, name, 10]], Parts=[PARTS[0], [name, 2, 3]])
    assert opened(data, times="per-piece").instance.times.tolist() == [[20, 30]]


def test_labels_without_a_partner_are_named(opened, refusal):
    data = workbook(Orders=ORDERS, Parts=[*PARTS, ["Clip", 1, 1]])
    assert "no order has 'Clip'" in opened(data, times="per-piece").warnings[0]
    assert opened(data, times="per-piece", column="part=Part").warnings == ()
    message = refusal(workbook(Orders=[*ORDERS, [74, "Lit", 1]], Parts=PARTS), times="per-piece")
    assert message.startswith("sheet 'Orders', row 5, column B (B5): 'Lit' has no times")
    twice = workbook(Orders=ORDERS, Parts=[*PARTS, ["Lid", 9, 9]])
    assert "'Lid' has times in an earlier row" in refusal(twice, times="per-piece")
    assert "no two such sheets" in refusal("Part,Cut\nA,5\n", column="part=Part")


@pytest.mark.parametrize("fault", ["1, 2", "#N/A", "=A1", "soon", -3])
@pytest.mark.parametrize("parts", [PARTS, ROUTES])
def test_a_fault_in_the_times_never_makes_the_orders_the_times(refusal, parts, fault):
    orders = [["Line", "Purchase", *ORDERS[0]], *([i, 7700 + i, *ORDERS[1]] for i in range(9))]
    spoilt = [*parts[:-1], [*parts[-1][:-1], fault]]
    message = refusal(workbook(Orders=orders, Times=spoilt), times="per-piece")
    assert message.startswith(f"sheet 'Times', row {len(parts)}, column")


def test_a_fault_never_makes_a_larger_sheet_of_other_numbers_the_times(refusal):
    stock = [["Bin", "Alpha", "Beta"], *([f"Z{i}", i + 5, 2 * i + 7] for i in range(9))]
    assert "--pick" in refusal(workbook(Plan=[*PARTS, ["Clip", "?", 2]], Stock=stock))


def test_a_choice_of_sheets_is_left_to_the_user(opened, refusal):
    data = workbook(May=ORDERS, June=ORDERS[:3], Parts=PARTS, Old=PARTS)
    assert "--skip-row Old" in refusal(data, times="per-piece")
    assert "--pick" in refusal(data, times="per-piece", skip_row="Old")
    assert opened(data, times="per-piece", skip_row="Old", pick="June").instance.jobs == 2
    assert opened(data, pick="Parts").instance.job_names == ("Base", "Lid")


def test_remarks_on_some_jobs_are_no_orders(opened):
    reading = opened(workbook(Plan=PARTS, Remarks=[["Part", "Customer"], ["Lid", "North"]]))
    assert (reading.instance.jobs, "left out 'Remarks'" in reading.warnings[0]) == (2, True)
