"""From a table whose columns have roles to a draft, saying what each column was taken for."""

import re

import numpy as np

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.draft.entries import TOPICS
from gpu_pfsp.formats.findings import MOST_NAMED, listing
from gpu_pfsp.formats.table.columns.job_names import name_jobs
from gpu_pfsp.formats.table.columns.naming import column_advice, key, title
from gpu_pfsp.formats.table.columns.predecessors import lists_jobs, read_predecessors
from gpu_pfsp.formats.table.columns.quantities import add_quantities
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.values.amounts import bare_numbers
from gpu_pfsp.formats.values.dates import is_date
from gpu_pfsp.formats.values.headings import CONSTRAINTS
from gpu_pfsp.formats.values.spelling import SHEET, SKIPS, counts_up, whole

_ATTACHED = {"setup": "job_setups", "lag": "lags", "max-wait": "max_waits"}
_HEAVY = 100  # Weights above this are sooner kilograms than priorities.


def fill(orders: Orders, draft: Draft) -> None:
    head, body = orders.table
    times = orders.times()
    draft.add("times", times, "", head.text[list(orders.machines)].tolist())
    draft.names["machine_names"] = list(orders.machines.values())
    draft.say("Machines", listing(orders.machines.values(), MOST_NAMED, quoted=False))
    named = name_jobs(orders, draft)
    _say("Jobs", orders, named, draft)
    for kind in (*CONSTRAINTS, "quantity", "family", "after"):
        _say(TOPICS[kind], orders, orders.columns(kind), draft)
    for column in orders.columns(*CONSTRAINTS):
        kind, cells = orders.roles[column], body[:, column]
        if kind == "weights":
            cells = cells.with_text(bare_numbers(cells.text.tolist()))
        draft.add(kind, cells, head.place(column), [key(orders.table, column)])
    add_quantities(orders, draft)
    for kind in _ATTACHED:
        _add_attached(orders, kind, draft)
    read_predecessors(orders, draft)
    _add_notes(orders, named, draft)
    _say("Left out", orders, orders.columns("unused"), draft)
    if skips := sum(int((times.text == mark).sum()) for mark in SKIPS):
        draft.say("Skips", f"{skips:,} operation{'s' * (skips > 1)} without a time")
    _report_doubts(orders, named, draft)


def _say(topic: str, orders: Orders, columns: list[int], draft: Draft) -> None:
    if columns:
        draft.say(topic, listing((_name(orders, c) for c in columns), MOST_NAMED, quoted=False))


def _name(orders: Orders, column: int) -> str:
    head = orders.table.head
    return " ".join(head.text[column].split()) or f"column {head.column_name(column)}"


def _add_attached(orders: Orders, kind: str, draft: Draft) -> None:
    head, body = orders.table
    columns = {machine: machine for machine in orders.machines}
    said: dict[str, list[str]] = {}
    for column in orders.columns(kind):
        machine = orders.attached[column]
        name = quote(orders.machines.get(machine, head.text[machine]))
        if columns.get(machine) != machine:
            draft.refuse(
                f"{head.place(column)}: {name} has a {kind} already, or is no machine; "
                f"{column_advice('note', orders.table, column)} sets this column aside"
            )
            continue
        columns[machine] = column
        said.setdefault(_name(orders, column), []).append(orders.machines[machine])
    for heading, machines in said.items():
        where = f"{'on' if kind == 'setup' else 'after'} {listing(machines, quoted=False)}"
        draft.say(TOPICS[kind], f"{listing([heading], quoted=False)} {where}")
    if orders.columns(kind):
        cells = body[:, list(columns.values())]
        unused = np.array([machine == column for machine, column in columns.items()])
        headings = head.text[list(columns.values())].tolist()
        draft.add(_ATTACHED[kind], cells.with_text(np.where(unused, "", cells.text)), "", headings)


def _add_notes(orders: Orders, named: list[int], draft: Draft) -> None:
    """Every column that describes the jobs goes with them. A running number does not."""
    body, said = orders.table.body, []
    for column in orders.columns("job", "numbers", "text", "note", "family", "quantity"):
        texts, kind = body.text[:, column].tolist(), orders.roles[column]
        if kind != "family" and ([column] == named or (kind == "numbers" and counts_up(texts))):
            continue
        heading = _name(orders, column)
        if heading in draft.notes:
            heading += f" ({orders.table.head.column_name(column)})"
        if draft.separator == SHEET:  # A sheet's 1.234 was given a fourth decimal.
            texts = [re.sub(r"^(-?[0-9]+\.[0-9]{2}[1-9])0$", r"\1", text) for text in texts]
        draft.notes[heading] = texts
        if kind == "family":
            draft.family = draft.family or heading
        elif kind != "quantity":
            said.append(column)
    _say("Notes", orders, said, draft)


def _report_doubts(orders: Orders, named: list[int], draft: Draft) -> None:
    """Columns that are no machines, and whose values suggest another role than they were given."""
    table = orders.table
    stated = {kind for kind, _ in draft.request.column}
    for column in orders.columns("text"):
        texts = [text for text in table.body.text[:, column].tolist() if text not in SKIPS]
        if column in named or not texts:
            continue
        if all(map(is_date, texts)):
            draft.warn(
                f"{title(table, column)} holds dates, and was carried as a note; give its role, "
                f"as in {column_advice('due', table, column)}, or release, deadline or note"
            )
        elif lists_jobs(orders, column):
            draft.warn(
                f"{title(table, column)} names other jobs, and was carried as a note; if they must "
                f"come first, give {column_advice('after', table, column)}"
            )
    for column in orders.columns("numbers"):
        is_amid = column > min(orders.machines) or len(table.head.text[column]) == 1
        is_own = column in named or counts_up(table.body.text[:, column].tolist())
        if is_amid and not is_own and not draft.request.machines:
            draft.warn(
                f"{title(table, column)} was carried as a note; if it holds times, list it in "
                f"--machines, and else give {column_advice('note', table, column)}"
            )
    for column in orders.columns("weights") if "weights" not in stated else ():
        weights = [
            whole(re.sub(r"[.,][0-9]{1,2}$", "", t)) or 0 for t in table.body.text[:, column]
        ]
        if max(weights) > _HEAVY:
            draft.warn(
                f"{title(table, column)} (up to {max(weights)}) was read as how much each job "
                f"counts; if it is a mass, give {column_advice('note', table, column)}, "
                f"and else {column_advice('weight', table, column)}"
            )
