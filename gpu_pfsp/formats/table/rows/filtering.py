"""The rows that --where and --skip-hidden leave out, and those that perhaps they should."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.cells import Layout, column_letters
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import counted, listing
from gpu_pfsp.formats.request import as_list, listed, typed
from gpu_pfsp.formats.table.columns.naming import (
    column_advice,
    find_columns,
    key,
    named_columns,
    title,
)
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.table.long.long_columns import Columns
from gpu_pfsp.formats.values.heading_units import TIME_UNITS
from gpu_pfsp.formats.values.headings import role
from gpu_pfsp.formats.values.spelling import comparable, whole
from gpu_pfsp.formats.values.vocabulary import FINISHED, NO, STATUS
from gpu_pfsp.formats.values.words import folded, index, words

_STATUS, _FINISHED = (index({"": text}) for text in (STATUS, FINISHED))
_MOST_STATES = 12  # More values than this are remarks.


def without_hidden(table: Table, layout: Layout | None, draft: Draft) -> Table:
    """Under --skip-hidden, the table without its hidden rows."""
    hidden = _are_hidden(table, layout)
    draft.is_filtered |= bool(hidden.any())
    if not (draft.request.skip_hidden and hidden.any()):
        return table
    draft.say("Hidden, and left out", counted("row", table.body.row[hidden, 0]))
    return kept_rows(table, ~hidden, "--skip-hidden", draft)


def report_hidden(table: Table, layout: Layout | None, draft: Draft) -> None:
    """Name what is read though the sheet does not show it."""
    if layout is None:
        return
    rows = layout.hidden_rows.intersection(np.unique(table.body.row).tolist())
    columns = layout.hidden_columns.intersection(np.unique(table.body.column).tolist())
    columns -= {int(table.head.column[column]) for column in named_columns(table, draft)}
    if rows:
        draft.warn(
            f"the hidden or filtered {counted('row', sorted(rows))} of the sheet "
            f"{'were' if len(rows) > 1 else 'was'} read like the others; --skip-hidden leaves out "
            "what is hidden, and --where HEADING=A,B chooses rows by their cells"
        )
    if columns:
        names = {
            int(number): text
            for number, text in zip(table.head.column, table.headings(), strict=True)
        }
        shown = (
            f"{column_letters(c)} ({names.get(c, '')})".removesuffix(" ()") for c in sorted(columns)
        )
        draft.warn(
            f"the hidden {counted('column', shown)} {'were' if len(columns) > 1 else 'was'} read "
            "like the others; --skip-hidden leaves out what is hidden, but for the columns that "
            "--machines or --column name"
        )


def _are_hidden(table: Table, layout: Layout | None) -> NDArray[np.bool_]:
    return np.isin(table.body.row[:, 0], list(layout.hidden_rows if layout else ()))


def where_asked(table: Table, draft: Draft) -> Table:
    """The rows that meet every --where. Two for one column allow the values of both."""
    allowed: dict[int, list[str]] = {}
    for heading, text in draft.request.where:
        with draft.going_on():
            column = find_columns(heading, table, "--where")[0]
            is_one = comparable(text) in map(comparable, table.body.text[:, column])
            allowed.setdefault(column, []).extend([text] if is_one else listed(text))
    kept = np.ones(len(table.body), bool)
    for column, values in allowed.items():
        texts = table.body.text[:, column].tolist()
        found, wanted = list(map(comparable, texts)), set(map(comparable, values))
        if not wanted.intersection(found):
            raise InputError(
                f"--where: no row has {listing(values)} under {title(table, column)}; "
                f"its cells are {listing(dict.fromkeys(texts), 10)}"
            )
        if absent := [value for value in values if comparable(value) not in found]:
            draft.warn(f"--where: no row has {listing(absent)} under {title(table, column)}")
        meets = np.array([text in wanted for text in found])
        counts = Counter(text for text, own in zip(texts, meets, strict=True) if not own)
        others = listing((f"{n:,} {text or 'empty'}" for text, n in counts.items()), quoted=False)
        draft.say(
            "Rows kept",
            f"{meets.sum():,} with {listing([key(table, column)], quoted=False)} "
            + listing((value or "empty" for value in values), quoted=False)
            + f" (not {others})" * bool(counts),
        )
        kept &= meets
    return kept_rows(table, kept, "--where", draft)


def kept_rows(table: Table, kept: NDArray[np.bool_], option: str, draft: Draft) -> Table:
    if not kept.any():
        raise InputError(f"{option} leaves no job")
    if kept.all():
        return table
    draft.leave_out(table.body.text[~kept].flat)
    return Table(table.head, table.body[kept])


def report_states(table: Table, operations: Columns | None, draft: Draft) -> None:
    """Name a column that seems to say which orders or operations are finished or cancelled."""
    settled = {*named_columns(table, draft), *(operations or ())}
    for column, heading in enumerate(table.headings()):
        *above, last = table.body.text[:, column].tolist()
        states = list(dict.fromkeys(above + [last] * bool(last)))  # A total has none.
        if column in settled or len(states) > _MOST_STATES or any(map(whole, states[2:])):
            continue
        is_status = not _STATUS.keys().isdisjoint(words(heading))
        is_tick = folded(heading) in _FINISHED and any(states)
        if is_tick:
            finished = [state for state in states if state and folded(state) not in NO]
        elif is_status:
            finished = [state for state in states if _FINISHED.keys() & words(state)]
        else:
            finished = [
                s for s in states if folded(s) in _FINISHED and role(heading) in ("", "note")
            ]
        is_varied = len(states) > 1 and (is_status or _marks_operations(table, column, operations))
        if (finished and column > 0) or is_varied or (finished and is_status):
            rest = [state for state in states if state not in finished]
            values = as_list(rest) if finished and rest else "VALUES"
            draft.warn(
                f"{title(table, column)} holds {listing(filter(None, finished or states))}, yet "
                f"every row was planned; --where {typed(f'{key(table, column)}={values}')} keeps "
                f"only those rows, and {column_advice('note', table, column)} keeps them all"
            )


def _marks_operations(table: Table, column: int, operations: Columns | None) -> bool:
    """Whether two or three words follow neither the job nor the machine, as a state does."""
    texts = table.body.text[:, column].tolist()
    if operations is None or role(table.head.text[column]) or not 2 <= len(set(texts)) <= 3:
        return False
    if not all(text.isalpha() and text.casefold() not in TIME_UNITS for text in texts):
        return False
    labels = (table.body.text[:, other].tolist() for other in operations[:2])
    return all(len(set(zip(own, texts, strict=True))) > len(set(own)) for own in labels)
