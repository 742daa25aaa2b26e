"""Telling the layouts apart."""

from functools import partial

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.benchmark.minizinc import is_minizinc, read_minizinc
from gpu_pfsp.formats.draft.draft import Choice, Found, with_findings
from gpu_pfsp.formats.findings import Findings
from gpu_pfsp.formats.from_rows import row_instances
from gpu_pfsp.formats.json_form import is_json, json_instances
from gpu_pfsp.formats.limits import MOST_ROWS, check_count
from gpu_pfsp.formats.picking import choose
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.text.decoding import decode
from gpu_pfsp.formats.text.splitting import split_rows, without_fences

_UNREADABLE = {
    b"\x1f\x8b": "a compressed file; unpack it first",
    b"%PDF-": "a PDF; copy its table into a CSV file",
    b"\x93NUMPY": "a NumPy file; pass numpy.load(...) to gpu_pfsp.solve",
    b"<?xml": "XML; save it as XLSX or CSV",
}


def read_file(data: bytes, request: Request) -> Found:
    """The file's instance, or the one of several that is picked."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from gpu_pfsp.formats.workbook.orders import read_workbook

        return read_workbook(data, request)
    for start, what in _UNREADABLE.items():
        if data.startswith(start):
            raise InputError(f"this is {what}")
    text, warnings = decode(data)
    return with_findings(
        Findings(warnings=warnings), lambda: choose(_text_instances(text, request), request.pick)
    )


def _text_instances(text: str, request: Request) -> list[Choice]:
    if not text or text.isspace():
        raise InputError("the file is empty")
    text = without_fences(text)
    if is_json(text):
        return json_instances(text, request)
    check_count(text.count("\n"), MOST_ROWS, "lines")
    if is_minizinc(text):
        return [Choice(None, partial(read_minizinc, text, request))]
    rows, comments, separator = split_rows(text)
    return row_instances(rows, comments, separator, request)
