"""What holds for a table's columns whether it is wide or long: their names, and stated roles."""

from collections import Counter
from collections.abc import Sequence

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.request import ONE_COLUMN, typed
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.headings import CONSTRAINTS, CORNERS, ORDER_DATA, find_name, roles
from gpu_pfsp.formats.values.words import words


def find_columns(name: str, table: Table, option: str) -> list[int]:
    """The columns of that heading, else the one of that number or letter."""
    if found := _matching(name, table):
        return found
    raise InputError(
        f"{option}: no column is headed {quote(name)}; "
        f"the columns are {listing((key(table, c) for c in range(len(table.head))), 20)}"
    )


def _matching(name: str, table: Table) -> list[int]:
    places = [table.head.column_name(column) for column in range(len(table.head))]
    return find_name(name, table.headings()) or find_name(name.removeprefix("column "), places)


def named_columns(table: Table, draft: Draft) -> set[int]:
    """The columns that any option names. There is no doubt about what these are."""
    return {column for name in draft.request.headings() for column in _matching(name, table)}


def stated_roles(table: Table, draft: Draft) -> dict[int, str]:
    """The roles that --column gives."""
    stated: dict[int, str] = {}
    for kind, name in draft.request.column:
        with draft.going_on():
            if kind == "part":
                raise InputError(
                    f"--column {typed('part=' + name)} joins a workbook's sheet of orders to its "
                    "sheet of times for each part, and this file has no two such sheets"
                )
            for column in find_columns(name, table, "--column"):
                if stated.setdefault(column, kind) != kind:
                    raise InputError(f"--column gives {quote(name)} two roles")
    return stated


def heading_roles(table: Table, stated: dict[int, str], draft: Draft) -> list[str]:
    """Each column's role by the options, else by its heading. A role that is stated is taken."""
    taken = set(stated.values()).intersection(ONE_COLUMN) - {"job", "machine", "time", "step"}
    kinds = ["note" if kind in taken else kind for kind in roles(table.headings())]
    for column in range(draft.index_columns):
        kinds[column] = kinds[column] if kinds[column] in CORNERS else "number"
    for heading, _ in draft.request.where:  # What chooses the rows is no machine.
        for column in _matching(heading, table):
            if kinds[column] not in (*CORNERS, *CONSTRAINTS, *ORDER_DATA, "step", "time"):
                kinds[column] = "note"
    return [stated.get(column, kind) for column, kind in enumerate(kinds)]


def title(table: Table, column: int) -> str:
    """A column in a message."""
    heading = table.head.text[column]
    return quote(heading) if heading else f"column {table.head.column_name(column)}"


def key(table: Table, column: int) -> str:
    """A column as an option names it."""
    return table.head.text[column] or table.head.column_name(column)


def column_advice(kind: str, table: Table, column: int) -> str:
    return f"--column {typed(f'{kind}={key(table, column)}')}"


def check_order(machines: Sequence[str], draft: Draft) -> None:
    """Report M1, M10, M2: a sort by name is likelier than such a route."""
    parts = [words(machine) for machine in machines]
    numbers = [int(part[-1]) for part in parts if part[:-1] == parts[0][:-1] and _is_numbered(part)]
    if numbers != sorted(numbers) and not draft.request.machines:
        draft.warn(
            "the machines are not in the order of their numbers; jobs take the file's, "
            "and --machines gives another"
        )


def _is_numbered(parts: list[str]) -> bool:
    return bool(parts) and parts[-1].isascii() and parts[-1].isdigit()


def repeated(names: Sequence[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if name and count > 1), None)
