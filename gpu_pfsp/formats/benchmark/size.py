"""The size line: `n m`, the two on separate lines, or Taillard's five numbers."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.values.headings import role
from gpu_pfsp.formats.values.spelling import is_number, whole
from gpu_pfsp.model.fields.limits import check_size

TAILLARD_TITLE = re.compile(r"(?i)(?:number|nb) of jobs\W+(?:number|nb) of machines.*")
DATA_TITLE = re.compile(r"(?i)(data\.[0-9]+) ?:?")
_SMALLEST_SEED = 100_000


class Size(NamedTuple):
    jobs: int
    machines: int
    line: int
    on_two_lines: bool
    extras: list[str]

    def __str__(self) -> str:
        return f"{self.jobs} jobs x {self.machines} machines, as line {self.line} says"


def as_lines(rows: Sequence[Row]) -> Iterator[Row]:
    """Rows without their empty cells, and with a cell such as "20 5" taken apart."""
    for row in rows:
        parts = row.cells[0].split() if len(row.cells) == 1 else []
        if len(parts) > 1 and all(map(is_number, parts)):
            yield Row(row.number, parts)
        else:
            yield Row(row.number, list(filter(None, row.cells))) if "" in row.cells else row


def is_data(line: Row) -> bool:
    """Whether at least half of the cells, but for a label, are numbers."""
    count = line.numbers()
    return count > 0 and 2 * count >= len(line.cells) - (not is_number(line.cells[0]))


def is_plain(line: Row) -> bool:
    return all(map(is_number, line.cells))


def judge_size_line(rows: list[Row], separator: str) -> tuple[bool, list[str]]:
    """Whether the first line of numbers is a size and not a job, with a warning if in doubt."""
    above: list[Row] = []
    lines = as_lines(rows)
    for first in lines:
        if is_plain(first):
            break
        if first.numbers() > 1 and first.numbers() >= len(first.cells) - 1:
            return False, []
        above.append(first)
    else:
        return False, []
    if any(TAILLARD_TITLE.fullmatch(t.text()) or DATA_TITLE.fullmatch(t.text()) for t in above):
        return True, []
    values, width = [whole(cell) or 0 for cell in first.cells[:6]], len(first.cells)
    if width > 5 or not all(values[:2]) or (above and _is_header(above[-1], width)):
        return False, []
    if separator != " " and not rows[len(above)].cells[0]:
        return False, []
    if separator != " " and above and _heads_wider_rows(rows[len(above) - 1 :], width):
        return False, []
    widths = [line.numbers() for line in islice(filter(is_data, lines), 20_000)]
    if width == 1:
        return _judge_single(rows[len(above) :], widths)
    if (
        width == 2
        and (2 not in widths[:1] or len(set(widths)) > 2)
        and (widths or separator == " ")
    ):
        return True, []
    n, m = values[:2]
    fits = bool(widths) and (len(widths), widths[0]) in ((n, m), (m, n), (n, 2 * m))
    if width > 2:
        seeded = width == 5 and values[2] >= _SMALLEST_SEED and 100 * max(n, m) < values[2]
        if (fits and widths[0] != width) or (seeded and (fits or 5 not in widths[:1])):
            return True, []
        return False, [_as_job(first)] if fits and separator == " " else []
    return _judge_pair(rows, first, fits, separator)


def _is_header(line: Row, width: int) -> bool:
    """Whether this line heads the columns of a table, and does not just explain a size."""
    kinds = [role(cell).removesuffix(" count") for cell in line.cells]
    if kinds[:2] == ["job", "machine"] and width == 2:
        return False
    return "a machine" in kinds[1:] or "a job" in kinds[1:]


def _heads_wider_rows(rows: list[Row], width: int) -> bool:
    """Whether the first row is the header of a table whose first job skips some machines."""
    header, *body = rows[:100]
    return (
        width < len(header.cells) >= max(len(row.cells) for row in body) > 2
        and "" not in header.cells
    )


def _judge_single(rows: list[Row], widths: list[int]) -> tuple[bool, list[str]]:
    """A line of one number: half of a size, or the first job on one machine."""
    if len(widths) < 2 or widths[0] > 1 or max(widths) > 1:
        return len(widths) > 1 and widths[0] == 1, []
    n, m = (whole(row.cells[0]) or 0 for row in rows[:2])
    if n * m != len(widths) - 1:
        return False, []
    return True, [f"lines {rows[0].number} and {rows[1].number} were read as the size, not as jobs"]


def _judge_pair(rows: list[Row], first: Row, fits: bool, separator: str) -> tuple[bool, list[str]]:
    """A line of two numbers above more such lines: a size, or the first job on two machines."""
    titles = [row for row in rows if not is_data(row)]
    if any(row.number > first.number for row in titles) and separator == " " and "2" in first.cells:
        return True, []
    if titles and len(titles[0].cells) == 2 and not fits:
        return False, []
    if fits and separator == " ":
        fix = "if it is a job, put a header such as M1 M2 above it"
        return True, [f"line {first.number} ({quote(first.text())}) was read as the size; {fix}"]
    if fits or (separator == " " and first.cells[1] == "2"):
        return False, [_as_job(first)]
    return False, []


def _as_job(line: Row) -> str:
    return f"line {line.number} ({quote(line.text())}) was read as a job, not as the size"


def take_size(lines: list[Row]) -> tuple[list[Row], Size, list[Row]]:
    """The lines above the size, the size, and the lines below it."""
    start = next((i for i, line in enumerate(lines) if is_plain(line)), None)
    if start is None:
        raise InputError(f"line {lines[0].number}: expected the numbers of jobs and machines below")
    first, end = lines[start], start + 1
    cells = first.cells
    if len(cells) == 1:
        end = next((i + 1 for i in range(end, len(lines)) if is_data(lines[i])), end)
        cells = cells + lines[end - 1].cells if end > start + 1 else cells
    jobs, machines, *_ = [*map(whole, cells[:2]), None]
    if jobs is None or machines is None or len(cells) > 6:
        raise InputError(
            f"line {first.number}: expected the numbers of jobs and machines, "
            f"found {quote(' '.join(cells))}"
        )
    try:
        check_size(max(jobs, machines), min(jobs, machines))
    except InputError:
        check_size(jobs, machines)
    size = Size(jobs, machines, first.number, len(first.cells) == 1, cells[2:])
    return lines[:start], size, lines[end:]
