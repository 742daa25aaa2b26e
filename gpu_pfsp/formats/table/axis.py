"""Whether the rows of a wide table are jobs or machines."""

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import ASK_FOR_AXIS, LAYOUTS, Draft
from gpu_pfsp.formats.request import typed
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.headings import CONSTRAINTS, CORNERS, find_name, role
from gpu_pfsp.formats.values.labels import series_of
from gpu_pfsp.formats.values.spelling import counts_up, is_number
from gpu_pfsp.formats.values.words import words
from gpu_pfsp.model.fields.limits import MOST_JOBS, check_size

SPARE = 100  # rows or columns of a table that may be no jobs or machines


def with_jobs_in_rows(table: Table, stated: dict[str, int], draft: Draft) -> tuple[Table, str]:
    """The table, turned if its rows are machines, and its layout in words."""
    if max(table.body.text.shape) > MOST_JOBS + SPARE:
        check_size(*table.body.text.shape)  # No axis can help.
    column = _label_column(table)
    axis = draft.request.jobs_in or _axis_of_options(table, column, draft)
    axis = axis or _axis(table, column, stated, draft)
    crossing = table.headings() if axis == "columns" else _labels(table, column)
    for text in crossing if draft.request.jobs_in else ():
        if role(text) in CONSTRAINTS:
            draft.warn(f"--jobs-in {axis} makes {quote(text)} a job, and not a constraint")
    return table if axis == "rows" else _turned(table, column, draft), LAYOUTS[axis]


def _label_column(table: Table) -> int | None:
    """The column that names the rows: the first, or the second after a column of numbers."""
    worded = 2 * table.body[:, :2].are_numbers().sum(axis=0) < len(table.body)
    corner = table.head.text[0]
    numbered = role(corner) in CORNERS or (not corner and any(table.head.text))
    if worded[0]:
        return 0
    if (
        table.body.width > 2
        and worded[1]
        and role(table.head.text[1]) not in ("family", "note")
        and (numbered or counts_up(table.body.text[:, 0].tolist()))
    ):
        return 1
    return 0 if numbered else None


def _axis_of_options(table: Table, column: int | None, draft: Draft) -> str | None:
    """The axis on which the machines that the user named stand."""
    for axis, names in (("rows", table.headings()), ("columns", _labels(table, column))):
        if draft.request.machines and all(find_name(n, names) for n in draft.request.machines):
            return axis
    return None


def _labels(table: Table, column: int | None) -> list[str]:
    return [] if column is None else table.body.text[:, column].tolist()


def _axis(table: Table, column: int | None, stated: dict[str, int], draft: Draft) -> str:
    labels = _labels(table, column)
    headings = table.headings()[0 if column is None else column + 1 :]
    corner = "" if column is None else table.head.text[column]
    by_corner = {"job": "rows", "machine": "columns"}.get(role(corner).split(" ")[0])
    by_headings = series_of(headings)
    if by_corner == "rows" and by_headings == "job" and not _same_word(corner, headings):
        by_headings = ""  # Under "Job", tasks are the job's operations.
    votes = {
        {"job": "rows", "machine": "columns"}.get(series_of(labels)),
        {"job": "columns", "machine": "rows"}.get(by_headings),
        "rows" if any(role(heading) in CONSTRAINTS for heading in headings) else None,
        "columns" if any(role(label) in CONSTRAINTS for label in labels) else None,
    }
    axes = [vote for vote in votes if vote]
    odd = next((label for label in labels if role(label) in CONSTRAINTS), None)
    ask = ASK_FOR_AXIS + (f", or --skip-row {typed(odd)} if that is neither" if odd else "")
    if len(axes) > 1:
        raise InputError(f"the labels and the headings disagree on the axis; {ask}")
    numbered = any(map(is_number, headings))
    if axes:
        if by_corner not in (None, axes[0]) and not numbered and not by_headings:
            if not series_of(labels):
                raise InputError(f"{quote(corner)} and the labels disagree; {ask}")
            draft.warn(f"the labels, not {quote(corner)}, decided the axis; --jobs-in overrides it")
        return axes[0]
    shape = len(table.body), len(headings)
    size = stated.get("machine", shape[0]), stated.get("job", shape[1])
    if stated and size[0] != size[1] and size == shape and (len(stated) > 1 or not by_corner):
        return "columns"
    if by_corner and " by " in role(corner):
        draft.warn(f"{quote(corner)} was read as rows first, then columns; --jobs-in overrides it")
    elif by_corner and numbered and not all(map(is_number, labels[:1])):
        doubt = f"{table.head.place(0)}: {quote(corner)} may name the numbers beside it"
        if not draft.is_frame:
            raise InputError(f"{doubt} or the labels below it; {ASK_FOR_AXIS}")
        if headings[0] != "0":  # In a frame, a name is that of the column below it.
            draft.warn(f"{doubt}, and was read as naming the labels below it; {ASK_FOR_AXIS}")
    if not by_corner and not stated:
        _report_if_turned(table, headings, labels, draft)
    return by_corner or "rows"


def _report_if_turned(table: Table, headings: list[str], labels: list[str], draft: Draft) -> None:
    """Shops have more jobs than machines, and only labels could say otherwise."""
    jobs, machines = len(table.body), len(headings)
    unlabelled = all(not any(texts) or counts_up(texts) for texts in (headings, labels))
    if unlabelled and jobs > 1 and machines >= max(6, min(2 * jobs, jobs + 10)):
        draft.warn(
            f"read as {jobs} jobs on {machines} machines, so the matrix is probably turned; "
            + ASK_FOR_AXIS
        )


def _same_word(corner: str, headings: list[str]) -> bool:
    stems = {stem for heading in headings for stem in words(heading)[:1]}
    return bool(stems & {"j", "job"}) or any(words(corner)[0].startswith(stem) for stem in stems)


def _turned(table: Table, column: int | None, draft: Draft) -> Table:
    head, body = table
    if (
        column is None
        and not any(head.text)
        and len(body) > 2
        and counts_up(body.text[:, 0].tolist())
    ):
        draft.warn(
            f"the first column counts to {body.text[-1, 0]}, and was read as machine numbers"
        )
        column = 0
    start = 0 if column is None else column + 1
    draft.index_columns = min(draft.index_columns, 1)
    if start == body.width:
        raise InputError("expected a column of times for each job, found only labels")
    labels = body[:, 0].with_text([""] * len(body)) if column is None else body[:, column]
    if not any(head.text):
        return Table(labels, body[:, start:].turned())
    corner = head[:1].with_text(["Job"])
    turned = Cells.stacked([head[None, start:], body[:, start:]]).turned()
    return Table(Cells.stacked([corner, labels]), turned)
