"""Changeover times between families or jobs: a from-by-to table, or a row for each pair."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.finding import kind_of, title_words
from gpu_pfsp.formats.blocks.grid import blocks_of, grid, leave_out, machines_by_row, name_of
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft import Changeovers, Draft, listing
from gpu_pfsp.formats.heading_units import heading_unit, without_unit
from gpu_pfsp.formats.headings import MEANINGS, subject
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.request import Block
from gpu_pfsp.formats.spelling import is_number
from gpu_pfsp.formats.vocabulary import FROM, TO
from gpu_pfsp.formats.words import folded, words

_FROM, _TO = set(FROM.split()), set(TO.split())


class _Matrix(NamedTuple):
    """Times from the label of the row to that of the column. No machines stands for all."""

    before: list[str]
    after: list[str]
    times: Cells
    heading: str
    machines: list[int]


def read_changeovers(draft: Draft) -> None:
    """A table for one machine takes the place there of the table for all."""
    found = [(b, table) for b in blocks_of("changeovers", draft) for table in _tables(b, draft)]
    taken: set[int | None] = set()
    for block, table in sorted(found, key=lambda pair: bool(pair[1].machines)):
        if _add(block, table, draft):
            if taken.intersection(table.machines or [None]):
                raise InputError(
                    f"{name_of(block)} is a second table of changeovers for the same machines; "
                    f"title each like 'Changeovers {draft.names_of('machine')[-1]}'"
                )
            taken.update(table.machines or [None])


def _tables(block: Block, draft: Draft) -> Iterator[_Matrix]:
    cells = grid(block, draft)
    if cells is not None and cells.width > 1:
        for top in range(min(3, len(cells) - 1)):
            if tables := list(
                _pairs(block, cells[top:], draft) or _square(block, cells[top:], draft)
            ):
                yield from tables
                return
    leave_out(block, "a table with the same families or jobs above it and to its left", draft)


def _square(block: Block, cells: Cells, draft: Draft) -> list[_Matrix]:
    if block.sheet is None and cells.text[0, -1] == "" and cells.text[0, 0] == cells.text[1, 0]:
        cells = cells.with_text([np.roll(cells.text[0], 1), *cells.text[1:]])  # It has no corner.
    body = cells[1:][cells.text[1:, 0] != ""]
    columns = np.flatnonzero(cells.text[0, 1:] != "") + 1
    before, after = body.text[:, 0].tolist(), cells.text[0, columns].tolist()
    if not set(map(folded, before)) & set(map(folded, after)):
        return []
    corner, times = cells.text[0, 0], body[:, columns]
    titles = [
        block.title,
        corner,
        *(row.text() for row in block.rows if row.number < cells.row[0, 0]),
    ]
    heading = next(filter(heading_unit, titles), block.title)
    machines = _machines(block, draft)
    ends = [word for word in words(corner) if word in _FROM | _TO]
    if len(ends) == 2 and ends[0] in _TO:
        return [_Matrix(after, before, times.turned(), heading, machines)]
    return [_Matrix(before, after, times, heading, machines)]


def _pairs(block: Block, cells: Cells, draft: Draft) -> list[_Matrix]:
    """The tables in rows of from, to and time, which may also name a machine."""
    head, body = cells[0], cells[1:]
    ends = [{*words(heading)} & (_FROM | _TO) for heading in head.text]
    old, new = (
        next((column for column, end in enumerate(ends) if end and end <= side), None)
        for side in (_FROM, _TO)
    )
    rest = [column for column in range(cells.width) if column not in (old, new)]
    timed = [column for column in rest if any(map(is_number, body.text[:, column]))]
    if old is None or new is None or not timed:
        return []
    names, time = draft.names_of("machine"), timed[-1]
    labels = list(dict.fromkeys(map(folded, body.text[:, [old, new]].flat)))
    check_count(len(labels) ** 2, MOST_CELLS, "cells")
    places = {label: i for i, label in enumerate(labels)}
    rows: dict[tuple[int, ...], np.ndarray] = {}
    for row, named in enumerate(
        machines_by_row(head, body, [c for c in rest if c != time], names, draft)
    ):
        machines = named if len(named) < len(names) else _machines(block, draft)
        table = rows.setdefault(tuple(machines), np.full((len(labels), len(labels)), -1))
        pair = tuple(places[folded(text)] for text in body.text[row, [old, new]])
        if table[pair] >= 0:
            raise InputError(f"{body.place(row, time)}: this changeover is given twice")
        table[pair] = row
    heading = head.text[time] if heading_unit(head.text[time]) else block.title
    tables = []
    for own, table in rows.items():
        table = np.where(table < 0, rows.get((), table), table)
        times = body[table, time].with_text(np.where(table < 0, "", body.text[table, time]))
        tables.append(_Matrix(labels, labels, times, heading, list(own)))
    return tables


def _machines(block: Block, draft: Draft) -> list[int]:
    """The machine that the title names, as in "Changeovers Paint"."""
    title = f" {' '.join(words(block.title))} "
    names = [" ".join(subject(name)) for name in draft.names_of("machine")]
    named = [name for name in names if name and f" {name} " in title]
    named = [
        name for name in named if not any(name != o and f" {name} " in f" {o} " for o in named)
    ]
    known = ("setup", "time", "family", "job", "machine", "filler")
    unknown = [
        word
        for word in title_words(without_unit(block.title))
        if MEANINGS.get(word) not in known and word not in _FROM | _TO
    ]
    if not named and unknown and kind_of(block.title):
        draft.warn(
            f"{name_of(block)} names no machine, and was read as changeovers on all; "
            f"the machines are {listing(draft.names_of('machine'), 10)}"
        )
    return [machine for machine, name in enumerate(names) if name in named]


def _add(block: Block, table: _Matrix, draft: Draft) -> bool:
    """Find the column of the orders that the labels stand for."""
    rows, columns = ({folded(t): i for i, t in enumerate(ts)} for ts in (table.before, table.after))
    if len(rows) < len(table.before) or len(columns) < len(table.after):
        raise InputError(f"{name_of(block)} has a label twice; give each table its own title")
    known = rows.keys() & columns.keys()
    keys = {draft.family: draft.notes[draft.family]} if draft.family else {}
    candidates = keys | {"job": draft.names_of("job")} | draft.notes
    shares = {h: sum(folded(text) in known for text in texts) for h, texts in candidates.items()}
    heading = max(shares, key=shares.__getitem__)
    texts = candidates[heading]
    if not shares[heading] and not kind_of(block.title):
        leave_out(block, "the names of families or jobs, if it holds changeovers", draft)
        return False
    if not shares[heading]:
        raise InputError(
            f"{name_of(block)} has changeovers between {listing(table.after, 3)}, which no column "
            "of the orders holds; add a column of families, or name it with --column family=HEADING"
        )
    for job, text in enumerate(texts):
        if folded(text) not in known:
            raise InputError(
                f"{name_of(block)} needs a row and a column for {quote(text)}, which stands for "
                f"job {quote(draft.names_of('job')[job])}"
            )
    key = f"changeovers {len(draft.changeovers)}"
    used = {label: i for i, label in enumerate(dict.fromkeys(map(folded, texts)))}
    times = table.times[np.ix_(*([axis[label] for label in used] for axis in (rows, columns)))]
    names = draft.names_of("machine")
    draft.add(key, times, name_of(block), [table.heading or "Changeovers"])
    draft.changeovers.append(
        Changeovers(
            key, table.machines or list(range(len(names))), [used[folded(text)] for text in texts]
        )
    )
    on = listing((names[k] for k in table.machines), quoted=False) or "all machines"
    draft.say("Changeovers", f"{name_of(block)} by {listing([heading], quoted=False)} on {on}")
    if not kind_of(block.title) and not {*words(block.title)} & _FROM:
        draft.warn(f"{name_of(block)} was read as changeovers; to be sure, title it Changeovers")
    _report_gaps(block, times, [table.before[rows[label]] for label in used], draft)
    return True


def _report_gaps(block: Block, times: Cells, labels: list[str], draft: Draft) -> None:
    empty = times.text == ""
    np.fill_diagonal(empty, False)
    for old, new in np.argwhere(empty)[:1]:
        ends = (quote(labels[end]) for end in (old, new))
        draft.warn(
            f"{name_of(block)} has no time from {' to '.join(ends)}; "
            f"{empty.sum()} such changeover{' was' if empty.sum() == 1 else 's were'} read as 0"
        )
