"""The rows of a wide table that are subtotals, totals or statistics."""

import numpy as np

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.magnitudes import magnitudes
from gpu_pfsp.formats.table.rows.row_labels import MOST_REPORTED, RowLabels
from gpu_pfsp.formats.table.totals import subtotals, without_totals
from gpu_pfsp.formats.values.headings import CORNERS, meanings, role
from gpu_pfsp.formats.values.spelling import Spelling, is_number

_SUMMED = ("", "a machine", "a job", "time", "total", "delivery")


def _naming(table: Table, kinds: list[str]) -> list[int]:
    named = [column for column, kind in enumerate(kinds) if kind in CORNERS]
    return named or [0] * bool(2 * table.body[:, 0].are_numbers().sum() < len(table.body))


def without_sum_rows(
    table: Table, kinds: list[str], chosen: list[int], spelling: Spelling, draft: Draft
) -> Table:
    summed = chosen or [column for column, kind in enumerate(kinds) if kind in _SUMMED]
    if not summed:
        return table
    labels = RowLabels(table, _naming(table, kinds))
    values = magnitudes(table.body[:, summed], table.head.text[summed].tolist(), spelling)
    totals = ["total" in meanings(text) for text in labels.texts]
    marked = [total or labels.is_odd(row) for row, total in enumerate(totals)]
    unsummed = np.isnan(values[marked]).all(axis=0) & any(marked)
    found = subtotals(np.nan_to_num(values[:, ~unsummed]), marked, labels.coded)
    if values.shape[1] < 3 and sum(found.values()) + len(found) < len(values):
        found = {row: length for row, length in found.items() if marked[row]}  # Two can be chance.
    sure = [row for row in found if marked[row] or (len(found) > 1 and values.shape[1] > 3)]
    if list(found) == [len(values) - 1] and found[len(values) - 1] == len(values) - 1:
        found, sure = {}, []  # A grand total is judged below.
    for row in [row for row in found if not (totals[row] and row in sure)][:MOST_REPORTED]:
        done = "left out as a subtotal" if row in sure else "read as a job"
        draft.warn(
            f"{labels.name(row)} is the sum of the rows beside it, and was {done}; "
            f"{labels.advice(row)} says that it is no job"
        )
    rest = [row for row in range(len(values)) if row not in sure]
    lines = table.body[np.ix_(rest, summed)]
    texts = [_total_label(table, row, kinds) or labels.texts[row] for row in rest]
    checked = not ("quantity" in kinds or "lot size" in kinds or draft.is_filtered)
    kept = [rest[i] for i in without_totals(lines, texts, "job", spelling, draft, checked=checked)]
    gone = [labels.texts[row] for row in range(len(values)) if totals[row] and row not in kept]
    ends = [
        row for row, text in enumerate(labels.texts) if role(text) == "total" and row not in kept
    ]
    below = [row for row in kept if len(ends) == 1 and row > ends[0] > 0 and not labels.coded[row]]
    for row in below[:MOST_REPORTED]:
        draft.warn(
            f"{labels.name(row)} stands below the total; "
            f"{labels.advice(row)} says that it is no job"
        )
    if gone:
        draft.say("Totals left out", ", ".join(quote(text)[1:-1] for text in dict.fromkeys(gone)))
    return Table(table.head, table.body[kept])


def _total_label(table: Table, row: int, kinds: list[str]) -> str:
    """A total's label may stand beside the column of names. A family is no label."""
    cells = zip(table.body.text[row, :2], kinds, strict=False)
    texts = (text for text, kind in cells if kind != "family" and not is_number(text))
    return next((text for text in texts if role(text) in ("total", "statistic")), "")
