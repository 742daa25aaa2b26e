"""Workbooks in memory: written by XlsxWriter, put together from XML, or changed after saving."""

import io
import zipfile
from pathlib import Path

import xlsxwriter

from gpu_pfsp.formats.workbook.files import read_sheets

SAVED = Path(__file__).parent / "saved"


def written(fill, **options):
    """The XLSX file that XlsxWriter saves after `fill(book)`."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, **options}) as book:
        fill(book)
    return stream.getvalue()


def packed(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(data, old, new, part=("sheet1.xml", "content.xml")):
    """The workbook with a change to the XML of its first sheet, or of all if it is an ODS."""
    parts = unpacked(data)
    (name,) = (name for name in parts if name.endswith(part))
    assert old in parts[name]
    return packed(parts | {name: parts[name].replace(old, new)})


def cells(data):
    """The texts of the first sheet, by the number of the row."""
    return {row.number: row.cells for row in read_sheets(data)[0].rows}
