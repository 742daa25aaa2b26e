"""The times under a size line: their shape, and whether a row is a job or a machine."""

from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.benchmark.pairs import is_route, read_pairs
from gpu_pfsp.formats.benchmark.size import Size
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import ASK_FOR_AXIS, LAYOUTS, Draft
from gpu_pfsp.formats.values.headings import CONSTRAINTS, roles
from gpu_pfsp.formats.values.labels import series_of
from gpu_pfsp.formats.values.spelling import counts_up

_OTHER = {"rows": "columns", "columns": "rows"}
_AXIS_OF_LABELS = {"job": "rows", "machine": "columns"}


class Line(NamedTuple):
    """A line of numbers. A label that stood in its first cell has left that cell empty."""

    row: Row
    label: str

    def numbers(self) -> list[str]:
        return self.row.cells if self.row.cells[0] else self.row.cells[1:]

    def wrong_count(self, expected: int, why: str = "") -> InputError:
        found = len(self.numbers())
        start = f" after {quote(self.label)}" if self.label else ""
        return InputError(
            f"line {self.row.number}: expected {expected} numbers{start}{why}, found {found}"
        )


def left_over(lines: list[Line], size: Size, hint: str = "") -> InputError:
    count = sum(len(line.numbers()) for line in lines)
    return InputError(
        f"line {lines[0].row.number}: {count} number{'s are' if count > 1 else ' is'} left over "
        f"({quote(lines[0].row.text())}) beside the times of {size}{hint}"
    )


def read_times(
    lines: list[Line], header: Row | None, size: Size, stated: str | None, draft: Draft
) -> tuple[str, list[Line]]:
    """Put the times in the draft; return their layout and the lines that follow them."""
    n, m = size.jobs, size.machines
    if not lines:
        raise InputError(f"expected the times of {size}, found none")
    if size.on_two_lines and _begins_with_due_dates(lines, n, m):
        place = f"line {lines[0].row.number}"
        draft.add_list("due", _cells(lines[:1]), place)
        draft.warn(f"{place} was read as the jobs' due dates")
        lines = lines[1:]
    for jobs, machines in ((n, m), (m, n)):
        if _has_shape(lines, jobs, 2 * machines) and is_route(lines[0].numbers(), machines):
            if jobs != n:
                draft.warn(f"line {size.line} was read as machines first, then jobs")
            _name(lines[:jobs], None, "rows", draft)
            return read_pairs(_cells(lines[:jobs]).shaped(jobs, -1), draft), lines[jobs:]
    shapes = {"rows": (n, m), "columns": (m, n)}
    if len(lines) == n and _has_shape(lines, n, m + 1) and _are_numbered(lines):
        draft.warn(f"the first column counts the {n} jobs, and was read as their numbers")
        fits, height, matrix = ["rows"], n, _cells(lines).shaped(n, -1)[:, 1:]
    elif fits := [axis for axis, shape in shapes.items() if _has_shape(lines, *shape)]:
        height = shapes[fits[0]][0]
        matrix = _cells(lines[:height]).shaped(height, -1)
    else:
        return _read_wrapped(lines, size, stated, draft), []
    headings = _headings(header, matrix.width)
    labelled = _AXIS_OF_LABELS.get(series_of([line.label for line in lines[:height]]))
    labelled = labelled or _OTHER.get(_AXIS_OF_LABELS.get(series_of(headings), ""))
    axis = choose_axis(matrix, [labelled] if labelled else fits, stated, draft)
    if axis not in fits and not draft.request.jobs_in:
        draft.warn(f"line {size.line} was read as machines first, then jobs, as the labels show")
    jobs, machines = matrix.text.shape[:: 1 if axis == "rows" else -1]
    if machines > jobs and not (labelled or stated or draft.request.jobs_in):
        draft.warn(
            f"read as {jobs} jobs on {machines} machines; if line {size.line} has the machines "
            f"first, give --jobs-in {_OTHER[axis]}"
        )
    _name(lines[:height], headings, axis, draft)
    draft.numbers["times"] = matrix if axis == "rows" else matrix.turned()
    return LAYOUTS[axis], lines[height:]


def choose_axis(matrix: Cells, fits: list[str], stated: str | None, draft: Draft) -> str:
    """The user's axis, else the only one that fits the size, else the one the layout states."""
    if axis := draft.request.jobs_in or (fits[0] if len(fits) == 1 else stated):
        return axis
    if (matrix.text == matrix.text.T).all():
        return "rows"
    raise InputError(f"the matrix is square, so its axis cannot be told; {ASK_FOR_AXIS}")


def _cells(lines: list[Line]) -> Cells:
    return Cells.flat([line.row for line in lines])


def _has_shape(lines: list[Line], height: int, width: int) -> bool:
    return len(lines) >= height and all(len(line.numbers()) == width for line in lines[:height])


def _are_numbered(lines: list[Line]) -> bool:
    return len(lines) > 1 and counts_up([line.numbers()[0] for line in lines])


def _begins_with_due_dates(lines: list[Line], n: int, m: int) -> bool:
    return len(lines) == n + 1 and len(lines[0].numbers()) == n > 1 and _has_shape(lines[1:], n, m)


def _headings(header: Row | None, width: int) -> list[str]:
    """The names in a line such as "M1 M2 M3". Any other text is a title."""
    if header is None:
        return []
    if set(roles(header.cells[:1000])) & {*CONSTRAINTS}:
        raise InputError(
            f"line {header.number}: a column of constraints does not fit under a size line; "
            "remove the size line"
        )
    headings = header.cells[-width:]
    return headings if len(header.cells) - width in (0, 1) and series_of(headings) else []


def _name(lines: list[Line], headings: list[str] | None, axis: str, draft: Draft) -> None:
    across, down = ("machine", "job") if axis == "rows" else ("job", "machine")
    if all(line.label for line in lines):
        draft.names[f"{down}_names"] = [line.label for line in lines]
    if headings:
        draft.names[f"{across}_names"] = headings


def _read_wrapped(lines: list[Line], size: Size, stated: str | None, draft: Draft) -> str:
    """Rows that are broken over several lines, or run together."""
    n, m = size.jobs, size.machines
    cells, widths = _cells(lines), [len(line.numbers()) for line in lines]
    if len(cells) == 2 * n * m and is_route(cells.text[: 2 * m].tolist(), m):
        return read_pairs(cells.shaped(n, -1), draft)
    if len(cells) == n * m:
        ends, even = set(accumulate(widths)), len(set(widths[:-1])) <= 1 and widths[-1] <= widths[0]
        steps = {"rows": m, "columns": n}
        fits = [a for a, step in steps.items() if even or ends >= set(range(step, n * m, step))]
        axis = draft.request.jobs_in or stated or ("rows" if min(n, m) == 1 else None)
        if fits and not axis:
            raise InputError(f"the lines are not whole rows of {size}; {ASK_FOR_AXIS}")
        if axis in fits:
            matrix = cells.shaped(-1, steps[axis])
            draft.numbers["times"] = matrix if axis == "rows" else matrix.turned()
            return LAYOUTS[axis]
    raise _wrong_shape(lines, size)


def _wrong_shape(lines: list[Line], size: Size) -> InputError:
    n, m = size.jobs, size.machines
    heights = {n: m, m: n}
    if n != 2 * m or len(lines) > m + 1:
        heights[2 * m] = n if any(is_route(line.numbers(), m) for line in lines[:3]) else 0
    heights = {width: height for width, height in heights.items() if height} or {m: n}
    if len(lines[0].numbers()) == 1 and any(
        _has_shape(lines[1:], h, w) for w, h in heights.items()
    ):
        return left_over(lines[:1], size, "; several factories are another problem")
    counts = Counter(len(line.numbers()) for line in lines[: max(n, m)])
    width = max(heights, key=lambda width: (counts[width], heights[width] == len(lines)))
    for line in lines[: heights[width]]:
        if len(line.numbers()) != width:
            return line.wrong_count(width, f" for {size}")
    return InputError(
        f"line {lines[-1].row.number}: expected {heights[width]} rows for {size}, "
        f"found {len(lines)}"
    )
