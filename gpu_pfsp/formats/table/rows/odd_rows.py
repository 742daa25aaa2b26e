"""Rows of a wide table that are no jobs, or may be none: means, capacities, set-ups."""

import re

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.columns.job_names import naming_columns
from gpu_pfsp.formats.table.columns.parallel import ONE_MACHINE
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.magnitudes import magnitudes
from gpu_pfsp.formats.table.rows.row_labels import MOST_REPORTED, RowLabels
from gpu_pfsp.formats.values.headings import meanings, role
from gpu_pfsp.formats.values.spelling import SKIPS, Spelling

_NO_JOBS = {"attribute", "quantity", "lot size", "setup", "lag", "statistic", "total", "time"}
_CODE = re.compile(r"[^\W\d]{0,3}[-_. ]?[0-9]")  # The P of P100-295 is no word.
_MOST_ODD = 100  # Beyond this, odd labels are only another kind of name.
_COUNTS = "counts machines"
_SETUPS = "holds set-ups, which need a column for each machine or a Changeovers table"
_OTHER = "has neither a job's label nor a job's times"
_CERTAIN = (_COUNTS, _SETUPS, _OTHER)


def without_odd_rows(orders: Orders, spelling: Spelling, draft: Draft) -> Orders:
    """A row is left out only if it has no time, or if its label is a word for something else."""
    table, times = orders.table, orders.times()
    labels = RowLabels(table, naming_columns(orders))
    values = magnitudes(times, table.head.text[list(orders.machines)].tolist(), spelling)
    idle = np.array([all(text in SKIPS for text in row) for row in times.text])
    jobs = len(values)
    few_are_odd = sum(map(labels.is_odd, range(jobs))) <= _MOST_ODD
    kept, doubts = [], []
    for row in range(jobs):
        if idle[row] and labels.texts[row] and not idle.all():
            doubts.append((row, "has no times, and was left out"))
            continue
        at_edge = row < 3 or row >= jobs - 3
        is_suspect = (
            jobs > 2 and not labels.coded[row] and (at_edge or (few_are_odd and labels.is_odd(row)))
        )
        why = _doubt(row, labels, values, ~idle) if is_suspect else ""
        if why in _CERTAIN:
            doubts.append((row, f"{why}, and was left out"))
        else:
            doubts += [(row, f"was read as a job, but {why}")] * bool(why)
            kept.append(row)
    for row, doubt in doubts[:MOST_REPORTED]:
        draft.warn(f"{labels.name(row)} {doubt}; {labels.advice(row)} says that it is no job")
    if len(doubts) > MOST_REPORTED:
        draft.warn(f"so it is with {len(doubts) - MOST_REPORTED:,} more rows")
    return orders._replace(table=Table(table.head, table.body[kept or slice(None)]))


def _doubt(
    row: int, labels: RowLabels, values: NDArray[np.float64], used: NDArray[np.bool_]
) -> str:
    label, own = labels.texts[row], values[row]
    others = values[used & (np.arange(len(values)) != row)]
    timed = ~np.isnan(own) & ~np.isnan(others).all(axis=0)
    own, others = own[timed], others[:, timed]
    if not len(own):
        return ""
    meant = set() if _CODE.match(label) else set(meanings(label))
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
    factor = 3 if len(others) > 2 else 5
    is_far = (own > factor * most).all() or (own * (factor + 1) < least).all()
    if is_far and len(others) > 1 and (len(own) > 2 + (not label) or labels.is_odd(row)):
        return f"is far {'larger' if own[0] > most[0] else 'smaller'} than the others"
    is_lone = sum(labels.coded) >= len(values) - 3 and not any(map(str.isdigit, label))
    stands_out = is_outside or (at_end and sum(labels.coded) > 2)
    if label and labels.is_odd(row) and is_lone and any(labels.coded) and stands_out:
        return "is labelled unlike the others"
    return ""
