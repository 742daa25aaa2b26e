"""A table with a row for each job: its columns are names, machines and constraints."""

import re

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.labels import series_of
from gpu_pfsp.formats.spelling import Spelling, counts_up, is_number
from gpu_pfsp.formats.table.columns import check_order, check_units, repeated, report_left_out
from gpu_pfsp.formats.table.header import Table
from gpu_pfsp.formats.table.job_names import find_job_numbers, name_jobs, name_or_default
from gpu_pfsp.formats.table.totals import without_totals
from gpu_pfsp.model.headings import CONSTRAINTS, CORNERS, not_a_machine, roles
from gpu_pfsp.model.limits import MOST_JOBS, MOST_MACHINES, check_size

# Text that was meant as a time: a number with a unit, a formula, or a spreadsheet's error.
_SPOILT = re.compile(r"[0-9][0-9.,:]* ?[^\W\d]{0,8}\.?|=.*|#[A-Z/0]+[!?]?")
_SPARE = 10


def read_wide(table: Table, draft: Draft) -> None:
    if len(table.body) > MOST_JOBS + _SPARE or table.body.width > MOST_MACHINES + _SPARE:
        check_size(len(table.body), table.body.width)
    spelling = Spelling(table.body.text.flat, draft.separator)
    table = _without_total_rows(table, spelling, draft)
    headings = table.headings()
    kinds = roles(headings)
    uses = [_use(table, column, kind) for column, kind in enumerate(kinds)]
    find_job_numbers(table, kinds, uses, draft)
    machines = [column for column, use in enumerate(uses) if use == "times"]
    if not machines:
        raise InputError(f"row {table.body.row[0, 0]}: expected a column of times, found none")
    lines, labels = table.body[:, machines].turned(), [headings[column] for column in machines]
    machines = [machines[i] for i in without_totals(lines, labels, "machine", spelling, draft)]
    _check_machines(table, machines, kinds, draft)
    check_units(table, machines + [c for c, use in enumerate(uses) if use in CONSTRAINTS[:3]])
    draft.numbers["times"] = table.body[:, machines]
    draft.names["machine_names"] = [
        name_or_default(headings[column], "M", i) for i, column in enumerate(machines)
    ]
    for column, use in enumerate(uses):
        if use in CONSTRAINTS:
            draft.add(use, table.body[:, column], table.head.place(column))
    named = name_jobs(table, kinds, uses, draft)
    idle = [c for c, use in enumerate(uses) if use in ("text", "unused") and c != named]
    idle += [
        column
        for column, use in enumerate(uses)
        if use == "numbers" and column not in (0, named)
        if not counts_up(table.body.text[:, column].tolist())
    ]
    report_left_out(table, idle, draft)


def _without_total_rows(table: Table, spelling: Spelling, draft: Draft) -> Table:
    kinds = roles(table.headings())
    summed = [
        c for c, kind in enumerate(kinds) if kind not in (*CONSTRAINTS, *CORNERS, "statistic")
    ]
    if not summed:
        return table
    naming = [c for c, kind in enumerate(kinds) if kind in CORNERS]
    labels = [
        next((text for text in row[:2] if text and not is_number(text)), "")
        or next(filter(None, (row[column] for column in naming)), "")
        for row in table.body.text
    ]
    kept = without_totals(table.body[:, summed], labels, "job", spelling, draft)
    return Table(table.head, table.body[kept])


def _use(table: Table, column: int, kind: str) -> str:
    """A constraint, "times", "numbers" or "text" (either may name the jobs), or "unused"."""
    if kind in CONSTRAINTS:
        return kind
    texts = list(filter(None, table.body.text[:, column]))
    numbers = sum(map(is_number, texts))
    if kind == "a machine":
        return "times"
    if kind == "machine" and column > 0 and not numbers:
        raise InputError(
            f"{table.head.place(column)}: expected machines' names in the first column, or beside "
            "one column of jobs and one of times"
        )
    if not texts or (kind == "note" and numbers):
        return "unused"
    if kind == "name" and column > 1 and numbers:
        return "times"  # Labelling is work too.
    if kind in CORNERS and (column == 0 or "machine" not in kind):
        return "numbers" if numbers == len(texts) else "text"
    if column == 0 and 2 * numbers < len(texts):
        return "times" if all(map(_SPOILT.fullmatch, texts)) and numbers else "text"
    if numbers or kind == "unclear" or all(map(_SPOILT.fullmatch, texts)):
        return "times"
    unheaded = column > 1 and not table.head.text[column]
    return "times" if unheaded and any(text[0].isdigit() for text in texts) else "text"


def _check_machines(table: Table, machines: list[int], kinds: list[str], draft: Draft) -> None:
    headings = [table.head.text[column] for column in machines]
    filled = table.body.text[:, machines] != ""
    for i, column in enumerate(machines):
        if kinds[column] in ("foreign", "unclear", "result", "step", "machine"):
            raise InputError(f"{table.head.place(column)}: {not_a_machine(headings[i])}")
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
        raise InputError(f"{place}: {quote(name)} is there twice; give each machine its own name")
    if series_of(headings) == "machine":
        if odd := [h for h, c in zip(headings, machines, strict=True) if kinds[c] != "a machine"]:
            draft.warn(f"{', '.join(map(quote, odd[:5]))}: read as times on a further machine")
        check_order(headings, draft)
