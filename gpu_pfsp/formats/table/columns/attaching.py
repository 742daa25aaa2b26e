"""The machine that a column of set-ups, lags or longest waits belongs to."""

import re

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.columns.naming import column_advice, title
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.heading_units import without_unit
from gpu_pfsp.formats.values.headings import meanings, subject
from gpu_pfsp.formats.values.words import folded, words

_BEFORE = {"before", "for", "vor", "avant", "antes", "prima", "voor", "przed", "перед"}


def attach(table: Table, uses: list[str], stated: dict[int, str], draft: Draft) -> dict[int, int]:
    """The machine that the heading names; else the next for a set-up, and the last for a wait."""
    headings = table.headings()
    for column, use in enumerate(uses):
        if use == "setup" and column not in stated and _is_own_step(table, column, uses):
            uses[column] = "note" if draft.request.machines else "times"
    machines = [column for column, use in enumerate(uses) if use == "times"]
    attached = {}
    bare = []
    for column in (c for c, use in enumerate(uses) if use in ("setup", "lag", "max-wait")):
        named = _named(table, column, machines)
        left = [machine for machine in machines if machine < column][-1:]
        if uses[column] == "setup":
            bare += [] if named else [column]
        elif not named or _BEFORE.intersection(words(headings[column])):
            named = [m for m in machines if m < named[0]][-1:] if named else left
            if not named:
                raise InputError(
                    f"{table.head.place(column)}: {title(table, column)} is a wait, and follows no "
                    f"machine; move it to the right of one, or give its role, as in "
                    f"{column_advice('release', table, column)} or note"
                )
        if named:
            attached[column] = named[0]
    return attached | _by_position(table, bare, machines, uses, stated, draft)


def _named(table: Table, column: int, machines: list[int]) -> list[int]:
    own = [word for word in subject(table.head.text[column]) if word not in _BEFORE]
    return [machine for machine in machines if own and subject(table.head.text[machine]) == own][:1]


def _is_own_step(table: Table, column: int, uses: list[str]) -> bool:
    """Whether this is work such as "Fixture setup", with no machine of that name beside it."""
    machines = [other for other, use in enumerate(uses) if use == "times"]
    if is_preparation(table.head.text[column]) and uses.count("setup") == 1:
        return True
    own = [word for word in subject(table.head.text[column]) if len(word) > 2]
    return any(meanings(word) == [""] for word in own) and not _named(table, column, machines)


def is_preparation(heading: str) -> bool:
    """In Spanish and Portuguese, one word is a set-up and the usual name of a first stage."""
    return folded(without_unit(heading)) in ("preparacion", "preparacao")


def _by_position(
    table: Table,
    setups: list[int],
    machines: list[int],
    uses: list[str],
    stated: dict[int, str],
    draft: Draft,
) -> dict[int, int]:
    """Columns headed only "Setup" all stand before their machines, or all after them."""
    is_lone = len(setups) == 1 < len(machines) and setups[0] not in stated
    for step in (1, -1):
        if not is_lone and all(column + step in machines for column in setups):
            return {column: column + step for column in setups}
    column = setups[0]
    if draft.request.machines and not stated.keys() & setups:
        for column in setups:
            uses[column] = "note"
        return {}
    raise InputError(
        f"{table.head.place(column)}: {quote(table.head.text[column])} names no machine; head it "
        f"like {quote(table.head.text[machines[0]] + ' setup' if machines else 'Saw setup')}, "
        f"give {column_advice('setup', table, column)} if it is for the next machine, "
        "or say with --machines which columns are machines"
    )


def machine_name(table: Table, column: int, uses: list[str], attached: dict[int, int]) -> str:
    """Beside "Saw setup", the machine of "Saw run" is Saw."""
    heading = table.head.text[column]
    if not any(uses[other] == "setup" for other, own in attached.items() if own == column):
        return heading
    parts = re.split(r"([\s_:,-]+)", heading)
    kept = "".join(part for part in parts if meanings(part) != ["time"])
    name = " ".join(kept.strip(" _:,-").split())
    return name if any(not word.isdigit() for word in subject(name)) else heading
