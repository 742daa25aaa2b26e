"""Whether a machine's numbers are times for the order, times for one piece, or rates."""

import re

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.draft.entries import TOPICS
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.table.columns.naming import key, title
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.values.amounts import bare_numbers
from gpu_pfsp.formats.values.heading_units import basis_of, heading_unit
from gpu_pfsp.formats.values.headings import role
from gpu_pfsp.formats.values.spelling import SKIPS

_PER_MANY = re.compile(r"(?:/|\b(?:per|pro|je) ) ?10")


def add_quantities(orders: Orders, draft: Draft) -> None:
    """--times says what the numbers are, but for a machine whose heading or cells say otherwise."""
    head, body = orders.table
    columns, stated = orders.columns("quantity"), draft.request.times
    bases = _bases(orders)
    if stated == "rate":
        _check_rates(bases, draft)
    if not columns or ("rate" in bases.values() and stated != "rate"):
        return  # Its cells report a rate that --times does not allow.
    if stated is None:
        draft.refuse(
            f"{head.place(columns[0])}: {title(orders.table, columns[0])} holds quantities; give "
            "--times per-piece if the times are to be multiplied by them"
            + ", else --times per-order"
            * ("per-piece" not in bases.values())
        )
        return
    draft.say(TOPICS["quantity"], "times are " + stated.replace("-", " ").replace("rate", "rates"))
    if whole := [h for h, basis in bases.items() if basis == "per-order" != stated]:
        draft.say(TOPICS["quantity"], f"but per order in {listing(whole, quoted=False)}")
    if single := [h for h, basis in bases.items() if (basis, stated) == ("per-piece", "per-order")]:
        draft.warn(
            f"{listing(single)}: read as the whole order's time, as --times says, though headed "
            "as that of one piece; --times per-piece multiplies it by the quantity"
        )
    if stated != "per-order":
        for heading in filter(_PER_MANY.search, bases):
            draft.refuse(f"{quote(heading)} is not per piece; divide it, and head it so")
        for column in [c for c in columns if role(head.text[c]) != "lot size"] or columns:
            cells = body[:, column].with_text(bare_numbers(body.text[:, column].tolist()))
            draft.add("quantity", cells, head.place(column), [key(orders.table, column)])


def _bases(orders: Orders) -> dict[str, str]:
    """What each heading of times, or else its first cell, says in the words of --times."""
    head, body = orders.table
    firsts = {c: next((t for t in body.text[:, c] if t not in SKIPS), "") for c in orders.machines}
    return {head.text[c]: basis_of(head.text[c]) or basis_of(text) for c, text in firsts.items()}


def _check_rates(bases: dict[str, str], draft: Draft) -> None:
    """Beside "Cut (pcs/h)", "Oven (min)" holds no rates, and could be for a piece or an order."""
    for heading, basis in bases.items() if "rate" in bases.values() else ():
        if not basis and heading_unit(heading):
            draft.refuse(
                f"{quote(heading)} stands beside rates; say in its heading what it holds, "
                "as in (pcs/h), (min/pc) or (min/order)"
            )
