"""A table with a row for each job: which of its rows are jobs, and which columns machines."""

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.table.axis import SPARE
from gpu_pfsp.formats.table.columns.attaching import attach, machine_name
from gpu_pfsp.formats.table.columns.job_names import find_job_numbers, name_or_default
from gpu_pfsp.formats.table.columns.naming import (
    check_order,
    column_advice,
    find_columns,
    heading_roles,
    repeated,
    stated_roles,
    title,
)
from gpu_pfsp.formats.table.columns.odd_columns import report_odd_columns
from gpu_pfsp.formats.table.columns.parallel import ONE_MACHINE, refuse_parallel
from gpu_pfsp.formats.table.columns.roles import Orders, column_role
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.rows.odd_rows import without_odd_rows
from gpu_pfsp.formats.table.rows.sum_rows import without_sum_rows
from gpu_pfsp.formats.table.totals import without_totals
from gpu_pfsp.formats.values.dates import is_date
from gpu_pfsp.formats.values.headings import names_work, role
from gpu_pfsp.formats.values.labels import series_of
from gpu_pfsp.formats.values.spelling import Spelling
from gpu_pfsp.model.fields.limits import MOST_JOBS, MOST_MACHINES, check_size

_NO_MACHINES = ("foreign", "unclear", "result", "step", "machine", "machine count")


def read_wide(table: Table, draft: Draft) -> Orders:
    if len(table.body) > MOST_JOBS + SPARE or table.body.width > MOST_MACHINES + SPARE:
        check_size(len(table.body), table.body.width)
    spelling = Spelling(table.body.text.flat, draft.separator)
    stated = stated_roles(table, draft)
    chosen = _chosen_machines(table, stated, draft)
    kinds = heading_roles(table, stated | dict.fromkeys(chosen, "a machine"), draft)
    table = without_sum_rows(table, kinds, chosen, spelling, draft)
    uses = [stated.get(c) or column_role(table, c, kind, draft) for c, kind in enumerate(kinds)]
    _keep_idle_machines(table, kinds, uses, draft)
    if chosen:
        uses = [_beside_chosen(use, c) if c not in chosen else use for c, use in enumerate(uses)]
    elif "job" not in uses:
        find_job_numbers(table, kinds, uses, draft)
    attached = attach(table, uses, stated, draft)
    machines = chosen or _found_machines(table, kinds, uses, spelling, draft)
    names = [machine_name(table, column, uses, attached) for column in machines]
    for column, name in zip(machines, names, strict=True):
        refuse_parallel(name, table.head.place(column), draft)
    route = {c: name_or_default(names[i], "M", i) for i, c in enumerate(machines)}
    orders = without_odd_rows(Orders(table, uses, route, attached), spelling, draft)
    if not chosen:
        report_odd_columns(orders, spelling, draft)
    return orders


def _chosen_machines(table: Table, stated: dict[int, str], draft: Draft) -> list[int]:
    for column, kind in stated.items():
        if kind in ("machine", "time", "step"):
            raise InputError(
                f"{column_advice(kind, table, column)} is for a table with a row for each "
                "operation, which needs a job, a machine and a time; --machines names the columns "
                "that are machines"
            )
    chosen: list[int] = []
    for name in draft.request.machines:
        column, *others = find_columns(name, table, "--machines")
        if others:
            raise InputError(f"--machines: several columns are headed {quote(name)}")
        if column in chosen or column in stated:
            raise InputError(f"--machines: {quote(name)} is given twice, or with another role")
        chosen.append(column)
    return chosen


def _keep_idle_machines(table: Table, kinds: list[str], uses: list[str], draft: Draft) -> None:
    """An empty column amid the route is a machine that no job visits this time."""
    route = [column for column, use in enumerate(uses) if use in ("times", "lag", "max-wait")]
    for column, use in enumerate(uses):
        if use == "unused" and not kinds[column] and not draft.request.machines:
            if route and route[0] < column < route[-1] and table.head.text[column]:
                uses[column] = "times"
            else:
                draft.warn(f"left out {title(table, column)}, which is empty")


def _beside_chosen(use: str, column: int) -> str:
    return use if use != "times" else "note" if column else "numbers"


def _found_machines(
    table: Table, kinds: list[str], uses: list[str], spelling: Spelling, draft: Draft
) -> list[int]:
    """The columns of times, apart from totals."""
    columns = [column for column, use in enumerate(uses) if use == "times"]
    if not columns:
        raise InputError(
            f"{table.body.row_place(0, 0)}: expected a column of times, found none; "
            "--machines names the columns that are machines"
        )
    for column in [column for column in columns if kinds[column] in _NO_MACHINES]:
        why = ONE_MACHINE if kinds[column] == "machine count" else "--machines lists them all"
        likely = "due" if is_date(table.body.text[0, column]) else "note"
        draft.refuse(
            f"{table.head.place(column)}: {title(table, column)} does not look like a machine "
            f"({why}); give its role, as in {column_advice(likely, table, column)}; "
            "the roles include due, release, deadline, weight and note"
        )
        uses[column] = "note"
        columns.remove(column)
    if not columns:
        draft.check()
    lines, labels = table.body[:, columns].turned(), [table.head.text[c] for c in columns]
    checked = not {"quantity", "setup", "lag"}.intersection(uses) and not draft.request.skip_hidden
    kept = without_totals(lines, labels, "machine", spelling, draft, checked=checked)
    machines = [columns[i] for i in kept]
    for column in sorted(set(columns) - set(machines)):
        uses[column] = "unused"
    _check_machines(table, machines, draft)
    return machines


def _check_machines(table: Table, machines: list[int], draft: Draft) -> None:
    headings = [table.head.text[column] for column in machines]
    filled = table.body.text[:, machines] != ""
    for i, column in enumerate(machines):
        unheaded = not headings[i] and any(headings)
        if unheaded or (
            not headings[i] and i > 0 and 2 * filled[:, i:].any(axis=1).sum() < len(filled)
        ):
            row = int(np.argmax(filled[:, i]))
            expected = "a heading above" if filled[:, i].all() else f"{i} times, and not one more:"
            found = quote(table.body.text[row, column])
            raise InputError(f"{table.body.place(row, column)}: expected {expected} {found}")
    if name := repeated(headings):
        place = table.head.place(machines[len(headings) - 1 - headings[::-1].index(name)])
        draft.refuse(f"{place}: {quote(name)} is there twice; give each machine its own name")
    if series_of(headings) == "machine":
        if odd := [h for h in headings if role(h) != "a machine" and not names_work(h)]:
            draft.warn(
                f"{listing(odd)}: read as times on a further machine; "
                "--machines says which columns are machines"
            )
        check_order(headings, draft)
