"""MiniZinc data, and its like in OPL: `name = value;` for the sizes, times and constraints."""

import re

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.benchmark.matrix import choose_axis
from gpu_pfsp.formats.building import build
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import ASK_FOR_AXIS, LAYOUTS, Draft, Found
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.values.headings import CONSTRAINTS, ORDER_DATA, role
from gpu_pfsp.formats.values.spelling import whole

_COMMENT = re.compile(r"(?:%|//|#)[^\n]*+|/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = re.compile(r"\b([^\W\d]\w{0,60}+)\s*+=")
_SYMBOLS = {"n": "job", "m": "machine", "r": "release", "d": "due", "w": "weights"}
_MOST_SIGNS = 10_000


def is_minizinc(text: str) -> bool:
    if "=" not in text or "[" not in text:
        return False
    text = _COMMENT.sub("", text)
    return bool(_NAME.match(text.lstrip()) and re.search(r"=\s*+(?:\[|array\dd)", text))


def read_minizinc(text: str, request: Request) -> Found:
    check_count(text.count(",") + text.count("|") + text.count("]"), MOST_CELLS, "cells")
    check_count(text.count("="), _MOST_SIGNS, "equals signs")
    draft = Draft(request, ",")
    sizes: dict[str, int] = {}
    arrays = []
    parts = _NAME.split(_COMMENT.sub("", text))[1:]
    for name, value in zip(parts[::2], parts[1::2], strict=True):
        value, meaning = value.strip().removesuffix(";").strip(), _meaning(name)
        if "[" in value:
            arrays.append((name, value))
        elif meaning in ("job", "machine"):
            size = _size(name, value, meaning, draft)
            if sizes.setdefault(meaning, size) != size:
                raise InputError(f"{name}: expected {sizes[meaning]} as before, found {size}")
        elif meaning in CONSTRAINTS:
            raise InputError(f"{name}: expected a list with an entry for each job")
        else:
            draft.warn(f"{name} = {quote(value)} was left out")
    others = (*CONSTRAINTS, *ORDER_DATA, "setup", "foreign", "attribute")
    tables = [item for item in arrays if _meaning(item[0]) not in others]
    tables = [item for item in arrays if _meaning(item[0]) == "time"] or tables
    tables = tables or [item for item in arrays if item[0] == "d"]
    if not tables:
        raise InputError("expected an array of processing times")
    axis = _read_times(*tables[0], sizes, draft)
    for name, value in (item for item in arrays if item is not tables[0]):
        if _meaning(name) not in CONSTRAINTS:
            raise InputError(
                f"{name} is left over; expected the times, release dates, due dates, deadlines "
                "and weights (JSON also holds set-up times)"
            )
        cells, jobs = Cells.flat(_rows(name, value), f"{name}, row"), len(draft.numbers["times"])
        if len(cells) != jobs:
            raise InputError(f"{name}: expected {jobs} numbers, one a job, found {len(cells)}")
        draft.add_list(_meaning(name), cells, name)
    return build(draft, LAYOUTS[axis])


def _meaning(name: str) -> str:
    kind = _SYMBOLS.get(name.lower()) or role(re.sub(r"(?i)^n(?:um|b)?(?=jobs|mach)", "", name))
    return kind.removesuffix(" count")


def _size(name: str, value: str, what: str, draft: Draft) -> int:
    if value.startswith("{") and value.endswith("}"):
        names = [item.strip().strip("\"'") for item in value[1:-1].split(",") if item.strip()]
        draft.names[f"{what}_names"] = names
        return len(names)
    size = whole(re.sub(r"^1\s*\.\.\s*", "", value))
    if not size:
        raise InputError(f"{name}: expected the number of {what}s, found {quote(value)}")
    return size


def _rows(name: str, value: str) -> list[Row]:
    found = re.fullmatch(r"(?s)(array[12]d\s*+\([^\[]*+)?\[(.*)\](?(1)\s*+\))", value)
    if not found:
        raise InputError(f"{name}: expected an array in [ ], found {quote(value)}")
    body = found[2].strip()
    if body.startswith("[") and body.endswith(("]", "],")):
        lines = re.split(r"\]\s*+,?\s*+\[", body.removesuffix(",")[1:-1])
    else:
        lines = re.split("[|;]" if re.search("[|;,]", body) else r"\n\s*", body.strip("|;"))
    rows = []
    for number, line in enumerate(lines, 1):
        if re.search(r"(?:^|,)\s*+,", line):
            raise InputError(f"{name}, row {number}: expected a number before each comma")
        rows.append(Row(number, line.replace(",", " ").replace("<>", "-1").split()))
    return rows


def _read_times(name: str, value: str, sizes: dict[str, int], draft: Draft) -> str:
    rows = _rows(name, value)
    cells = Cells.flat(rows, f"{name}, row")
    n, m = sizes.get("job"), sizes.get("machine")
    height, width, stated = len(rows), len(rows[0].cells), None
    for row in rows:
        if len(row.cells) != width:
            found = len(row.cells)
            raise InputError(f"{name}, row {row.number}: expected {width} numbers, found {found}")
    if height == 1 and n and m and n * m == width and min(n, m) > 1:
        first = re.match(r"array2d\s*\(\s*(?:1\s*\.\.\s*)?(\w+)\s*,", value[:200])
        index = first[1] if first else ""
        stated = {"job": "rows", "machine": "columns"}.get(_meaning(index))
        if n != m and whole(index) in (n, m):
            stated = "rows" if whole(index) == n else "columns"
        stated = stated or draft.request.jobs_in
        if not stated:
            raise InputError(f"{name}: the order of its numbers is not stated; {ASK_FOR_AXIS}")
        height, width = (n, m) if stated == "rows" else (m, n)
    elif height == 1 and not (n and m) and not re.match(r"\[\s*[\[|]", value):
        raise InputError(f"{name}: expected the numbers of jobs and machines beside it")
    shapes = {"rows": (height, width), "columns": (width, height)}
    fits = [axis for axis, (a, b) in shapes.items() if n in (None, a) and m in (None, b)]
    if not fits:
        size = f"{n or 'some'} jobs x {m or 'some'} machines"
        raise InputError(f"{name}: expected {size}, found {height} rows of {width} numbers")
    matrix = cells.shaped(height, width)
    axis = choose_axis(matrix, fits if n or m else ["rows"], stated, draft)
    draft.add("times", matrix if axis == "rows" else matrix.turned(), name)
    return axis
