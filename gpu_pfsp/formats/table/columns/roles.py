"""The role of each column of a table of orders: by the options, its heading and its values."""

from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.columns.naming import column_advice, title
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.amounts import measure_of
from gpu_pfsp.formats.values.dates import is_date
from gpu_pfsp.formats.values.heading_units import basis_of, is_measure
from gpu_pfsp.formats.values.headings import (
    CONSTRAINTS,
    CORNERS,
    find_name,
    meanings,
    names_work,
    role,
)
from gpu_pfsp.formats.values.spelling import BLANKS, SKIPS, is_number, is_spoilt
from gpu_pfsp.formats.values.words import words


class Orders(NamedTuple):
    """A table with a row for each job, and the role of each column.

    A role is "times", "job" if the user said so, "numbers" or "text" (either may name the jobs),
    "note", "unused", "setup", or one of CONSTRAINTS and ORDER_DATA.
    """

    table: Table
    roles: list[str]
    machines: dict[int, str]  # the column and name of each, in the order of the route
    attached: dict[int, int]  # for a column of set-ups, lags or waits, that of its machine

    def times(self) -> Cells:
        return self.table.body[:, list(self.machines)]

    def columns(self, *roles: str) -> list[int]:
        return [column for column, role in enumerate(self.roles) if role in roles]


def column_role(table: Table, column: int, kind: str, draft: Draft) -> str:
    """The role of a column that no option names. `kind` is the role of its heading."""
    heading = table.head.text[column]
    empty = BLANKS if kind in ("family", "after") else SKIPS
    texts = [text for text in table.body.text[:, column].tolist() if text not in empty]
    numbers = sum(map(is_number, texts))
    if kind == "a machine":
        return "times"
    if kind == "note" and column > 0:
        return "note"
    if kind not in ("quantity", "lot size") and not numbers and (measure := measure_of(texts)):
        if kind == "weights" and measure != "other":
            return kind
        # A share may be an efficiency, which would scale the times.
        return _carried(table, column, draft) if kind == "weights" or measure == "share" else "note"
    if kind in CONSTRAINTS:
        return kind
    if not texts:
        is_machine = not kind and (names_work(heading) or "-" in table.body.text[:, column])
        return "times" if is_machine else "note" if any(table.body.text[:, column]) else "unused"
    if kind in ("family", "after"):
        return kind
    if kind == "machine" and column > 0 and draft.request.machines:
        return "note"
    if kind in CORNERS:
        return _naming_role(table, column, kind, numbers, len(texts))
    spoilt = all(map(is_spoilt, texts))
    if (column == 0 and 2 * numbers < len(texts) and not (spoilt and numbers)) or not (
        numbers or spoilt or kind == "unclear"
    ):
        unheaded = column > 1 and not heading
        return "times" if unheaded and any(text[0].isdigit() for text in texts) else "text"
    if kind in ("quantity", "lag", "max-wait", "setup", "note"):
        return kind
    if kind == "lot size":
        return "quantity" if draft.request.times else _carried(table, column, draft)
    if kind == "time" and basis_of(heading) == "rate" and draft.request.times != "rate":
        return _carried(table, column, draft)
    if kind == "unclear" and "delivery" in meanings(heading) and all(map(is_date, texts)):
        return "due"
    is_code = column > 1 and role(heading) == "codes" and meanings(heading)[-1] == "number"
    if is_code or (kind == "attribute" and not (names_work(heading) and not is_measure(heading))):
        return _carried(table, column, draft)
    return "times"


def unknown_numbers(table: Table, column: int, kind: str, draft: Draft) -> str:
    """The role of a column of numbers in a table whose times are known to stand elsewhere."""
    heading, fix = table.head.text[column], column_advice("note", table, column)
    if kind == "unclear" or (kind == "foreign" and words(heading)[0] not in ("start", "end")):
        draft.refuse(
            f"{table.head.place(column)}: {quote(heading)} cannot be taken into account; "
            f"give its role, as in {fix}, or due, release, deadline or weight"
        )
    else:
        draft.warn(
            f"{title(table, column)} was carried as a note, and has no effect on the plan; "
            f"give its role, as in {fix}, or quantity, setup, lag or due"
        )
    return "note"


def _naming_role(table: Table, column: int, kind: str, numbers: int, count: int) -> str:
    if kind == "machine" and column > 0 and not numbers:
        raise InputError(
            f"{table.head.place(column)}: expected machines' names in the first column, or beside "
            "one column of jobs and one of times; name those with --column job=HEADING and "
            "--column time=HEADING, or set this one aside with "
            + column_advice("note", table, column)
        )
    if kind == "name" and column > 1 and numbers:
        return "times"  # Labelling is work too.
    if column == 0 or "machine" not in kind:
        return "numbers" if numbers == count else "text"
    return "times" if numbers else "text"


def _carried(table: Table, column: int, draft: Draft) -> str:
    """Numbers that describe the order. The user may have meant more by them."""
    heading = table.head.text[column]
    fix = f"{column_advice('note', table, column)} or --machines says what it is"
    if "weights" in meanings(heading):
        fix += f", and {column_advice('weight', table, column)} makes it the jobs' weights"
    elif role(heading) == "lot size":
        fix += ", and --times per-piece multiplies the times by it"
    elif basis_of(heading) == "rate":
        fix += ", and --times rate divides the quantities by it"
    is_chosen = any(find_name(name, table.headings()) for name in draft.request.machines)
    if not is_chosen:
        draft.warn(
            f"{quote(heading)} is no time, and was carried as a note, with no effect on the plan; "
            + fix
        )
    elif role(heading) == "lot size":
        draft.say("Times", f"per order (--times per-piece multiplies them by {quote(heading)})")
    return "note"
