"""A schedule as a CSV file."""

import csv
import functools
import io
from collections.abc import Callable
from typing import Any, BinaryIO

from gpu_pfsp.markup import printable
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.tables import operation_table
from gpu_pfsp.report.times import amount

_FORMULA_SIGNS = ("=", "+", "-", "@")


def write_csv(result: Outcome, stream: BinaryIO) -> None:
    instance, columns = result._problem.instance, operation_table(result).columns
    spell: dict[str, Callable[[Any], Any]] = {"count": int, "text": functools.cache(inert)}
    time = functools.partial(amount, instance.unit)
    cells = [[inert(head), *map(spell.get(kind, time), values)] for head, kind, values in columns]
    if instance.start_date is not None:
        first_note = len(columns) - len(instance.notes)
        cells[first_note:first_note] = [
            [f"{head}_at", *(instance.date_of(value).isoformat(" ") for value in values)]
            for head, kind, values in columns
            if head in ("start", "end")
        ]
    lines = io.StringIO()
    csv.writer(lines).writerows(zip(*cells, strict=True))
    stream.write(encoded(lines.getvalue()))


def encoded(content: str) -> bytes:
    """Excel takes a file for UTF-8 only if it has the byte-order mark."""
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def inert(text: str) -> str:
    return "'" * text.lstrip().startswith(_FORMULA_SIGNS) + printable(text)
