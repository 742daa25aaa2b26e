"""ODS files, through python-calamine."""

import io
import re
import zipfile
from datetime import timedelta

from gpu_pfsp.formats.books.calamine import calamine_sheets
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, MOST_ROWS, check_count
from gpu_pfsp.formats.values import value_text

_REPEATED = rb"""number-%b-repeated\s*=\s*["']([0-9]{1,18})"""
_ROWS, _COLUMNS = (re.compile(_REPEATED % axis) for axis in (b"rows", b"columns"))
_FILLED = re.compile(rb"(?s).*office:[a-z-]*value[^>]*")
_WITHOUT_VALUE = re.compile(
    rb"<table:table-cell (?=[^<>]*table:formula)(?![^<>]*value|[^<>]*>\s*<text)"
)
_DURATION = re.compile(r"(-?)PT([0-9]{1,9})H([0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S")


def ods_sheets(archive: zipfile.ZipFile) -> dict[str, list[Row]]:
    content = archive.read("content.xml")
    _check_repeats(content)
    # An error has an empty value, and its text in the cell.
    content = content.replace(b' office:string-value=""', b"")
    content = content.replace(b':value-type="error"', b':value-type="string"')
    content = _WITHOUT_VALUE.sub(rb'\g<0>office:string-value="=..." ', content)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as mended:
        for name in ("mimetype", "META-INF/manifest.xml"):
            mended.writestr(name, archive.read(name))
        mended.writestr("content.xml", content)
    sheets = calamine_sheets(stream.getvalue())
    for row in (row for rows in sheets.values() for row in rows):
        row.cells[:] = [_duration(text) if "PT" in text else text for text in row.cells]
    return sheets


def _check_repeats(content: bytes) -> None:
    """A few bytes can repeat a cell a billion times, so count before anything is unfolded."""
    cells = 0
    for table in re.split(rb"<table:table[\s>]", content)[1:]:
        position = height = width = 0
        for row in re.split(rb"<table:table-row(?=[\s>/])", table)[1:]:
            repeats = _ROWS.search(row, 0, row.find(b">"))
            position += int(repeats[1]) if repeats else 1
            if filled := _FILLED.match(row):
                more = sum(int(count) - 1 for count in _COLUMNS.findall(filled[0]))
                own = len(re.findall(rb"<table:(?:covered-)?table-cell", filled[0])) + more
                height, width = position, max(width, own)
        cells += height * width
        check_count(height, MOST_ROWS, "rows")
        check_count(cells, MOST_CELLS, "cells")


def _duration(text: str) -> str:
    """A time of a day or more comes as it is stored."""
    if not (found := _DURATION.fullmatch(text)):
        return text
    hours, minutes, seconds = map(float, found.groups()[1:])
    return found[1] + value_text(timedelta(hours=hours, minutes=minutes, seconds=seconds))
