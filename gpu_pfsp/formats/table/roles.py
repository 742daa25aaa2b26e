"""The role of each column of a table of orders: by the options, its heading and its values."""

import re
from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.dates import is_date
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.heading_units import is_measure
from gpu_pfsp.formats.headings import CONSTRAINTS, CORNERS, meanings, names_work, role
from gpu_pfsp.formats.spelling import SKIPS, is_number
from gpu_pfsp.formats.table.columns import column_advice
from gpu_pfsp.formats.table.header import Table

# Text that was meant as a time: a number with a unit, a formula, or a spreadsheet's error.
_SPOILT = re.compile(r"[0-9][0-9.,:]* ?[^\W\d]{0,8}\.?|=.*|#[A-Z/0]+[!?]?")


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
    texts = [text for text in table.body.text[:, column].tolist() if text not in SKIPS]
    numbers = sum(map(is_number, texts))
    if kind == "a machine":
        return "times"
    if (
        texts
        and not numbers
        and all(is_measure(re.sub(r"^[0-9][0-9.,]*(.+)", r"(\1)", t)) for t in texts)
    ):
        return _carried(table, column, draft) if kind == "weights" else "note"
    if kind in CONSTRAINTS:
        return kind
    if not texts:
        is_machine = not kind and (names_work(heading) or "-" in table.body.text[:, column])
        return "times" if is_machine else "note" if any(table.body.text[:, column]) else "unused"
    if kind in ("family", "after", "note") and (column > 0 or kind != "note"):
        return kind
    if kind == "machine" and column > 0 and draft.request.machines:
        return "note"
    if kind in CORNERS:
        return _naming_role(table, column, kind, numbers, len(texts))
    spoilt = all(map(_SPOILT.fullmatch, texts))
    if (column == 0 and 2 * numbers < len(texts) and not (spoilt and numbers)) or not (
        numbers or spoilt or kind == "unclear"
    ):
        unheaded = column > 1 and not heading
        return "times" if unheaded and any(text[0].isdigit() for text in texts) else "text"
    if kind in ("quantity", "lag", "max-wait", "setup", "note"):
        return kind
    if kind == "lot size":
        return "quantity" if draft.request.times else _carried(table, column, draft)
    if kind == "unclear" and "delivery" in meanings(heading) and all(map(is_date, texts)):
        return "due"
    is_code = column > 1 and role(heading) == "codes" and meanings(heading)[-1] == "number"
    if is_code or (kind == "attribute" and not (names_work(heading) and not is_measure(heading))):
        return _carried(table, column, draft)
    return "times"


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
    if not draft.request.machines:
        draft.warn(f"{quote(heading)} is no time, and was carried as a note; {fix}")
    elif role(heading) == "lot size":
        draft.say("Times", f"per order (--times per-piece multiplies them by {quote(heading)})")
    return "note"
