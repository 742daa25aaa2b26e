"""Rows of a wide table that are no jobs, or may be none: sums, means, capacities, set-ups."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.dates import written_date
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.headings import CORNERS, meanings, role
from gpu_pfsp.formats.spelling import SKIPS, Spelling, is_number
from gpu_pfsp.formats.table.columns import ONE_MACHINE
from gpu_pfsp.formats.table.header import Table
from gpu_pfsp.formats.table.job_names import naming_columns
from gpu_pfsp.formats.table.magnitudes import magnitudes
from gpu_pfsp.formats.table.roles import Orders
from gpu_pfsp.formats.table.skipping import skip_advice
from gpu_pfsp.formats.table.totals import subtotals, without_totals

_MOST_REPORTED = 8
_SUMMED = ("", "a machine", "a job", "time", "total", "delivery")
_NO_JOBS = {"attribute", "quantity", "lot size", "setup", "lag", "statistic", "total", "time"}
_COUNTS = "counts machines"
_SETUPS = "holds set-ups, which need a column for each machine or a Changeovers table"
_OTHER = "has neither a job's label nor a job's times"
_CERTAIN = (_COUNTS, _SETUPS, _OTHER)


class _Labels:
    """The label of each row. Where most share a pattern, such as A-1, the others stand out."""

    def __init__(self, table: Table, naming: Sequence[int]) -> None:
        self._table = table
        self.texts = [
            next(filter(None, row[list(naming[:1])]), "")
            or next((text for text in row[:2] if text not in SKIPS and not is_number(text)), "")
            or next(filter(None, row[list(naming)]), "")
            for row in table.body.text
        ]
        self.coded = [False] * len(self.texts)
        for letters in (False, True):
            shapes = [_shape(text, letters) for text in self.texts]
            shape, count = Counter(shapes).most_common(1)[0]
            if count > max(1, len(shapes) * 0.45) and ("9" in shape or shape == "A"):
                self.coded = [own == shape for own in shapes]
                break
        self._has_pattern = any(self.coded)
        days = [not is_number(text) and written_date(text) is not None for text in self.texts]
        self.is_day = days if 2 * sum(days) <= len(days) else [False] * len(days)

    def is_odd(self, row: int) -> bool:
        text = self.texts[row]
        if self.coded[row] or not any(self.texts):
            return False
        return self._has_pattern or not text or self.is_day[row]

    def name(self, row: int) -> str:
        body = self._table.body
        turned = len(body) > 1 and body.row[0, 0] == body.row[1, 0]
        place = f"column {body.column_name(row, 0)}" if turned else f"row {body.row[row, 0]}"
        return f"{place} ({quote(self.texts[row])})" if self.texts[row] else place

    def advice(self, row: int) -> str:
        return skip_advice(self.texts[row], self._table.body.row[row, 0])


def _shape(label: str, letters: bool) -> str:
    if len(label) == 1 and label.isalpha():
        return "A"
    shape = re.sub(r"\d+", "9", label)
    return re.sub(r"[^\W\d]+", "a", shape) if letters else shape


def _naming(table: Table, kinds: list[str]) -> list[int]:
    named = [column for column, kind in enumerate(kinds) if kind in CORNERS]
    return named or [0] * bool(2 * table.body[:, 0].are_numbers().sum() < len(table.body))


def without_sum_rows(
    table: Table, kinds: list[str], chosen: list[int], spelling: Spelling, draft: Draft
) -> Table:
    summed = chosen or [column for column, kind in enumerate(kinds) if kind in _SUMMED]
    if not summed:
        return table
    labels = _Labels(table, _naming(table, kinds))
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
    for row in [row for row in found if not (totals[row] and row in sure)][:_MOST_REPORTED]:
        done = "left out as a subtotal" if row in sure else "read as a job"
        draft.warn(
            f"{labels.name(row)} is the sum of the rows beside it, and was {done}; "
            f"{labels.advice(row)} says that it is no job"
        )
    rest = [row for row in range(len(values)) if row not in sure]
    lines = table.body[np.ix_(rest, summed)]
    texts = [_total_label(table, row) or labels.texts[row] for row in rest]
    checked = "quantity" not in kinds and "lot size" not in kinds
    kept = [rest[i] for i in without_totals(lines, texts, "job", spelling, draft, checked=checked)]
    gone = [labels.texts[row] for row in range(len(values)) if totals[row] and row not in kept]
    if gone:
        draft.say("Totals left out", ", ".join(quote(text)[1:-1] for text in dict.fromkeys(gone)))
    return Table(table.head, table.body[kept])


def _total_label(table: Table, row: int) -> str:
    texts = (text for text in table.body.text[row, :2] if not is_number(text))
    return next((text for text in texts if role(text) in ("total", "statistic")), "")


def without_odd_rows(orders: Orders, spelling: Spelling, draft: Draft) -> Orders:
    """A row is left out only if it has no time, or if its label is a word for something else."""
    table, times = orders.table, orders.times()
    labels = _Labels(table, naming_columns(orders))
    values = magnitudes(times, table.head.text[list(orders.machines)].tolist(), spelling)
    idle = np.array([all(text in SKIPS for text in row) for row in times.text])
    jobs = len(values)
    kept, doubts = [], []
    for row in range(jobs):
        if idle[row] and labels.texts[row] and not idle.all():
            doubts.append((row, "has no times, and was left out"))
            continue
        at_edge = row < 3 or row >= jobs - 3
        is_suspect = jobs > 2 and not labels.coded[row] and (at_edge or labels.is_odd(row))
        why = _doubt(row, labels, values, ~idle) if is_suspect else ""
        if why in _CERTAIN:
            doubts.append((row, f"{why}, and was left out"))
        else:
            doubts += [(row, f"was read as a job, but {why}")] * bool(why)
            kept.append(row)
    for row, doubt in doubts[:_MOST_REPORTED]:
        draft.warn(f"{labels.name(row)} {doubt}; {labels.advice(row)} says that it is no job")
    if len(doubts) > _MOST_REPORTED:
        draft.warn(f"so it is with {len(doubts) - _MOST_REPORTED:,} more rows")
    return orders._replace(table=Table(table.head, table.body[kept or slice(None)]))


def _doubt(row: int, labels: _Labels, values: NDArray[np.float64], used: NDArray[np.bool_]) -> str:
    label, own = labels.texts[row], values[row]
    others = values[used & (np.arange(len(values)) != row)]
    timed = ~np.isnan(own) & ~np.isnan(others).all(axis=0)
    own, others = own[timed], others[:, timed]
    if not len(own):
        return ""
    meant = set(meanings(label))
    is_few = (own % 1 == 0).all() and own.max() < 20
    counts = role(label) == "machine count" or (role(label) == "machine" and is_few)
    if counts or (is_few and re.search(r"(?i)\bparall?el", label)):
        if own.max() > 1:
            raise InputError(
                f"{labels.name(row)} counts up to {own.max():.0f} machines; {ONE_MACHINE}. "
                f"To plan each as one, give {labels.advice(row)}"
            )
        return _COUNTS
    least, most = np.nanmin(others, axis=0), np.nanmax(others, axis=0)
    at_end = row in (0, len(values) - 1)
    is_outside = (own > most).all() or (own < least).all()
    if role(label) == "setup":
        return _SETUPS
    if role(label) in _NO_JOBS and is_outside and len(own) > 1:
        return _OTHER
    if meant & _NO_JOBS and (labels.is_odd(row) or (is_outside and len(own) > 1)):
        return "its label speaks of something else"
    if labels.is_day[row]:
        return "is labelled as a day"
    if len(own) > 1 and (most > least).all() and (label or (own % 1).any()):
        near = np.where(own % 1 == 0, 0.5, 0.05) * (most - least > 4) + 1e-6
        is_mean = (abs(own - np.nanmean(others, axis=0)) <= near).all()
        if is_mean and (at_end or labels.is_odd(row)) and (len(own) > 2 or labels.is_odd(row)):
            return "is the mean of the others"
    is_far = (own > 3 * most).all() or (own * 4 < least).all()
    if (
        is_far
        and (len(own) > 2 or labels.is_odd(row))
        and len(others) > 2
        and (label or len(own) > 3)
    ):
        return f"is far {'larger' if own[0] > most[0] else 'smaller'} than the others"
    is_lone = sum(labels.coded) >= len(values) - 3 and not any(map(str.isdigit, label))
    stands_out = is_outside or (at_end and sum(labels.coded) > 2)
    if label and labels.is_odd(row) and is_lone and any(labels.coded) and stands_out:
        return "is labelled unlike the others"
    return ""
