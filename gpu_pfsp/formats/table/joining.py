"""Orders on one sheet, joined to the times of their parts on another."""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing, refuse_cells
from gpu_pfsp.formats.request import Request, skip_advice, typed
from gpu_pfsp.formats.table.columns.naming import (
    column_advice,
    find_columns,
    heading_roles,
    repeated,
    stated_roles,
    title,
)
from gpu_pfsp.formats.table.columns.roles import Orders, column_role, unknown_numbers
from gpu_pfsp.formats.table.header.header import Table, worded_table
from gpu_pfsp.formats.table.layouts import Source, read_orders
from gpu_pfsp.formats.table.rows.filtering import (
    kept_rows,
    report_hidden,
    report_states,
    where_asked,
    without_hidden,
)
from gpu_pfsp.formats.table.rows.skipping import SkippedRows
from gpu_pfsp.formats.values.headings import CONSTRAINTS, CORNERS, find_name, meanings
from gpu_pfsp.formats.values.spelling import SKIPS, comparable, is_number

_OF_THE_ORDER = (*CONSTRAINTS, "quantity", "family", "after")
_OF_A_MACHINE = ("times", "setup", "lag", "max-wait")


class Join(NamedTuple):
    """The rows of the orders, and the titles and the headings of the parts on both sheets."""

    orders: list[Row]
    orders_title: str
    orders_key: str
    times_title: str
    times_key: str


def read_joined(
    join: Join, times: Source, skipped: SkippedRows, draft: Draft
) -> tuple[Orders, str]:
    """A row for each order, with the columns of its part to the right of its own.

    An option that names a column is for the orders if they have one of that heading.
    """
    request, table = draft.request, worded_table(skipped.other_lines(join.orders))
    if table is None:
        raise InputError(f"--skip-row leaves no order on the sheet {quote(join.orders_title)}")
    for row in [row for row in join.orders if row.number < table.head.row[0] and row.numbers()][:1]:
        draft.warn(f"sheet {quote(join.orders_title)}: left out row {row.number}, above the header")
    own, theirs = _divided(request, table, times.table, join)
    try:
        draft.request = own
        key = find_columns(join.orders_key, table, "--column")[0]
        table = _listed_orders(skipped.other_rows(table), key, join, draft)
        roles = _order_roles(table, key, draft)
        draft.request = theirs
        wanted = set(map(comparable, table.body.text[:, key]))
        unordered: list[Table] = []

        def ordered(parts: Table) -> Table:
            labels = parts.body.text[:, find_columns(join.times_key, parts, "--column")[0]]
            kept = np.array([comparable(label) in wanted for label in labels])
            unordered.append(Table(parts.head, parts.body[~kept]))
            return kept_rows(parts, kept, "keeping the parts that are ordered", draft)

        known = set(draft.left_out)
        parts, _ = read_orders(times, skipped, draft, ordered)
    finally:
        draft.request = request
    _report_unordered(unordered[0], parts, known, join, draft)
    draft.say(
        "Parts",
        f"{quote(join.orders_key)} of the sheet {quote(join.orders_title)}, with the times for "
        f"{quote(join.times_key)} on the sheet {quote(join.times_title)}",
    )
    return _side_by_side(table, roles, key, parts, join, draft), "a row is an order for a part"


def _divided(request: Request, orders: Table, times: Table, join: Join) -> tuple[Request, Request]:
    """The options for each of the two tables. In that of the times, the parts are the jobs."""

    def is_theirs(heading: str) -> bool:
        return not find_name(heading, orders.headings()) and bool(
            find_name(heading, times.headings())
        )

    columns = [pair for pair in request.column if pair[0] != "part"]
    own = request._replace(
        machines=(),
        column=tuple(pair for pair in columns if not is_theirs(pair[1])),
        where=tuple(pair for pair in request.where if not is_theirs(pair[0])),
    )
    theirs = request._replace(
        column=(("job", join.times_key), *(pair for pair in columns if is_theirs(pair[1]))),
        where=tuple(pair for pair in request.where if is_theirs(pair[0])),
    )
    return own, theirs


def _listed_orders(table: Table, key: int, join: Join, draft: Draft) -> Table:
    """The rows that are to be planned. One without a part is a total or a remark, or a fault."""
    layout = join.orders[0].layout
    table = where_asked(without_hidden(table, layout, draft), draft)
    kept = np.ones(len(table.body), bool)
    for row, texts in enumerate(table.body.text.tolist()):
        labels = [text for text in texts if text and not is_number(text)]
        is_total = len(labels) == 1 and meanings(labels[0]) == ["total"]
        if not texts[key] or (is_total and row == len(kept) - 1):
            kept[row] = False
            if not is_total:
                draft.warn(
                    f"{table.body.row_place(row, key)} has no {title(table, key)}, and was left "
                    f"out; {skip_advice('', table.body.row[row, key])} says that it is no order"
                )
    table = Table(table.head, table.body[kept])
    report_hidden(table, layout, draft)
    report_states(table, None, draft)
    return table


def _order_roles(table: Table, key: int, draft: Draft) -> list[str]:
    """No column of the orders holds times. The first that names them is taken before the part."""
    stated = stated_roles(table, draft)
    kinds, roles = heading_roles(table, stated, draft), []
    for column, kind in enumerate(kinds):
        role = stated.get(column) or ("text" if column == key else "")
        role = role or ("note" if kind == "machine" else column_role(table, column, kind, draft))
        if role in (*_OF_A_MACHINE, "machine", "time", "step"):
            is_label = column == 0 and not kind and not {*CORNERS} & {*np.delete(kinds, key)}
            role = "numbers" if is_label else unknown_numbers(table, column, kind, draft)
        roles.append(role)
    naming = [c for c, role in enumerate(roles) if role in ("text", "numbers") and c != key]
    naming = [c for c in naming if kinds[c] == "job"] + [
        c for c in naming if kinds[c] in CORNERS or c == 0
    ]
    if "job" not in roles:
        distinct = [c for c in naming if not repeated(table.body.text[:, c].tolist())]
        for column in distinct[:1] or [*naming[:1], key]:
            roles[column] = "job" if roles[column] in ("text", "numbers") else roles[column]
    return roles


def _report_unordered(
    table: Table, parts: Orders, left_out: set[str], join: Join, draft: Draft
) -> None:
    """The parts that no order has. Their times are checked too: a slip there may hide others."""
    if not len(table.body):
        return
    labels = table.body.text[:, find_columns(join.times_key, table, "--column")[0]]
    rows = [row for row, label in enumerate(labels) if label and meanings(label) != ["total"]]
    timed = np.isin(table.head.column, parts.times().column[0])
    cells = table.body[np.ix_(np.array(rows, int), np.flatnonzero(timed))]
    texts = [text for text in set(cells.text.flat) if text not in SKIPS and not is_number(text)]
    fault = "expected a finite number, found {}; write a time, or - for a skip"
    refuse_cells(cells, {text: fault.format(quote(text)) for text in texts}, draft)
    names = [name for name in dict.fromkeys(labels[rows]) if comparable(name) not in left_out]
    if names and draft.request.stated("part"):
        draft.say("Parts without an order", listing(names, quoted=False))
    elif names:
        draft.warn(
            f"no order has {listing(names)} of the sheet {quote(join.times_title)}, which was not "
            f"planned; --column {typed('part=' + join.orders_key)} says that this is meant"
        )


def _side_by_side(
    table: Table, roles: list[str], key: int, parts: Orders, join: Join, draft: Draft
) -> Orders:
    [label] = parts.columns("job")
    texts = table.body.text[:, key]
    wanted = set(map(comparable, texts))
    rows: dict[str, int] = {}
    for row, text in enumerate(parts.table.body.text[:, label]):
        if rows.setdefault(comparable(text), row) != row and comparable(text) in wanted:
            draft.refuse(
                f"{parts.table.body.place(row, label)}: {quote(text)} has times in an earlier row "
                "too; delete one, or choose between them with --where HEADING=A"
            )
    fault = f"has no times on the sheet {quote(join.times_title)}; add them, or leave the order out"
    faults = {text: f"{quote(text)} {fault}" for text in texts if comparable(text) not in rows}
    refuse_cells(table.body[:, key], faults, draft)
    theirs = parts.table.body[[rows.get(comparable(text), 0) for text in texts]]
    head = Cells.stacked([table.head, parts.table.head])
    body = Cells.stacked([table.body.turned(), theirs.turned()]).turned()
    joined, shift = Table(head, body), len(roles)
    uses = list(roles)
    for column, role in enumerate(parts.roles, shift):
        if role == "after" or (role in _OF_THE_ORDER and role in roles):
            draft.warn(
                f"{head.place(column)}: {title(joined, column)} was carried as a note, since the "
                f"orders give their own; rename it, or give {column_advice('note', joined, column)}"
            )
            role = "note"
        uses.append({"job": "key", "text": "note", "numbers": "note"}.get(role, role))
    machines = {column + shift: name for column, name in parts.machines.items()}
    attached = {column + shift: machine + shift for column, machine in parts.attached.items()}
    return Orders(joined, uses, machines, attached)
