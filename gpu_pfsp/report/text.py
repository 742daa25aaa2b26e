"""Plain text that fits a terminal, and that users' names cannot disturb."""

import json
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from gpu_pfsp.markup import printable

_NAME_LENGTH = 24


def shortened(text: str, length: int) -> str:
    """Printable text of at most `length` characters. It keeps both ends, where names differ."""
    text = printable(text)
    if len(text) <= length:
        return text
    tail = (length - 2) // 2
    return f"{text[: length - 2 - tail]}..{text[-tail:]}"


def short_names(names: Iterable[str]) -> list[str]:
    return [shortened(name, _NAME_LENGTH) for name in names]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(fraction: float) -> str:
    """A percentage that reads 0% or 100% only when it is."""
    if 0 < fraction < 0.0001:
        return "<0.01%"
    return ">99.99%" if 0.9999 < fraction < 1 else f"{fraction:.2%}"


def labelled(facts: Sequence[tuple[str, str]], width: int) -> str:
    """One fact to a line, wrapped beside its label."""
    indent = max(cell_len(label) for label, _ in facts) + 2
    return "\n".join(
        textwrap.fill(
            printable(text),
            max(width, indent + 20),
            initial_indent=label + " " * (indent - cell_len(label)),
            subsequent_indent=" " * indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in facts
    )


def table(rows: Iterable[Sequence[str]], width: int, names: int = 1, notes: int = 0) -> str:
    """Aligned columns, of which the first `names` and the last `notes` hold text.

    A table that is too wide goes on below, with the name columns repeated.
    """
    cells = list(zip(*rows, strict=True))
    numbers = range(names, len(cells) - notes)
    columns = [_aligned(column, left=index not in numbers) for index, column in enumerate(cells)]
    blocks = [columns[:names]]
    for column in columns[names:]:
        used = sum(cell_len(each[0]) + 2 for each in blocks[-1])
        if len(blocks[-1]) > names and used + cell_len(column[0]) > width:
            blocks.append(columns[:names])
        blocks[-1].append(column)
    return "\n\n".join(
        "\n".join("  ".join(cells).rstrip() for cells in zip(*block, strict=True))
        for block in blocks
    )


def _aligned(column: Sequence[str], left: bool) -> list[str]:
    cells = [printable(cell) for cell in column]
    width = max(map(cell_len, cells))
    gaps = (" " * (width - cell_len(cell)) for cell in cells)
    return [cell + gap if left else gap + cell for cell, gap in zip(cells, gaps, strict=True)]


def json_text(entries: Mapping[str, Any]) -> str:
    """One JSON object in ASCII, with a line for each key, and for each object or row of a list."""

    def spelled(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
        return json.dumps(value)

    lines = (f" {json.dumps(key)}: {spelled(value)}" for key, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}"
