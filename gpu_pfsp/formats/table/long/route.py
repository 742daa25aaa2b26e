"""The order of the machines in a table with a row for each operation."""

import difflib
import heapq
import re
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.table.columns.naming import check_order, title
from gpu_pfsp.formats.table.columns.parallel import ONE_MACHINE
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.long.long_columns import Columns
from gpu_pfsp.formats.values.headings import find_name
from gpu_pfsp.formats.values.spelling import whole
from gpu_pfsp.formats.values.words import folded


def find_route(
    table: Table, columns: Columns, rows: NDArray[np.int_], machines: list[str], draft: Draft
) -> list[int]:
    """`rows[job][machine]` is the row of that operation, or -1."""
    if draft.request.machines:
        return _chosen(machines, draft)
    _report_misspelt(machines, rows >= 0, draft)
    return _route(table, columns, rows, machines, draft)


def _report_misspelt(machines: list[str], visits: NDArray[np.bool_], draft: Draft) -> None:
    """A slip in a machine's name makes a second machine, which other jobs seem to skip."""
    rare = np.flatnonzero(~visits.all(axis=0))[:100].tolist()
    for a, b in combinations(rare, 2):
        one, other = (re.sub(r"\d+|\b\w$", "", folded(machines[k])) for k in (a, b))
        is_like = (
            one in other or other in one or difflib.get_close_matches(one, [other], cutoff=0.75)
        )
        if min(len(one), len(other)) < 3 or one == other:
            continue
        if is_like and not (visits[:, a] & visits[:, b]).any():
            draft.warn(
                f"{quote(machines[a])} and {quote(machines[b])} were read as two machines; "
                "if they are one, spell them alike, and else list both in --machines"
            )


def _chosen(machines: list[str], draft: Draft) -> list[int]:
    route = []
    for name in draft.request.machines:
        found = find_name(name, machines)
        if not found or found[0] in route:
            raise InputError(
                f"--machines: {quote(name)} is given twice, or is none of {listing(machines, 20)}"
            )
        route.append(found[0])
    if others := [name for k, name in enumerate(machines) if k not in route]:
        draft.say("Machines left out", listing(others, quoted=False))
    return route


def _route(
    table: Table, columns: Columns, rows: NDArray[np.int_], machines: list[str], draft: Draft
) -> list[int]:
    """An order of the machines that every job follows: by its steps, or else by its rows."""
    order = rows if columns.step is None else _steps(table, columns.step)[rows]
    later: list[dict[int, int]] = [{} for _ in machines]  # with a row that shows it
    for job, own in enumerate(np.argsort(order, axis=1, kind="stable").tolist()):
        for a, b in pairwise(k for k in own if rows[job, k] >= 0):
            if order[job, a] == order[job, b]:
                raise InputError(
                    f"{table.body.place(rows[job, b], columns.machine)}: {quote(machines[a])} and "
                    f"{quote(machines[b])} are the same step; {ONE_MACHINE}"
                )
            later[a].setdefault(b, rows[job, b])
    waiting = np.bincount([b for own in later for b in own], minlength=len(machines))
    ready, route = np.flatnonzero(waiting == 0).tolist(), []
    while ready:
        route.append(heapq.heappop(ready))
        for b in later[route[-1]]:
            waiting[b] -= 1
            if not waiting[b]:
                heapq.heappush(ready, b)
    if len(route) < len(machines):
        rest = [(row, a, b) for a in np.flatnonzero(waiting) for b, row in later[a].items()]
        row, a, b = min(link for link in rest if link[2] < link[1])
        raise InputError(
            f"{table.body.place(row, columns.machine)}: {quote(machines[b])} follows "
            f"{quote(machines[a])} here and not elsewhere; jobs that take different routes are a "
            "job shop, and in a flow shop each job's rows go in the same order"
        )
    if columns.step is None:
        check_order([machines[i] for i in route], draft)
    if (rows >= 0).sum(axis=1).max() == 1 < len(machines):
        draft.warn(
            f"each job has one operation only; if {title(table, columns.job)} does not name the "
            "jobs, give --column job=HEADING"
        )
    return route


def _steps(table: Table, column: int) -> NDArray[np.int_]:
    steps = [whole(text) for text in table.body.text[:, column]]
    if None in steps:
        place = table.body.place(steps.index(None), column)
        raise InputError(f"{place}: expected the number of a step")
    return np.unique(np.array(steps, object), return_inverse=True)[1]
