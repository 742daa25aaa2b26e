"""The same workbook gives the same sheets, whichever program saved it and in whichever format."""

import pytest

from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.workbook.files import read_sheets
from gpu_pfsp.formats.workbook.files.sheet import Merge, Sheet
from tests.formats.workbook.files.packing import SAVED
from tests.formats.workbook.files.samples import FORMATTED, sample

LAYOUT = Sheet(
    "Layout",
    [
        Row(1, ["Title"]),
        Row(2, ["1 h"] * 4 + ["Due"]),
        Row(3, ["2 h"] * 4 + ["", "last"]),
        *(Row(number, [f"{number - 1} h"] * 4) for number in range(4, 8)),
        Row(8, ["0", "#DIV/0!", "", "4 h"]),
    ],
    "visible",
    hidden_rows=frozenset({4, 5, 7}),
    hidden_columns=frozenset({2, 4}),
    merges=[Merge(1, 1, 1, 6), Merge(2, 5, 3, 5)],
)


@pytest.mark.parametrize("system", [1900, 1904])
@pytest.mark.parametrize("kind", ["as written", "xlsx", "xls", "ods"])
def test_the_sample(kind, system):
    saved = SAVED / f"sample_{system}.{kind}"
    data = sample(system) if kind == "as written" else saved.read_bytes()
    formats, layout, hidden = read_sheets(data)
    assert [row.cells for row in formats.rows] == [[text] for _, _, text in FORMATTED]
    assert layout == LAYOUT
    assert hidden == Sheet("Hidden", [Row(2, ["", "1"])], "hidden", frozenset(), frozenset(), [])


def test_formulas_with_errors_truths_and_empty_texts():
    first, *others = (read_sheets(path.read_bytes()) for path in SAVED.glob("libreoffice.*"))
    assert others == [first, first]
    assert [row.cells[1:] for row in first[1].rows[1:]] == [
        ["A", "5", "#DIV/0!"],
        ["B", "", "4"],
        ["C", "True", "4"],
    ]
