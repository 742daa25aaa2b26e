"""A header of words, which may have a row of groups above it and a row of units below."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.values.durations import SYMBOLS
from gpu_pfsp.formats.values.heading_units import (
    heading_unit,
    is_measure,
    ratio,
    time_unit,
    without_unit,
)
from gpu_pfsp.formats.values.headings import CONSTRAINTS, CORNERS, role, subject
from gpu_pfsp.formats.values.spelling import is_number
from gpu_pfsp.formats.values.words import words

_MOST_SPOILT_ROWS = 50
_PARTS = ("setup", "lag", "max-wait")  # of an operation, beside its time


class Header(NamedTuple):
    """The rows from `top` up to `start`, where the data starts, and the headings they make."""

    top: int
    start: int
    head: Cells


def text_header(cells: Cells, start: int, timed: NDArray[np.bool_]) -> Header:
    """The header above row `start`, the first with a number. `timed` marks columns of numbers."""
    text, row = cells.text, start - 1
    # Rows such as "Frame, n/a, n/a" stay in the data, so that their cells are reported.
    while row > max(0, start - _MOST_SPOILT_ROWS) and _is_under_header(text, row, timed):
        row -= 1
    units = row + 1 < start and _is_units(text[row + 1])
    start = row + 1 + units
    if row < 0 or (_filled(text[row]) == 1 and not (timed.sum() == 1 and text[row, timed][0])):
        return Header(start, start, cells[start].with_text([""] * cells.width))
    headings, top = text[row].tolist(), row
    if row > 0 and (_filled(text[row - 1]) > 1 or not text[row - 1, 0]):
        top = row if any(map(is_number, text[row - 1])) else row - 1
        if top < row and any(role(heading) in _PARTS for heading in headings):
            headings = _under_machines(text[top].tolist(), headings)
        elif top < row:
            headings = list(map(_under_group, text[top], headings))
    if units:
        below = (_ratio(unit) or time_unit(unit) or _measure(unit) for unit in text[row + 1])
        pairs = zip(headings, below, strict=True)
        headings = [
            f"{name} ({unit})" if unit not in (None, heading_unit(name)) else name
            for name, unit in pairs
        ]
    return Header(top, start, cells[row].with_text(headings))


def _ratio(text: str) -> str | None:
    """A unit such as pcs/h."""
    return text.strip("()[] ") if time_unit(text) and ratio(text) and len(words(text)) < 4 else None


def _measure(text: str) -> str | None:
    """A unit that is no time, such as kg."""
    unit = text.strip("()[] ")
    return unit if is_measure(f"({unit})") else None


def _filled(row: Iterable[str]) -> int:
    return sum(map(bool, row))


def _is_under_header(text: NDArray[np.object_], row: int, timed: NDArray[np.bool_]) -> bool:
    """Whether a row further up makes a better header: complete, and with as many known words."""
    if _is_units(text[row]) and any(role(heading) in _PARTS for heading in text[row - 1]):
        return True
    for above in text[max(0, row - _MOST_SPOILT_ROWS) : row][::-1]:
        headings = above[timed].tolist()
        complete = all(headings[1:]) and len(set(headings)) == len(headings) and _filled(above) > 1
        if any(map(is_number, above)) or not _filled(above[:2]):
            return False
        if complete and _filled(above) >= _filled(text[row]) - 1 and any(headings):
            if _is_units(text[row]) or _known(above) > _known(text[row]):
                return True
            if _known(above) == _known(text[row]) and _filled(above) >= _filled(text[row]):
                return True
    return False


def _known(row: Iterable[str]) -> int:
    kinds = (*CORNERS, *CONSTRAINTS, "a machine", "time")
    return sum(
        role(cell) in kinds or (i > 0 and role(cell) == "a job") for i, cell in enumerate(row)
    )


def _is_units(row: NDArray[np.object_]) -> bool:
    def is_unit(text: str) -> bool:
        parts = words(text)
        bare = len(parts) == 1 and bool(
            time_unit(text) or _measure(text) or role(text) == "quantity"
        )
        is_clock = parts in (["h", "mm"], ["hh", "mm"])
        is_ratio = bool(_ratio(text)) and len(text.split()) == 1
        return not parts or bare or is_ratio or is_clock or text[0] in "(["

    first = is_unit(row[0]) or words(row[0])[0].startswith(("unit", "einheit", "unid"))
    return first and all(map(is_unit, row[1:]))


def _under_machines(groups: list[str], headings: list[str]) -> list[str]:
    """A machine's name spans its "Setup" and "Run", and stands above the first of them.

    A group over "Saw setup" and "Qty" is no machine: the heading names its own.
    """
    joined, machine = [], ""
    of_all = {g for g, h in zip(groups, headings, strict=True) if role(h) not in (*_PARTS, "time")}
    for group, heading in zip(groups, headings, strict=True):
        is_part = role(heading) in (*_PARTS, "time") and not (subject(heading) and group in of_all)
        machine = (group or machine) if is_part and role(group) != "time" else ""
        if not machine:
            joined.append(_under_group(group, heading))
            continue
        unit = time_unit(heading) or time_unit(machine)
        name = without_unit(machine) + f" {without_unit(heading)}" * (role(heading) != "time")
        joined.append(f"{name} ({SYMBOLS.get(unit, unit)})" if unit else name)
    return joined


def _under_group(group: str, heading: str) -> str:
    """A group's name matters only where it gives a unit, or makes the column no machine."""
    matters = role(group) in (*CONSTRAINTS, *_PARTS, "quantity", "foreign")
    if heading == group or (heading and role(heading) in (*CONSTRAINTS, *CORNERS, *_PARTS)):
        return heading
    if heading and not matters:
        return _with_unit_of(group, heading)
    return _with_unit_of(group, f"{without_unit(group)} {heading}") if heading else group


def _with_unit_of(group: str, heading: str) -> str:
    """Under "Time (min/pc)", "Saw" is "Saw (min/pc)"."""
    unit = group.removeprefix(without_unit(group)).strip(" _,()[]").removeprefix("in ")
    return f"{heading} ({unit})" if unit and not heading_unit(heading) else heading
