"""Finding a workbook's sheet of orders, and the sheet that has the times of their parts.

Headings and labels decide, and never whether a sheet can be read: so a fault in one sheet cannot
make another the times.
"""

from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.request import Request, typed
from gpu_pfsp.formats.table.header.header import worded_table
from gpu_pfsp.formats.table.joining import Join
from gpu_pfsp.formats.values.heading_units import heading_unit
from gpu_pfsp.formats.values.headings import CONSTRAINTS, CORNERS, find_name, names_work, roles
from gpu_pfsp.formats.values.spelling import BLANKS, comparable, is_number, is_spoilt

_OF_THE_ORDER = (*CONSTRAINTS, "quantity", "lot size")
_SAMPLE = 200  # rows that show which columns hold numbers


class Outline(NamedTuple):
    """A sheet's headings, their roles, and each column's distinct cells."""

    title: str
    rows: list[Row]
    headings: list[str]
    kinds: list[str]
    labels: list[set[str]]
    timed: int  # columns that are headed as times
    unknown: int  # further columns of numbers, under words that are not known
    height: int


def outline(title: str, rows: list[Row], request: Request) -> Outline | None:
    """None if the sheet has no table under a header of words."""
    if (table := worded_table(rows)) is None:
        return None
    headings, timed, unknown = table.headings(), 0, 0
    kinds = roles(headings)
    for role, name in (*request.column, *(("a machine", name) for name in request.machines)):
        for column in find_name(name, headings) if role != "part" else ():
            kinds[column] = role
    for heading, kind, texts in zip(headings, kinds, table.body.text[:_SAMPLE].T, strict=True):
        if kind in ("", "a machine", "time") and any(is_number(t) or is_spoilt(t) for t in texts):
            is_timed = bool(kind or names_work(heading) or heading_unit(heading))
            timed, unknown = timed + is_timed, unknown + (not is_timed)
    labels = [set(map(comparable, set(texts))) - {*BLANKS} for texts in table.body.text.T.tolist()]
    return Outline(title, rows, headings, kinds, labels, timed, unknown, len(table.body))


def find_join(orders: Outline, others: list[Outline], request: Request) -> Join | None:
    """How these orders get their times from another sheet, if they have none of their own."""
    stated = [c for name in request.stated("part") for c in find_name(name, orders.headings)]
    if not stated and (orders.timed or request.stated("part")):
        return None
    found = []
    for times in others:
        if times.timed or times.unknown > (0 if stated else orders.unknown):
            keys = [
                (len(orders.labels[own] & times.labels[other]), own, other)
                for own in stated or range(len(orders.headings))
                for other in range(len(times.headings))
                if _is_key(orders, own, times, other, bool(stated))
            ]
            if keys:
                _, own, other = max(keys, key=lambda key: key[0])
                found.append((times, own, other))
    found = [each for each in found if each[0].timed] or found
    if len(found) > 1:
        titles = [times.title for times, _, _ in found]
        raise InputError(
            f"the orders of the sheet {quote(orders.title)} could take their times from "
            f"{listing(titles)}; leave out all but one, as in --skip-row {typed(titles[-1])}"
        )
    for times, own, other in found:
        own_key, their_key = orders.headings[own], times.headings[other]
        return Join(orders.rows, orders.title, own_key, times.title, their_key)
    return None


def _is_key(orders: Outline, own: int, times: Outline, other: int, is_stated: bool) -> bool:
    """Whether these two columns name the same parts."""
    wanted, known = orders.labels[own], times.labels[other]
    is_namesake = bool(find_name(orders.headings[own], [times.headings[other]]))
    names_rows = times.kinds[other] in (*CORNERS, "family") or other == 0
    if not (wanted & known and orders.headings[own] and times.headings[other]):
        return False
    if is_stated:
        return is_namesake or names_rows
    if not names_rows or times.kinds[other] == "machine" or orders.kinds[own] in _OF_THE_ORDER:
        return False
    is_long = "machine" in times.kinds or not all(any(map(is_number, c)) for c in times.labels[1:])
    if 2 * len(known) < times.height and not is_long:
        return False
    if not is_namesake and (2 * len(wanted & known) <= len(wanted) or all(map(is_number, wanted))):
        return False
    # A list of remarks on some of the jobs is no list of orders.
    has_names = any(kind == "job" for column, kind in enumerate(orders.kinds) if column != own)
    has_dates = not {*CONSTRAINTS}.isdisjoint(orders.kinds)
    has_quantities = "quantity" in orders.kinds or "lot size" in orders.kinds
    is_of_orders = "quantity" in times.kinds and "machine" not in times.kinds
    if is_of_orders and (not {*CONSTRAINTS}.isdisjoint(times.kinds) or not has_names):
        return False
    return has_quantities or has_names or (has_dates and known - {"total"} <= wanted)
