import io
import random
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from gpu_pfsp.formats.books import sheet_rows
from gpu_pfsp.formats.books.calamine import calamine_sheets
from gpu_pfsp.formats.books.xlsx import openpyxl_sheets
from tests.formats.forms import named, workbook

SAVED = Path(__file__).parent / "saved"
TIMES = [[45, 70, 30], [20, 35, 50]]


def repacked(data, old, new):
    """The workbook with a change to the XML of its first sheet, or of all if it is an ODS."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith(("sheet1.xml", "content.xml")):
                assert old in part
                part = part.replace(old, new)
            target.writestr(name, part)
    return stream.getvalue()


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


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_kind_of_workbook_as_libreoffice_saves_it(opened, refusal, kind):
    data = (SAVED / f"libreoffice.{kind}").read_bytes()
    found = opened(data, pick="Plan", start_date="2027-01-05").instance.to_dict()
    assert found["times"] == [["0:45:00", "26:00:00"], ["1:30:20", None]]
    assert (found["due"], found["weights"]) == (["24:00:00", "36:30:00"], [1.5, 3])
    assert found["job_names"] == ["Tür", "40712"]
    assert "row 3, column D: expected a finite number, found '#DIV/0!'" in refusal(data, pick=2)
    assert "not a readable" in refusal(data[: len(data) // 2])


def test_the_quick_reader_gives_what_the_careful_one_gives():
    chance = random.Random(13)
    cells = ["", " Tür ", 7, 10**15 + 1, 0.1 + 0.7, 1.234, True, time(0, 20, 7), date(2027, 1, 5)]
    cells += [timedelta(hours=26), datetime(1900, 1, 1, 6), datetime(2027, 1, 5, 6, 20)]
    sheets = {
        f"S{i}": [chance.choices(cells, k=chance.randint(0, 6)) for _ in range(9)] for i in range(4)
    }
    data = workbook(**sheets, Offset=[[], ["", "", 5]], Empty=[])
    assert calamine_sheets(data) == openpyxl_sheets(data)


def test_an_error_or_a_formula_without_a_value_is_no_skip(refusal):
    for cell, expected in (("#N/A", "found '#N/A'"), ("=B2*2", "has no value")):
        assert expected in refusal(workbook(Plan=named([[45, cell, 30], *TIMES])))
    data = (SAVED / "libreoffice.ods").read_bytes()
    unsaved = repacked(data, b'&quot;)"><text:p/></table:table-cell>', b'&quot;)"/>')
    assert sheet_rows(unsaved)["Broken"][2].cells == ["", "B", "=...", "4"]


def test_far_cells_and_repeats_take_no_memory(refusal):
    data = repacked(workbook(Plan=[*named(TIMES), ["End"]]), b'r="A4"', b'r="XFD900000"')
    assert len(sheet_rows(data)["Plan"]) == 4
    row = b'<table:table-row table:number-rows-repeated="900000"><table:table-cell '
    row += b'table:number-columns-repeated="9000" office:value-type="float" office:value="1"/>'
    data, end = (SAVED / "libreoffice.ods").read_bytes(), b"</table:table>"
    assert "cells" in refusal(repacked(data, end, row + b"</table:table-row>" + end))
