"""The two layouts of changeover times: a from-by-to square, or a row for each pair."""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.blocks.finding import filled, kind_of, title_words
from gpu_pfsp.formats.blocks.grid import grid, machines_by_row, name_of
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.request import Block
from gpu_pfsp.formats.values.heading_units import heading_unit, without_unit
from gpu_pfsp.formats.values.headings import MEANINGS, find_name, subject
from gpu_pfsp.formats.values.spelling import is_number
from gpu_pfsp.formats.values.vocabulary import FROM, TO
from gpu_pfsp.formats.values.words import folded, words

FROM_WORDS, _TO_WORDS = set(FROM.split()), set(TO.split())
_ENDS = FROM_WORDS | _TO_WORDS
_MOST_ABOVE = 3  # rows with several cells above the header


class Matrix(NamedTuple):
    """Times from the label of the row to that of the column. No machines stands for all."""

    before: list[str]
    after: list[str]
    times: Cells
    heading: str  # the text that gives the unit, if any does
    machines: list[int]


def matrices(block: Block, draft: Draft) -> list[Matrix] | None:
    """The block's tables, or None if it has neither layout.

    The labels decide, not the words: a table with the same ones on both axes is a square, even if
    they are "A" and "De", which elsewhere mean "to" and "from".
    """
    cells = grid(block, draft)
    for top in range(min(_MOST_ABOVE, len(cells) - 1)) if cells and cells.width > 1 else ():
        assert cells is not None
        for read in (_square, _pairs):
            if (tables := read(block, cells[top:], draft)) is not None:
                return tables
    return None


def _square(block: Block, cells: Cells, draft: Draft) -> list[Matrix] | None:
    if block.sheet is None and cells.text[0, -1] == "" and cells.text[0, 0] == cells.text[1, 0]:
        cells = cells.with_text([np.roll(cells.text[0], 1), *cells.text[1:]])  # It has no corner.
    side = set(filter(None, cells.text[1:, 0]))
    corner = cells.text[0, 0]
    is_labelled_twice = len(set(cells.text[1:, 1])) == len(cells) - 1
    if len(side) <= 1 < len(cells) - 1 and is_labelled_twice:  # "From" stands left of the labels.
        is_turned = not _TO_WORDS.isdisjoint(words(" ".join([corner, *side])))
        corner, cells = "to from" * is_turned, cells[:, 1:]
    body = cells[1:]
    labelled = body.text[:, 0] != ""
    columns = np.flatnonzero(cells.text[0, 1:] != "") + 1
    before, after = body.text[labelled, 0].tolist(), cells.text[0, columns].tolist()
    rows = set(map(folded, before))
    ends = [column for column in columns if _ENDS.intersection(words(cells.text[0, column]))]
    if rows.isdisjoint(map(folded, after)) or any(_holds_labels(body.text[:, c]) for c in ends):
        return None
    stray = body.are_numbers() & ~np.outer(labelled, cells.text[0] != "")
    for index in np.argwhere(stray[:, 1:])[:1]:
        draft.warn(
            f"{body[:, 1:].place(*index)}: left out a time that lacks the label of its row or "
            "column; label it, or delete it"
        )
    times, titles = body[labelled][:, columns], _titles(block, cells)
    heading = _with_unit([*titles, cells.text[0, 0]], draft)
    machines = _machines(block, [*titles, cells.text[0, 0]], draft)
    sides = [word for word in words(corner) if word in _ENDS]
    if len(sides) == 2 and sides[0] in _TO_WORDS:
        return [Matrix(after, before, times.turned(), heading, machines)]
    return [Matrix(before, after, times, heading, machines)]


def _holds_labels(texts: np.ndarray) -> bool:
    """Whether a column headed "To" lists families, and is not that of a family named so."""
    return not any(map(is_number, texts)) and any(text[:1].isalnum() for text in texts)


def _pairs(block: Block, cells: Cells, draft: Draft) -> list[Matrix] | None:
    """The tables in rows of from, to and time, which may also name a machine."""
    head, body = cells[0], cells[1:]
    ends = [{*words(heading)} & _ENDS for heading in head.text]
    old, new = (
        next((column for column, end in enumerate(ends) if end and end <= side), None)
        for side in (FROM_WORDS, _TO_WORDS)
    )
    rest = [column for column in range(cells.width) if column not in (old, new)]
    timed = [column for column in rest if any(map(is_number, body.text[:, column]))]
    if old is None or new is None or not timed:
        return None
    names, titles = draft.names_of("machine"), _titles(block, cells)
    spellings = {folded(text): text for text in body.text[::-1, [old, new]].flat}
    check_count(len(spellings) ** 2, MOST_CELLS, "cells")
    places = {label: i for i, label in enumerate(spellings)}
    labels, titled = list(spellings.values()), _machines(block, titles, draft)
    columns = _time_columns(head, timed, names, draft)
    free = [column for column in rest if column not in columns]
    rows: dict[tuple[int, ...], np.ndarray] = {}
    for row, named in enumerate(machines_by_row(head, body, free, names, draft)):
        if named:
            machines = named if len(named) < len(names) else titled
            table = rows.setdefault(tuple(machines), np.full((len(labels), len(labels)), -1))
            pair = tuple(places[folded(text)] for text in body.text[row, [old, new]])
            if table[pair] >= 0:
                draft.refuse(f"{body.row_place(row, old)}: this changeover is given twice")
            table[pair] = row
    tables = []
    for time, headed in columns.items():
        heading = _with_unit([head.text[time], *titles], draft)
        for own, table in rows.items():
            table = np.where(table < 0, rows.get((), table), table)
            times = body[table, time].with_text(np.where(table < 0, "", body.text[table, time]))
            tables.append(Matrix(labels, labels, times, heading, headed or list(own)))
    return tables


def _time_columns(
    head: Cells, timed: list[int], names: list[str], draft: Draft
) -> dict[int, list[int]]:
    """The columns of times, each with the machines that its heading names."""
    named = {c: _named(head.text[c], names) if len(timed) > 1 else [] for c in timed}
    columns = {column: machines for column, machines in named.items() if machines}
    if not columns:
        likely = [c for c in timed if heading_unit(head.text[c]) or not subject(head.text[c])]
        columns = {(likely or timed)[-1]: []}
    for column in timed:
        if column not in columns and "machine" not in map(MEANINGS.get, words(head.text[column])):
            draft.warn(
                f"{head.place(column)}: left out {quote(head.text[column])}, as the changeovers "
                f"are in {listing(head.text[list(columns)])}; if it holds some, head it with the "
                "name of its machine"
            )
    return columns


def _titles(block: Block, cells: Cells) -> list[str]:
    """The texts that speak of a table, nearest first: the lines above it, and then its sheet."""
    above = [filled(row) for row in block.rows if row.number < cells.row[0, 0]]
    return [*(" ".join(texts) for texts in above[::-1]), block.title, block.sheet or ""]


def _with_unit(titles: list[str], draft: Draft) -> str:
    """The first that gives a unit. In "Changeovers Day", a machine of that name is none."""
    names = draft.names_of("machine")
    timed = (title for title in titles if heading_unit(title) and not _named_exactly(title, names))
    return next(timed, "Changeovers")


def _machines(block: Block, titles: list[str], draft: Draft) -> list[int]:
    """The machines that a title names, as in "Changeovers Paint"."""
    names = draft.names_of("machine")
    titles = [t for t in titles if kind_of(t) or (find_name(t, names) and folded(t) not in _ENDS)]
    naming = {title: named for title in titles if (named := _named(title, names))}
    if naming:
        (title, machines), *others = naming.items()
        for other in [other for other, own in others if not set(machines) <= set(own)][:1]:
            draft.warn(
                f"{name_of(block)} was read as changeovers on "
                f"{listing(names[k] for k in machines)}, as {quote(title)} says, though "
                f"{quote(other)} names another machine; make the two agree"
            )
        return machines
    known = ("setup", "time", "family", "job", "machine", "filler")
    for title in filter(kind_of, (block.title, block.sheet or "")):
        if any(
            MEANINGS.get(word) not in known and word not in _ENDS
            for word in title_words(without_unit(title))
        ):
            draft.warn(
                f"{name_of(block)} names no machine in {quote(title)}, and was read as changeovers "
                f"on all; the machines are {listing(names, 10)}"
            )
            break
    return []


def _named(title: str, machines: list[str]) -> list[int]:
    """The machines whose names stand in a text. "Paint 2" does not name Paint as well."""
    if exact := _named_exactly(title, machines):
        return exact
    text = f" {' '.join(words(without_unit(title)))} "
    names = [" ".join(subject(name)) for name in machines]
    named = [name for name in names if name and f" {name} " in text]
    named = [
        n for n in named if not any(n != other and f" {n} " in f" {other} " for other in named)
    ]
    return [machine for machine, name in enumerate(names) if name in named]


def _named_exactly(title: str, machines: list[str]) -> list[int]:
    """The machine whose name is all that follows the title's first word, whatever else it means."""
    first, _, rest = title.partition(" ")
    return [k for k, name in enumerate(machines) if kind_of(first) and folded(name) == folded(rest)]
