"""A pandas frame as the rows of a table, which is then read as it would be from a file."""

import re
from datetime import date, time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import Draft, Found
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.table import read_table
from gpu_pfsp.formats.values.headings import CORNERS, roles
from gpu_pfsp.formats.values.spelling import SKIPS, is_number
from gpu_pfsp.formats.values.typed import value_text
from gpu_pfsp.model.fields.limits import check_size
from gpu_pfsp.model.instance import replaced


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "iloc")


def read_frame(frame: Any, request: Request) -> Found:
    """In messages, the header is row 1, and an index that labels the rows is column 1."""
    if not frame.size:
        check_size(*frame.shape)
    check_count(frame.size, MOST_CELLS, "cells")
    columns = [_texts(frame.iloc[:, i]) for i in range(frame.shape[1])]
    header = _header(frame.columns)
    texts = (own for own, dtype in zip(columns, frame.dtypes, strict=True) if dtype.kind == "O")
    worded = any(text not in SKIPS and not is_number(text) for own in texts for text in own)
    if _counts(frame.columns) and _counts(frame.index) and worded:
        header = []  # It was read without a header, so its first row may be one.
    index = frame.index
    has_names = bool(header) and any(kind in CORNERS for kind in roles(header[-1]))
    unnamed_numbers = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    is_labelled = not unnamed_numbers or not (
        has_names or worded or (_counts(index) and not _counts(frame.columns))
    )
    levels = range(index.nlevels if is_labelled else 0)
    columns[:0] = [_texts(index.get_level_values(level).to_series()) for level in levels]
    for line in header:
        line[:0] = [_text(index.names[level]) if line is header[-1] else "" for level in levels]
    lines = [*header, *map(list, zip(*columns, strict=True))]
    rows = [Row(number, _trimmed(line)) for number, line in enumerate(lines, 1) if any(line)]
    draft = Draft(request, ",", is_frame=bool(header), index_columns=len(levels))
    found = read_table(rows, [], draft)
    if "job_names" not in draft.names and header and found.instance.jobs == len(frame):
        return found._replace(instance=replaced(found.instance, job_names=index))
    return found


def _counts(labels: Any) -> bool:
    return labels.names == [None] and list(labels) == list(range(len(labels)))


def _header(labels: Any) -> list[list[str]]:
    """A line for each level, without what pandas adds to empty and repeated headings."""
    lines = [list(map(_text, labels.get_level_values(level))) for level in range(labels.nlevels)]
    for line in lines:
        for i, text in enumerate(line):
            repeats = re.fullmatch(r"(.*\D)\.[0-9]+", text)
            if re.fullmatch(r"Unnamed: [0-9]+(?:_level_[0-9]+)?", text):
                line[i] = ""
            elif repeats and repeats[1] in line[:i]:
                line[i] = repeats[1]
    return lines


def _trimmed(line: list[str]) -> list[str]:
    while not line[-1]:
        line.pop()
    return line


def _texts(column: Any) -> list[str]:
    values = column.to_numpy()
    if values.dtype.kind in "iu":
        return values.astype(str).tolist()
    # Widening a narrow float would change how it prints.
    entries = values if values.dtype.kind == "f" and values.dtype.itemsize < 8 else column.tolist()
    return ["" if gap else _text(entry) for entry, gap in zip(entries, column.isna(), strict=True)]


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, Fraction) and 10**18 % value.denominator == 0:
        return f"{value * 10**18}e-18"
    if isinstance(value, date | time | timedelta):
        return value_text(value)
    return "" if value is None else str(value).strip()
