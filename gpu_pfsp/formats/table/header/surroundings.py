"""The lines around a table: comments, titles, and statements of its size."""

import re
from collections import Counter

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.values.headings import CONSTRAINTS, role, roles
from gpu_pfsp.formats.values.spelling import SHEET, counts_up, is_number, whole

_COUNT = r"(?:(?:number|no\.?|nb) of |n_?|num_?)?(jobs|machines|n|m) ?[:=]? ?([0-9]{1,9})"
_COUNTED = r"\b([0-9]{1,9}) (job|machine)s\b"
_STATEMENT = re.compile(rf"(?i)(?:(?:{_COUNT}|{_COUNTED})(?:[,;x ]|and)*){{1,2}}")
MOST_TITLES = 50  # rows above a header


def prepare_rows(
    rows: list[Row], comments: list[Row], draft: Draft
) -> tuple[list[Row], dict[str, int]]:
    """The rows of the table, and the numbers of jobs and machines if the lines above state them."""
    stated: dict[str, int] = {}
    kept = []
    for row in rows[:MOST_TITLES]:
        text = row.text()[:200]
        if row.numbers() > 2 or not _STATEMENT.fullmatch(text) or not _is_wordy(text):
            kept.append(row)
        else:
            for word, count in re.findall(_COUNT, text.lower()):
                stated["job" if word[0] in "jn" else "machine"] = int(count)
    for row in rows[:MOST_TITLES] + comments[:MOST_TITLES]:
        if row in kept or not re.match(rf"(?i){_COUNT}", row.text()[:200]):
            for count, word in re.findall(_COUNTED, row.text()[:200].lower()):
                stated[word] = int(count)
    rows = kept + rows[MOST_TITLES:]
    if (count := _leading_count(rows)) is not None:
        stated["job"], rows = count, rows[1:]
    if not rows:
        return rows, stated
    width = Counter(len(row.cells) for row in rows if row.numbers()).most_common(1)
    rows = _use_comments(rows, comments, width[0][0] if width else 0, draft)
    if width and draft.separator != SHEET:
        _align_text_rows(rows, width[0][0], draft)
    return rows, stated


def _leading_count(rows: list[Row]) -> int | None:
    """A number alone above a matrix, if it is the matrix's height or width."""
    if len(rows) < 3 or len(rows[0].cells) > 1 or rows[1].numbers() < 2:
        return None
    count = whole(rows[0].cells[0])
    return count if count in (len(rows) - 1, rows[1].numbers()) else None


def _is_wordy(text: str) -> bool:
    """Whether this is no row such as "M1" or "N 5", where the letter is a name."""
    return bool(re.search(r"(?i)jobs|machines|=", text))


def check_short_rows(rows: list[Row], head: Cells, times: Cells, draft: Draft) -> None:
    """An empty cell is a skip only where it is certain which cell is empty."""
    lengths = {row.number: row.length for row in rows}
    for job, machine in np.argwhere(times.text == "")[:1000]:
        row, column = int(times.row[job, machine]), int(times.column[job, machine])
        if draft.separator == " " or not any(head.text):
            raise InputError(
                f"{times.place(job, machine)}: expected a time as in the other rows, found none; "
                "if this is a table and the job skips the machine, write - there"
            )
        if (lengths.get(row) or column) < column:
            draft.warn(
                f"row {row} is shorter than the header, and was read as skipping the rest; "
                "to be sure, write - for each skip"
            )
            return


def check_stated_size(stated: dict[str, int], draft: Draft) -> None:
    for word, count in zip(("job", "machine"), draft.numbers["times"].text.shape, strict=True):
        if stated.get(word, count) != count:
            draft.warn(f"the file speaks of {stated[word]} {word}s, but {count} were read")


def _use_comments(rows: list[Row], comments: list[Row], width: int, draft: Draft) -> list[Row]:
    """Take a commented header as the header, and report commented rows of numbers."""
    hidden = [
        row
        for row in comments
        if max(width - 3, len(row.cells) / 2) < row.numbers()
        or (len(row.cells) == width and row.numbers() and row.number > rows[0].number)
    ]
    if hidden:
        more = f", as were {len(hidden) - 1} more" if len(hidden) > 1 else ""
        draft.warn(f"row {hidden[0].number} is marked as a comment and was left out{more}")
    above = [row for row in comments if row.number < rows[0].number]
    if not above or not rows[0].numbers() or above[-1].numbers():
        return rows
    cells = above[-1].cells
    kinds = set(roles(cells[:2000]))
    if len(cells) in (width, width - 1) and (
        "a machine" in kinds or (kinds & {*CONSTRAINTS, "job"} and draft.separator != " ")
    ):
        return [above[-1], *rows]
    if kinds & {*CONSTRAINTS}:
        draft.warn(
            f"the comment in row {above[-1].number} is no header, so every column was read as times"
        )
    return rows


def _align_text_rows(rows: list[Row], width: int, draft: Draft) -> None:
    """Give a header its missing corner, and make one cell of a title that spaces took apart."""
    body = [row for row in rows if len(row.cells) == width and row.numbers()]
    starts = [row.cells[0] for row in body]
    labelled = not any(map(is_number, starts)) or (len(body) > 1 and counts_up(starts))
    last = max(row.number for row in body)
    for i, row in enumerate(rows):
        above = row.number < body[0].number
        if not above and (row.number <= last or row.numbers()):
            continue
        is_header = above and rows[i + 1] is body[0] and (not row.numbers() or counts_up(row.cells))
        if is_header and labelled and len(row.cells) == width - 1 > 1 and _lacks_corner(row):
            rows[i] = Row(row.number, ["", *row.cells])
        elif (
            draft.separator == " "
            and len(row.cells) != width
            and 2 * row.numbers() < len(row.cells)
        ):
            if (
                is_header
                and set(roles(row.cells[:2000])) & {*CONSTRAINTS, "a machine"}
                and (len(row.cells) > 1)
            ):
                raise InputError(
                    f"row {row.number}: expected a heading for each of the {width} columns, found "
                    f"{len(row.cells)} in {quote(row.text())}; separate them with commas or tabs"
                )
            rows[i] = Row(row.number, [row.text()])


def _lacks_corner(header: Row) -> bool:
    return bool(header.cells[0]) and role(header.cells[0]) not in ("job", "name", "number")
