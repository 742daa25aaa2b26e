import io
import random
import re
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from gpu_pfsp import InputError
from gpu_pfsp.formats.values.typed import value_text
from gpu_pfsp.formats.workbook.files import read_sheets
from gpu_pfsp.formats.workbook.files.sheet import Merge
from tests.formats.forms import workbook
from tests.formats.workbook.files.packing import cells, packed, repacked, unpacked, written
from tests.formats.workbook.files.samples import sample

VALUES = [" Tür ", "a<b", 7, 10**15 + 1, 0.1 + 0.7, 1.234, True, "#N/A", time(0, 20, 7)]
VALUES += [date(2027, 1, 5), timedelta(hours=26), datetime(1900, 1, 1, 6), datetime(2027, 1, 5, 6)]


def with_xml(rows, after=""):
    """A workbook whose only sheet has these rows."""
    sheet = f"<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>"
    return packed(unpacked(workbook(Plan=[])) | {"xl/worksheets/sheet1.xml": sheet})


@pytest.mark.parametrize("iso_dates", [False, True])
def test_values_come_back_as_openpyxl_was_given_them(iso_dates):
    chance, book, expected = random.Random(13), openpyxl.Workbook(iso_dates=iso_dates), {}
    for _ in range(200):
        row, column, value = chance.randint(2, 40), chance.randint(2, 30), chance.choice(VALUES)
        if (row, column) not in expected:
            book.active.cell(row, column, value)
            expected[row, column] = value_text(value)
    book.save(stream := io.BytesIO())
    rows = cells(stream.getvalue()).items()
    assert {(n, i): text for n, row in rows for i, text in enumerate(row, 1) if text} == expected


def test_formats_that_are_named_by_number():
    def fill(book):
        sheet = book.add_worksheet()
        for column, number in enumerate((2, 9, 20, 45, 46)):
            sheet.write(0, column, 0.5, book.add_format({"num_format": number}))
        sheet.write("A2", 46398, book.add_format({"num_format": 14}))

    assert cells(written(fill)) == {1: ["0.5", "50%", *["12:00:00"] * 3], 2: ["2027-01-11"]}


def test_worksheets_keep_their_order_and_charts_are_left_out():
    def fill(book):
        book.add_worksheet("Z")
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Z!$A$1:$A$2"})
        book.add_chartsheet("Chart").set_chart(chart)
        book.add_worksheet("B").very_hidden()
        book.add_worksheet("A").hide()

    found = [(sheet.title, sheet.visibility) for sheet in read_sheets(written(fill))]
    assert found == [("Z", "visible"), ("B", "very hidden"), ("A", "hidden")]


def test_rich_and_escaped_texts_shared_or_inline():
    text = "<r><rPr><b/></rPr><t>Tü</t></r>\n<r><t>r_x000D_\n_x005F_x0041_ _xD83D__xDE00_</t></r>"
    text += "<rPh><t>sound</t></rPh>"
    data = with_xml(f'<row><c t="inlineStr"><is>{text}</is></c><c t="s"><v>1</v></c></row>')
    shared = {"xl/sharedStrings.xml": f"<sst><si><t/></si><si>{text}</si></sst>"}
    assert cells(packed(unpacked(data) | shared)) == {1: ["Tür\n_x0041_ \U0001f600"] * 2}


def test_cells_and_rows_without_a_place_follow_the_last():
    rows = '<row><c/><c><v>1</v></c></row><row r="4"><c r="C4"><v>2</v></c><c><v>3</v></c></row>'
    rows += '<row><c><v>4</v></c></row><row r="1"><c r="A1"><v>5</v></c></row>'
    assert list(cells(with_xml(rows)).items()) == [
        (1, ["5", "1"]),
        (4, ["", "", "2", "3"]),
        (5, ["4"]),
    ]


def test_strict_namespaces_prefixes_and_other_spellings_of_part_names():
    data, parts = sample(1900), {}
    for name, part in unpacked(data).items():
        for old, new in (
            (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
            (b"officeDocument/2006/relationships", b"officeDocument/relationships"),
        ):
            part = part.replace(b"schemas.openxmlformats.org/" + old, b"purl.oclc.org/ooxml/" + new)
        if name.endswith(".xml"):
            part = re.sub(rb"<(/?)(\w+[ />])", rb"<\1x:\2", part).replace(b"xmlns=", b"xmlns:x=")
        parts[name] = part.replace(b'Target="worksheets/s', b'Target="/xl/worksheets/S')
    assert read_sheets(packed(parts)) == read_sheets(data)


def test_a_wrong_used_range_loses_no_cells():
    data = workbook(Plan=[[1, 2], [3, 4]])
    assert cells(repacked(data, b'ref="A1:B2"', b'ref="A1"')) == {1: ["1", "2"], 2: ["3", "4"]}


def test_rows_and_columns_of_no_size_are_hidden():
    row = '<row ht="{}"><c><v>1</v></c><c><v>2</v></c></row>'
    columns = '<cols><col min="1" max="1"/><col min="2" max="16384" width="0"/></cols>'
    (sheet,) = read_sheets(with_xml(row.format(15) + row.format("0.0"), columns))
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({2}, {2})


def test_far_cells_and_huge_merges_take_no_memory():
    near, far = '<row><c r="{}"><v>1</v></c></row>'.format, "XFD900000"
    merge = '<mergeCells><mergeCell ref="A2:XFD1048576"/></mergeCells>'
    assert list(cells(with_xml(near("A1") + near(far)))) == [1, 900000]
    (sheet,) = read_sheets(with_xml(near("C1") + near("A2"), merge))
    assert sheet.merges == [Merge(2, 1, 2, 3)]
    for data, what in (
        (with_xml(near("A2") + near(far), merge), "merged cells"),
        (with_xml(near("ZZZZZZZ1")), "columns"),
        (with_xml(near("A9999999999")), "rows"),
    ):
        with pytest.raises(InputError, match=rf"limit of [\d,]+ {what}"):
            read_sheets(data)
