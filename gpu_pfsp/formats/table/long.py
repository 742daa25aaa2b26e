"""A table with a row for each operation: a job, a machine and a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.spelling import Spelling, counts_up, is_number, whole
from gpu_pfsp.formats.table.columns import check_order, check_units, report_left_out
from gpu_pfsp.formats.table.header import Table
from gpu_pfsp.formats.table.totals import without_totals
from gpu_pfsp.model.headings import CONSTRAINTS, role, roles, time_unit, words
from gpu_pfsp.model.limits import check_size


class Columns(NamedTuple):
    job: int
    machine: int
    time: int
    step: int | None = None


def operation_columns(table: Table, draft: Draft) -> Columns | None:
    """The columns of a long table: by their headings, or because they list every pair once."""
    headings, body = table.headings(), table.body
    kinds = roles(headings)
    jobs, machines = ([c for c, k in enumerate(kinds) if k == kind] for kind in ("job", "machine"))
    jobs = jobs or [c for c, kind in enumerate(kinds) if kind in ("name", "number")]
    times = [c for c, kind in enumerate(kinds) if kind == "time"]
    times = times or [c for c, h in enumerate(headings) if len(h) > 1 and time_unit(h)]
    if jobs and machines and not times and kinds.count("") == 1:
        times = [kinds.index("")]
    if jobs and machines and len(times) == 1 and times[0] not in (*jobs, *machines):
        # Beside a machine, an operation or a stage is the step in the job's route.
        machines.sort(key=lambda c: words(headings[c])[0].startswith(("op", "stage")))
        steps = [c for c, kind in enumerate(kinds) if kind == "step"] + machines[1:]
        steps = [c for c in steps if is_number(body.text[0, c])]
        return Columns(jobs[0], machines[0], times[0], next(iter(steps), None))
    plain = [c for c, kind in enumerate(kinds) if kind not in CONSTRAINTS]
    if len(plain) != 3 or "a machine" in kinds or "a job" in kinds or draft.request.jobs_in:
        return None
    first, second = (list(dict.fromkeys(body.text[:, column])) for column in plain[:2])
    pairs = set(map(tuple, body.text[:, plain[:2]].tolist()))
    names = all(counts_up(keys) or not any(map(is_number, keys)) for keys in (first, second))
    full = len(body) == len(pairs) > 0.8 * len(first) * len(second)
    if not (names and full and min(len(first), len(second)) > 1):
        return None
    if role(first[0]) == "a machine" or role(second[0]) == "a job" or kinds[plain[0]] == "machine":
        plain[:2] = plain[1::-1]
    draft.warn("the three columns were read as job, machine and time; --jobs-in rows overrides it")
    return Columns(plain[0], plain[1], plain[2])


def read_long(table: Table, columns: Columns, draft: Draft) -> str:
    if draft.request.jobs_in:
        draft.warn("--jobs-in does not apply to a table with a row for each operation")
    table = _without_total(table, columns, draft)
    body, kinds = table.body, roles(table.headings())
    jobs, job_of = _names(table, columns.job, "job")
    machines, machine_of = _names(table, columns.machine, "machine")
    check_size(len(jobs), len(machines))
    rows = np.full((len(jobs), len(machines)), -1)
    for row, (job, machine) in enumerate(zip(job_of, machine_of, strict=True)):
        if rows[job, machine] >= 0:
            raise InputError(
                f"row {body.row[row, 0]}: job {quote(jobs[job])} is on {quote(machines[machine])} "
                f"in row {body.row[rows[job, machine], 0]} already"
            )
        rows[job, machine] = row
    for job, machine in np.argwhere(rows < 0)[:1]:
        raise InputError(
            f"job {quote(jobs[job])} has no row for {quote(machines[machine])}; "
            "add one with a time of 0 if there is no work"
        )
    route = _route(table, columns, rows, machines, draft)
    draft.numbers["times"] = body[rows[:, route], columns.time]
    draft.names.update(job_names=jobs, machine_names=[machines[i] for i in route])
    rest = [column for column in range(body.width) if column not in columns]
    for column in rest:
        if kinds[column] in CONSTRAINTS:
            chosen = _one_for_each_job(table, column, rows)
            draft.add(kinds[column], body[chosen, column], table.head.place(column))
        elif kinds[column] == "unclear" or (
            kinds[column] == "foreign" and words(table.head.text[column])[0] not in ("start", "end")
        ):
            raise InputError(
                f"{table.head.place(column)}: {quote(table.head.text[column])} cannot be taken "
                "into account; remove it, or name it release, due, deadline or weight"
            )
    check_units(table, [columns.time, *(c for c in rest if kinds[c] in CONSTRAINTS[:3])])
    report_left_out(table, [c for c in rest if kinds[c] not in CONSTRAINTS], draft)
    return "a row is an operation"


def _without_total(table: Table, columns: Columns, draft: Draft) -> Table:
    job, machine = table.body.text[-1, [columns.job, columns.machine]]
    if len(table.body) < 3 or (job and machine):
        return table
    times = table.body[:, [columns.time]]
    labels = [""] * (len(times) - 1) + ["total"]
    try:
        kept = without_totals(
            times, labels, "job", Spelling(times.text.flat, draft.separator), draft
        )
    except InputError:
        return table
    return Table(table.head, table.body[kept])


def _names(table: Table, column: int, what: str) -> tuple[list[str], list[int]]:
    """The column's names in order of appearance, and each row's index among them."""
    indices: dict[str, int] = {}
    found: list[int] = []
    for row, text in enumerate(table.body.text[:, column]):
        if not text and found and what == "job":  # A merged cell, or a name written once.
            found.append(found[-1])
            continue
        if not text:
            raise InputError(
                f"{table.body.place(row, column)}: expected a {what}, found an empty cell"
            )
        found.append(indices.setdefault(text, len(indices)))
    return list(indices), found


def _route(
    table: Table, columns: Columns, rows: NDArray[np.int_], machines: list[str], draft: Draft
) -> list[int]:
    """The order of the machines: that of the steps if there are any, else that of the rows."""
    order = rows
    if columns.step is not None:
        steps = [whole(text) for text in table.body.text[:, columns.step]]
        if None in steps:
            place = table.body.place(steps.index(None), columns.step)
            raise InputError(f"{place}: expected the number of a step")
        order = np.unique(np.array(steps, object), return_inverse=True)[1][rows]
    routes = np.argsort(order, axis=1, kind="stable")
    for job, step in np.argwhere(routes != routes[0])[:1]:
        raise InputError(
            f"{table.body.place(rows[job, routes[job, step]], columns.machine)}: expected "
            f"{quote(machines[routes[0, step]])} as for the first job; jobs that take different "
            "routes are a job shop, and in a flow shop each job's rows go in the same order"
        )
    route: list[int] = routes[0].tolist()
    if columns.step is None:
        check_order([machines[i] for i in route], draft)
    return route


def _one_for_each_job(table: Table, column: int, rows: NDArray[np.int_]) -> list[int]:
    """For each job, a row that holds its entry. Its other rows repeat that, or are empty."""
    texts, chosen = table.body.text[:, column], []
    for own in np.sort(rows, axis=1).tolist():
        first, *others = [row for row in own if texts[row]] or own[:1]
        for row in others:
            if texts[row] != texts[first]:
                raise InputError(
                    f"{table.body.place(row, column)}: expected {quote(texts[first])} as in the "
                    f"job's row {table.body.row[first, column]}, found {quote(texts[row])}"
                )
        chosen.append(first)
    return chosen
