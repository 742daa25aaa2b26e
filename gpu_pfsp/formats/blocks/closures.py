"""Closed periods: a machine or all, from, to."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.formats.blocks.grid import (
    blocks_of,
    grid,
    leave_out,
    machines_by_row,
    name_of,
    split_head,
)
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.values.dates import is_date, written_date
from gpu_pfsp.formats.values.headings import role
from gpu_pfsp.formats.values.spelling import is_number


def read_closures(draft: Draft) -> None:
    """A day without an end is closed all day. A period without a beginning runs from the start."""
    periods, headings = [], ["From", "To"]
    for block in blocks_of("closed", draft):
        cells = grid(block, draft)
        head, body = split_head(cells) if cells else (None, None)
        if head is not None and not body:
            continue  # A header alone: nothing is closed.
        timed = [] if body is None else _timed_columns(head, body)
        if body is None or not (1 <= len(timed) <= 2 or _is_day_and_hours(body, timed)):
            leave_out(block, "a machine or all, from and to in each row", draft)
            continue
        free = [column for column in range(body.width) if column not in timed]
        draft.closures += machines_by_row(head, body, free, draft.names_of("machine"), draft)
        periods.append(_periods(body, timed, draft))
        if head is not None:
            headings = [head.text[timed[0]] or "From", head.text[timed[-1]] or "To"]
        draft.say("Closed", f"{len(body)} period{'s' * (len(body) > 1)} in {name_of(block)}")
    if periods:
        joined = Cells.stacked(periods)
        for end, key in enumerate(("closed_from", "closed_to")):
            draft.add(key, joined[:, end], key, [headings[end]])


def closed_periods(periods: NDArray[np.object_], spelt: list[Any], draft: Draft) -> list[list[Any]]:
    """Each machine's periods. `periods` has each row's exact ends, and `spelt` them as written."""
    cells = draft.numbers["closed_to"]
    closed: list[list[Any]] = [[] for _ in draft.names_of("machine")]
    idle = []
    for row, ((begin, end), machines) in enumerate(zip(periods, draft.closures, strict=True)):
        if end is None or (begin is not None and end < begin):
            draft.refuse(
                f"{cells.place(row)}: expected the end of the closed period, after its beginning"
            )
        elif end <= max(begin or 0, 0):
            idle.append(row)
        else:
            for machine in machines:
                closed[machine].append([spelt[row][0] or 0, spelt[row][1]])
    if idle:
        more = f", as with {len(idle) - 1} more" * (len(idle) > 1)
        draft.warn(
            f"{cells.row_place(idle[0])} closes nothing, since it is over by the start or has no "
            f"length{more}; check its dates and --start-date, or delete it"
        )
    return closed


def _timed_columns(head: Cells | None, body: Cells) -> list[int]:
    def is_moment(text: str) -> bool:
        return is_number(text) or written_date(text) is not None

    columns = [
        column
        for column, texts in enumerate(body.text.T.tolist())
        if head is None or role(head.text[column]) not in ("machine", "note", "number")
        if any(is_moment(text) for text in texts if any(map(str.isdigit, text)))
    ]
    before = columns[0] - 1 if len(columns) == 1 else 0
    is_empty_from = before > 0 and not any(body.text[:, before])
    return [before, *columns] if is_empty_from else columns


def _is_day_and_hours(body: Cells, timed: list[int]) -> bool:
    dated = [any(map(is_date, body.text[:, column])) for column in timed]
    return dated == [True, False, False]


def _periods(body: Cells, timed: list[int], draft: Draft) -> Cells:
    periods = body[:, [timed[0], timed[-1]]]
    if len(timed) == 3:
        days, hours = body.text[:, timed[:1]], body.text[:, timed[1:]]
        return periods.with_text(np.where(hours == "", days, days + " " + hours))
    begins, ends = periods.text.T
    for row, (begin, end) in enumerate(periods.text.tolist()):
        day = written_date(begin)
        is_whole_day = day is not None and day.clock is None
        if (not end or len(timed) == 1) and not is_whole_day:
            draft.refuse(f"{periods.place(row, 1)}: expected the end of the closed period")
        if is_date(begin) and (last := written_date(end)) and last.clock and not is_date(end):
            ends[row] = f"{_day_of(begin)} {end}"  # "2027-01-05 10:00" to "12:00"
    return periods.with_text(np.stack([begins, np.where(ends == "", begins, ends)], axis=1))


def _day_of(moment: str) -> str:
    found = written_date(moment)
    for cut in range(len(moment), 0, -1):
        if found and written_date(moment[:cut].strip()) == found._replace(clock=None):
            return moment[:cut].strip()
    return moment
