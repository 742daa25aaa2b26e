"""A table with a row for each operation, turned into one with a row for each job."""

import unicodedata
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.request import skip_advice
from gpu_pfsp.formats.table.columns.naming import column_advice, heading_roles, stated_roles, title
from gpu_pfsp.formats.table.columns.parallel import ONE_MACHINE, refuse_parallel
from gpu_pfsp.formats.table.columns.roles import Orders, column_role, unknown_numbers
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.long.long_columns import Columns
from gpu_pfsp.formats.table.long.route import find_route
from gpu_pfsp.formats.table.totals import is_sum
from gpu_pfsp.formats.values.heading_units import TIME_UNITS, heading_unit, ratio
from gpu_pfsp.formats.values.headings import CONSTRAINTS, meanings, role
from gpu_pfsp.formats.values.spelling import Spelling, is_number
from gpu_pfsp.formats.values.words import folded
from gpu_pfsp.model.fields.limits import check_size

_BY_OPERATION = ("setup", "lag", "max-wait")
_BY_JOB = (*CONSTRAINTS, "quantity", "family", "after")


def written_out(table: Table, columns: Columns, draft: Draft) -> Table:
    """The table with a job's name, dates and the like in all its rows, where they stand in one.

    Any of its rows can then be left out. A last row that lacks a machine may be a total, and stays.
    """
    text = table.body.text.copy()
    rows = [row for row in range(len(text)) if role(text[row, columns.machine]) != "total"]
    rows = [row for row in rows if text[row, columns.machine]]
    for above, row in pairwise(rows):
        text[row, columns.job] = text[row, columns.job] or text[above, columns.job]
    for column, kind in enumerate(heading_roles(table, stated_roles(table, draft), draft)):
        if kind in (*_BY_JOB, "lot size"):
            own = {
                text[row, columns.job]: text[row, column] for row in rows[::-1] if text[row, column]
            }
            for row in rows:
                text[row, column] = text[row, column] or own.get(text[row, columns.job], "")
    return Table(table.head, table.body.with_text(text))


def read_long(table: Table, columns: Columns, draft: Draft) -> Orders:
    """A job without a row for a machine skips it."""
    if draft.request.jobs_in:
        draft.warn("--jobs-in does not apply to a table with a row for each operation")
    table = _without_total(table, columns, draft)
    uses = _roles(table, columns, draft)
    table = _with_units(table, uses)
    jobs, job_of = _names(table, columns.job, "job")
    machines, machine_of = _names(table, columns.machine, "machine")
    check_size(len(jobs), len(machines))
    rows = np.full((len(jobs), len(machines)), -1)
    for row, (job, machine) in enumerate(zip(job_of, machine_of, strict=True)):
        if rows[job, machine] >= 0:
            draft.refuse(
                f"{table.body.row_place(row, 0)}: job {quote(jobs[job])} is on "
                f"{quote(machines[machine])} in row {table.body.row[rows[job, machine], 0]} already"
            )
        else:
            rows[job, machine] = row
    for machine, name in enumerate(machines):
        refuse_parallel(name, table.body.place(machine_of.index(machine), columns.machine), draft)
    route = list(range(len(machines)))
    with draft.going_on():
        route = find_route(table, columns, rows, machines, draft)
    said = zip(("machine", "time", "step"), columns[1:], strict=True)
    draft.say(
        "Operations", ", ".join(f"{r} in {title(table, c)}" for r, c in said if c is not None)
    )
    return _pivoted(table, uses, rows[:, route], jobs, [machines[k] for k in route], draft)


def _roles(table: Table, columns: Columns, draft: Draft) -> list[str]:
    stated = stated_roles(table, draft)
    given = {columns.job: "job", columns.time: "times", columns.machine: "", columns.step: ""}
    uses = []
    for column, kind in enumerate(heading_roles(table, stated, draft)):
        texts = set(filter(None, table.body.text[:, column]))
        if column in given or column in stated:
            uses.append(given.get(column, kind.replace("job", "note")))
        elif texts and all(map(_is_unit, texts)) and kind != "family":
            uses.append("unit")
        elif kind == "machine count" and texts - {"1"}:
            draft.refuse(
                f"{table.head.place(column)}: {title(table, column)} counts several machines; "
                f"{ONE_MACHINE}. To plan each as one, give {column_advice('note', table, column)}"
            )
            uses.append("note")
        elif kind in ("machine", "a machine", "step", "machine count", "note"):
            uses.append("note")
        elif (use := column_role(table, column, kind, draft)) == "times":
            uses.append(unknown_numbers(table, column, kind, draft))
        else:
            uses.append(use)
    return uses


def _is_unit(text: str) -> bool:
    return folded(text) in TIME_UNITS or (ratio(text) is not None and is_number(f"1 {text}"))


def _with_units(table: Table, uses: list[str]) -> Table:
    """A column of units is for the time to its left, and for other times that have none."""
    units = [column for column, use in enumerate(uses) if use == "unit"]
    text = table.body.text.copy() if units else table.body.text
    for column, use in enumerate(uses):
        if units and use in ("times", *_BY_OPERATION) and not heading_unit(table.head.text[column]):
            own = text[:, next((unit for unit in units if unit > column), units[-1])]
            pairs = zip(text[:, column], own, strict=True)
            text[:, column] = [f"{t} {u.lower()}".strip() if is_number(t) else t for t, u in pairs]
    return Table(table.head, table.body.with_text(text))


def _without_total(table: Table, columns: Columns, draft: Draft) -> Table:
    job, machine = table.body.text[-1, [columns.job, columns.machine]]
    if len(table.body) < 3 or (job and machine and role(machine) != "total"):
        return table
    times = table.body[:, [columns.time]]
    rows = list(range(len(times) - 1))
    is_labelled = any("total" in meanings(text) for text in table.body.text[-1])
    is_total = is_sum(times, len(rows), rows, Spelling(times.text.flat, draft.separator))
    if is_total or (is_labelled and draft.is_filtered):
        draft.say("Totals left out", table.body.row_place(-1, 0))
        return Table(table.head, table.body[rows])
    return table


def _names(table: Table, column: int, what: str) -> tuple[list[str], list[int]]:
    """The column's names in order of appearance, and each row's index among them."""
    indices: dict[str, int] = {}
    found: list[int] = []
    spellings: dict[str, str] = {}
    for row, text in enumerate(table.body.text[:, column]):
        if not text or role(text) == "total":
            raise InputError(
                f"{table.body.place(row, column)}: expected a {what}, found "
                f"{quote(text) if text else 'an empty cell'}; "
                f"{skip_advice('', table.body.row[row, column])} leaves the row out"
            )
        # "SAW." is Saw, and not a machine that most jobs skip.
        plain = folded(text).rstrip(".") if what == "machine" and len(text) > 1 else text
        text = spellings.setdefault(unicodedata.normalize("NFKC", plain), text)
        found.append(indices.setdefault(text, len(indices)))
    return list(indices), found


def _pivoted(
    table: Table,
    uses: list[str],
    rows: NDArray[np.int_],
    jobs: list[str],
    machines: list[str],
    draft: Draft,
) -> Orders:
    """`rows[job][machine]` is the row of that operation, or -1."""
    body, first = table.body, rows.max(axis=1)
    parts: list[tuple[int, str, Cells]] = []
    for column, use in enumerate(uses):
        if use == "job":
            parts.append((column, use, body[first, column].with_text(jobs)))
        elif use in _BY_JOB:
            parts.append((column, use, body[_one_for_each_job(table, column, rows, draft), column]))
        elif use in ("text", "numbers", "note"):
            texts = [dict.fromkeys(body.text[own[own >= 0], column]) for own in rows]
            joined = ["; ".join(filter(None, own)) for own in texts]
            parts.append((column, use, body[first, column].with_text(joined)))
    route, attached = {}, {}
    for name, own in zip(machines, rows.T, strict=True):
        route[len(parts)] = name
        machine = len(parts)
        for column in [uses.index("times"), *(c for c, u in enumerate(uses) if u in _BY_OPERATION)]:
            cells = body[np.where(own < 0, first, own), column]
            if uses[column] != "times":
                attached[len(parts)] = machine
            parts.append((column, uses[column], cells.with_text(np.where(own < 0, "", cells.text))))
    head = table.head[[column for column, _, _ in parts]]
    wide = Cells.stacked([cells[None, :] for _, _, cells in parts]).turned()
    return Orders(Table(head, wide), [use for _, use, _ in parts], route, attached)


def _one_for_each_job(table: Table, column: int, rows: NDArray[np.int_], draft: Draft) -> list[int]:
    """For each job, a row that holds its entry. Its other rows must repeat that."""
    texts, chosen = table.body.text[:, column], []
    for own in np.sort(rows, axis=1).tolist():
        first, *others = [row for row in own if row >= 0] or [0]
        for row in [row for row in others if texts[row] != texts[first]][:1]:
            draft.refuse(
                f"{table.body.place(row, column)}: expected {quote(texts[first])} as in the "
                f"job's row {table.body.row[first, column]}, found {quote(texts[row])}; "
                f"{column_advice('note', table, column)} sets the column aside"
            )
        chosen.append(first)
    return chosen
