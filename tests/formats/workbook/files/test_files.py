"""Workbook files from end to end: sound, damaged and foreign."""

import contextlib
import random

import pytest

from gpu_pfsp import InputError
from gpu_pfsp.formats.workbook.files import read_sheets
from tests.formats.forms import named, workbook
from tests.formats.workbook.files.packing import SAVED, repacked

TIMES = [[45, 70, 30], [20, 35, 50]]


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


def test_an_error_or_a_formula_without_a_value_is_no_skip(refusal):
    for cell, expected in (("#N/A", "found '#N/A'"), ("=B2*2", "has no value")):
        assert expected in refusal(workbook(Plan=named([[45, cell, 30], *TIMES])))


def test_entities_are_not_unfolded(refusal):
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]><worksheet'
    assert "entities" in refusal(repacked(workbook(Plan=named(TIMES)), b"<worksheet", declared))


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_damage_gives_sheets_or_an_input_error(kind):
    chance, data = random.Random(5), (SAVED / f"libreoffice.{kind}").read_bytes()
    for _ in range(40):
        damaged = bytearray(data)
        damaged[chance.randrange(len(data))] ^= 0xFF
        with contextlib.suppress(InputError):
            assert len(read_sheets(bytes(damaged))) == 2
