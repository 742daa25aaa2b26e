"""Changeover times between families or jobs, matched with the orders."""

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.changeover_tables import FROM_WORDS, Matrix, matrices
from gpu_pfsp.formats.blocks.finding import kind_of
from gpu_pfsp.formats.blocks.grid import blocks_of, leave_out, name_of
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Changeovers, Draft
from gpu_pfsp.formats.findings import listing
from gpu_pfsp.formats.request import Block, typed
from gpu_pfsp.formats.values.spelling import SKIPS, Spelling
from gpu_pfsp.formats.values.vocabulary import START
from gpu_pfsp.formats.values.words import folded, words

_START_WORDS = set(START.split())


def read_changeovers(draft: Draft) -> None:
    """A table for one machine takes the place there of the table for all."""
    found: list[tuple[Block, Matrix]] = []
    for block in blocks_of("changeovers", draft):
        with draft.going_on():
            found += [(block, table) for table in _tables(block, draft)]
    taken: set[int | None] = set()
    for block, table in sorted(found, key=lambda pair: bool(pair[1].machines)):
        with draft.going_on():
            if not _add(block, table, draft):
                continue
            if taken.intersection(table.machines or [None]):
                draft.refuse(
                    f"{name_of(block)} is a second table of changeovers for the same machines; "
                    f"title each like 'Changeovers {draft.names_of('machine')[-1]}'"
                )
            taken.update(table.machines or [None])


def _is_titled(block: Block) -> bool:
    """Whether the block says that it holds changeovers. Otherwise only its shape does."""
    return "changeovers" in map(kind_of, (block.title, block.sheet or ""))


def _tables(block: Block, draft: Draft) -> list[Matrix]:
    expected = "a table with the same families or jobs above it and to its left"
    tables = matrices(block, draft)
    if tables is None and not (_is_titled(block) and block.rows):
        leave_out(block, expected, draft)
    elif tables is None or any((table.times.text == "").all() for table in tables):
        raise InputError(
            f"{name_of(block)} gives no changeover time: expected {expected}, or rows of from, "
            f"to and time; if it is not meant to, give --skip-row {typed(block.title or 'TITLE')}"
        )
    return tables or []


def _add(block: Block, table: Matrix, draft: Draft) -> bool:
    """Find the column of the orders that the labels stand for."""
    rows, columns = ({folded(t): i for i, t in enumerate(ts)} for ts in (table.before, table.after))
    if len(rows) < len(table.before) or len(columns) < len(table.after):
        raise InputError(f"{name_of(block)} has a label twice; give each table its own title")
    known = rows.keys() & columns.keys()
    jobs = draft.names_of("job")
    keys = {draft.family: draft.notes[draft.family]} if draft.family else {}
    candidates = keys | {"job": jobs} | draft.notes
    shares = {h: sum(folded(text) in known for text in texts) for h, texts in candidates.items()}
    is_stated = bool(keys and draft.request.stated("family") and shares[next(iter(keys))])
    heading = next(iter(keys)) if is_stated else max(shares, key=shares.__getitem__)
    texts = candidates[heading]
    if not shares[heading] and not _is_titled(block):
        leave_out(block, "the names of families or jobs, if it holds changeovers", draft)
        return False
    if not shares[heading]:
        raise InputError(
            f"{name_of(block)} has changeovers between {listing(table.after, 3)}, which no column "
            "of the orders holds; add a column of families, or name it with --column family=HEADING"
        )
    if missing := {
        text: job for text, job in zip(texts, jobs, strict=True) if folded(text) not in known
    }:
        raise InputError(
            f"{name_of(block)} needs a row and a column for {listing(missing)}, which "
            f"stand{'s' * (len(missing) == 1)} for job {listing(missing.values())}"
        )
    key = f"changeovers {len(draft.changeovers)}"
    used = {label: i for i, label in enumerate(dict.fromkeys(map(folded, texts)))}
    start = [label for label in rows if label not in used and _is_start(label)][:1]
    times = table.times[np.ix_([rows[x] for x in (*used, *start)], [columns[x] for x in used])]
    names = draft.names_of("machine")
    draft.add(key, times, name_of(block), [table.heading])
    draft.changeovers.append(
        Changeovers(
            key, table.machines or list(range(len(names))), [used[folded(text)] for text in texts]
        )
    )
    on = listing((names[k] for k in table.machines), quoted=False) or "all machines"
    first = "".join(f", first set-ups in {quote(table.before[rows[label]])}" for label in start)
    by = listing([heading], quoted=False)
    draft.say("Changeovers", f"{name_of(block)} by {by} on {on}{first}")
    draft.family = heading if heading in draft.notes and not draft.family else draft.family
    if not _is_titled(block) and FROM_WORDS.isdisjoint(words(block.title)):
        draft.warn(f"{name_of(block)} was read as changeovers; to be sure, title it Changeovers")
    _report_gaps(block, times[: len(used)], [table.before[rows[label]] for label in used], draft)
    _report_unused(block, table, [*used, *start], None if is_stated else heading, draft)
    return True


def _is_start(label: str) -> bool:
    """Whether a row holds the set-ups of a machine's first job."""
    return "".join(words(label)) in _START_WORDS


def _report_gaps(block: Block, times: Cells, labels: list[str], draft: Draft) -> None:
    empty = times.text == ""
    np.fill_diagonal(empty, False)
    for old, new in np.argwhere(empty)[:1]:
        ends = (quote(labels[end]) for end in (old, new))
        draft.warn(
            f"{name_of(block)} has no time from {' to '.join(ends)}; "
            f"{empty.sum()} such changeover{' was' if empty.sum() == 1 else 's were'} read as 0"
        )


def _report_unused(
    block: Block, table: Matrix, used: list[str], heading: str | None, draft: Draft
) -> None:
    """Name the labels that no order has. `heading` is None where the user named the families.

    One on both axes is a family without an order. One on one axis was meant as something else.
    """
    taken = {*used, *draft.left_out}
    rows, columns = ({folded(t): t for t in ts} for ts in (table.before, table.after))
    spelling = Spelling(table.times.text.flat, draft.separator)
    lines = ("row", rows, columns, table.times), ("column", columns, rows, table.times.turned())
    for what, own, crossing, times in lines:
        for i, (key, label) in enumerate(own.items()):
            if (
                key not in crossing
                and key not in used
                and any(spelling.value(t) for t in times.text[i] if t not in SKIPS)
            ):
                fix = f"--skip-row {typed(label)}" if times.row[i, 0] == times.row[i, -1] else ""
                draft.warn(
                    f"{name_of(block)}: the {what} {quote(label)} is no family or job, so its "
                    "times were left out (a row 'Start' would hold the first set-ups); "
                    + (
                        f"{fix} says that this is meant"
                        if fix
                        else "correct its label, or delete it"
                    )
                )
    if heading and (idle := [rows[key] for key in rows if key in columns and key not in taken]):
        fix = f"--column {typed('family=' + heading)} says that this is meant"
        draft.warn(
            f"{name_of(block)} has {listing(idle)}, which no order has; "
            + (fix if heading in draft.notes else "check the spelling, or delete those lines")
        )
