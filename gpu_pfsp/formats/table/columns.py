"""Checks on a table's columns that hold whether it is wide or long."""

from collections import Counter
from collections.abc import Sequence

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.table.header import Table
from gpu_pfsp.model.headings import time_unit, words


def check_units(table: Table, columns: Sequence[int]) -> None:
    """Refuse "Cut (min)" beside "Due (h)". The unit of h:mm times is in the times themselves."""
    units = {
        unit: column
        for column in columns
        if len(table.head.text[column]) > 1 and (unit := time_unit(table.head.text[column]))
        if not any(":" in text for text in table.body.text[:, column])
    }
    if len(units) > 1:
        (one, first), (other, second), *_ = units.items()
        raise InputError(
            f"{table.head.place(second)}: {quote(table.head.text[second])} is in {other}, but "
            f"{quote(table.head.text[first])} in {one}; write all times in one unit"
        )


def check_order(machines: Sequence[str], draft: Draft) -> None:
    """Report M1, M10, M2: a sort by name is likelier than such a route."""
    parts = [words(machine) for machine in machines]
    numbers = [int(part[-1]) for part in parts if part[:-1] == parts[0][:-1] and _is_numbered(part)]
    if numbers != sorted(numbers):
        draft.warn("the machines are not in the order of their numbers; jobs take the file's")


def _is_numbered(parts: list[str]) -> bool:
    return bool(parts) and parts[-1].isascii() and parts[-1].isdigit()


def report_left_out(table: Table, columns: Sequence[int], draft: Draft) -> None:
    names = [
        quote(table.head.text[column])
        if table.head.text[column]
        else table.head.column_name(column)
        for column in columns[:10]
    ]
    if names:
        draft.warn(f"left out the column{'s' * (len(names) > 1)} {', '.join(names)}")


def repeated(names: Sequence[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if name and count > 1), None)
