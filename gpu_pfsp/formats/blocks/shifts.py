"""Weekly shifts: "Mon-Fri 06:00-14:00, Sat 06:00-10:00", or rows of machine, days, from, to."""

import re
from collections.abc import Sequence
from datetime import datetime, time

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.calendar import Shift
from gpu_pfsp.formats.blocks.grid import (
    blocks_of,
    grid,
    leave_out,
    machines_by_row,
    named_machines,
    split_head,
)
from gpu_pfsp.formats.blocks.week import WeeklyRow, report_needless, shift_text
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.findings import listing, within
from gpu_pfsp.formats.values.dates import time_of_day, weekdays
from gpu_pfsp.formats.values.heading_units import heading_unit
from gpu_pfsp.formats.values.headings import meanings, role
from gpu_pfsp.formats.values.spelling import SKIPS
from gpu_pfsp.formats.values.vocabulary import DAYS, EVERY
from gpu_pfsp.formats.values.words import folded

_EXAMPLE = '"Mon-Fri 06:00-14:00, Sat 06:00-10:00"'
_UNTIL = r"\s*(?:[-\u2010-\u2015~]|\.\.|\b(?:to|bis|au|a|al|t/m|through|thru)\b)\s*"
_TIME = r"[0-9]{1,2}(?:[:.h][0-9]{2}(?::[0-9]{2})?)?(?: ?[ap]\.?m\b\.?| ?uhr|h)?"
_HOURS = re.compile(rf"({_TIME}){_UNTIL}({_TIME})")
_BREAK = re.compile(r"\b(?:break|lunch|paus|descanso)")
_WEEK = tuple(range(7))
_SPANS = {word: days for days, text in DAYS.items() for word in text.split()}
_SPANS |= dict.fromkeys(EVERY.split(), _WEEK)

Shifts = list[list[Shift]]  # of each machine


def machine_shifts(machines: Sequence[str], draft: Draft) -> Shifts | None:
    """Each machine's shifts. The option takes the place of the file's."""
    rows: list[WeeklyRow] = []
    problems = len(draft.problems)
    if draft.request.shifts:
        with draft.going_on(), within("--shifts"):
            every = list(range(len(machines)))
            rows = [WeeklyRow("--shifts", every, _read_shifts(draft.request.shifts))]
    else:
        for block in blocks_of("shifts", draft):
            cells = grid(block, draft)
            found = None if cells is None else _read_rows(cells, machines, draft)
            if found is None:
                leave_out(block, "a machine or all, days, from and to in each row", draft)
            rows += found or []
    report_needless(rows, machines, draft)
    shifts = [
        [shift for row in rows if machine in row.machines for shift in row.shifts]
        for machine in range(len(machines))
    ]
    if not any(shifts):
        return None
    groups: dict[str, list[str]] = {}
    for machine, own in zip(machines, shifts, strict=True):
        groups.setdefault(", ".join(map(shift_text, own)) or "always open", []).append(machine)
    lines = [f"{listing(names, quoted=False)}: {text}" for text, names in groups.items()]
    draft.say("Shifts", "; ".join(lines if len(groups) > 1 else groups))
    if blocks_of("shifts", draft) and draft.request.shifts:
        draft.say("Shifts", "in place of the file's")
    if (idle := groups.get("always open")) and len(draft.problems) == problems:
        draft.warn(f"no shift names {listing(idle)}, so it is always open; give it a row")
    return shifts


def _read_shifts(text: str) -> list[Shift]:
    """Hours without days are on the days named before them, or on every day."""
    *parts, rest = _HOURS.split(folded(text))
    if not parts or rest.strip(" ,;."):
        raise InputError(f"expected days and hours such as {_EXAMPLE}, found {quote(text)}")
    shifts, days = [], _WEEK
    for named, begin, end in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        named = re.sub(r"^\W*(?:(?:and|und|et|y)\b)?|\W+$", "", named).strip()
        found = _days(named) if named else days
        if found is None:
            raise InputError(f"expected days such as Mon-Fri, found {quote(named)}")
        days = found
        shifts.append(Shift(days, _time(begin), _time(end)))
    return shifts


def _time(text: str) -> time:
    since = time_of_day(re.sub(r"^1900-01-01$", "24:00", text))  # as a sheet stores 24:00
    if since is None:
        raise InputError(f"expected a time of day such as 06:00, found {quote(text)}")
    return (datetime.min + since).time()


def _days(text: str) -> tuple[int, ...] | None:
    """The days in "Mon-Fri", "Mon, Wed", "Fri-Mon" or "daily", from Monday as 0."""
    text = re.sub(r"-feira|\.(?!\.)(?<!\.\.)", "", folded(text))
    if span := _SPANS.get(text.replace(" ", "")):
        return span
    runs = re.split(r"(?:[\s,;/+&]|\b(?:and|und|et|y)\b)+", re.sub(_UNTIL, "-", text).strip(",; "))
    ends = [run.split("-") for run in runs]
    numbers = weekdays([name for run in ends for name in run])
    if numbers is None:
        return None
    days: set[int] = set()
    for run in ends:
        own, numbers = numbers[: len(run)], numbers[len(run) :]
        through = ((own[0] + i) % 7 for i in range((own[-1] - own[0]) % 7 + 1))
        days.update(through if len(run) == 2 else own)
    return tuple(sorted(days))


def _read_rows(cells: Cells, machines: Sequence[str], draft: Draft) -> list[WeeklyRow] | None:
    """None if the cells are no table of shifts."""
    head, body = split_head(cells)
    columns = [c for c in range(body.width) if head is None or "machine" not in role(head.text[c])]
    timed = [c for c in columns if any(map(_is_hours, body.text[:, c]))]
    if not len(body) or not timed:
        return [] if head is not None and not len(body) else None
    worded = [column for column in columns if column not in timed]
    dated = _days_column(body, worded, timed[0], machines)
    free = [column for column in range(body.width) if column not in (*timed, dated)]
    rows = []
    for row, named in enumerate(machines_by_row(head, body, free, machines, draft)):
        days = "" if dated is None else body.text[row, dated]
        place = body.row_place(row, 0)
        with draft.going_on(), within(place):
            hours = _hours(head, body.text[row].tolist(), timed)
            rows.append(WeeklyRow(place, named, _row_shifts(days, hours)))
    return rows


def _days_column(body: Cells, worded: list[int], hours: int, machines: Sequence[str]) -> int | None:
    """The column that holds days, or else the one before the hours, whose words are reported."""
    others = [c for c in worded if not all(named_machines(t, machines) for t in body.text[:, c])]
    dated = [column for column in others if any(map(_days, filter(None, body.text[:, column])))]
    return next(iter(dated[::-1] + [column for column in others if 0 < column == hours - 1]), None)


def _is_hours(text: str) -> bool:
    return time_of_day(text) is not None or _HOURS.search(folded(text)) is not None


def _hours(head: Cells | None, row: list[str], timed: list[int]) -> list[str]:
    """A row's times of day. Under a heading such as Mon, they are put after that day."""
    hours = []
    for column in (column for column in timed if row[column] not in SKIPS):
        heading = "" if head is None else head.text[column]
        is_range = _HOURS.search(folded(row[column]))
        is_daily = bool(heading and _days(heading))
        is_length = is_daily or heading_unit(heading) or meanings(heading) == ["time"]
        if _BREAK.search(folded(heading)) or (is_length and not is_range):
            raise InputError(
                f"expected times of day, found {quote(row[column])} under {quote(heading)}; "
                "write each stretch of work as a shift, from and to"
            )
        hours.append(f"{heading} {row[column]}" if is_daily else row[column])
    return hours


def _row_shifts(days: str, hours: list[str]) -> list[Shift]:
    if hours and all(_HOURS.search(folded(text)) for text in hours):
        return _read_shifts(f"{days} {', '.join(hours)}")
    found = _days(days) if days else _WEEK
    if found is None:
        raise InputError(f"expected days such as Mon-Fri, found {quote(days)}")
    if not hours or len(hours) % 2:
        raise InputError("expected the two times of day between which the shift runs")
    return [Shift(found, _time(a), _time(b)) for a, b in zip(hours[::2], hours[1::2], strict=True)]
