"""The columns of a wide table that name or number its jobs."""

import re
from itertools import pairwise

import numpy as np

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft import Draft
from gpu_pfsp.formats.labels import series_of
from gpu_pfsp.formats.spelling import counts_up, is_number, whole
from gpu_pfsp.formats.table.columns import repeated
from gpu_pfsp.formats.table.header import Table
from gpu_pfsp.model.headings import CORNERS, role


def find_job_numbers(table: Table, kinds: list[str], uses: list[str], draft: Draft) -> None:
    """Mark the first column of numbers as job numbers, if no known heading says what it is."""
    if uses.count("times") < 2 or "numbers" in uses:
        return
    column, headings = uses.index("times"), table.headings()
    texts = table.body.text[:, column].tolist()
    others = [heading for heading, use in zip(headings, uses, strict=True) if use == "times"][1:]
    in_series = re.sub(r"\d+", "1", headings[column]) == re.sub(r"\d+", "1", others[0]) != ""
    if column > 1 or kinds[column] not in ("", "step") or in_series or is_number(headings[column]):
        return
    counts = counts_up(texts)
    distinct = len(set(texts)) == len(texts) and None not in map(whole, texts)
    odd_one = all(others) and (
        not headings[column] or bool(series_of(others)) or all(map(is_number, others))
    )
    before_names = column == 0 and uses[1] == "text"
    coded = role(headings[column]) == "codes" and "job" not in kinds
    if (distinct and (coded or (column == 0 and (odd_one or before_names)))) or (
        counts and len(texts) >= (5 if "text" in uses[:2] else 3)
    ):
        uses[column] = "numbers"
        if not (counts and (odd_one or before_names)):
            fix = 'add "machine" to its heading' if any(headings) else "add a header: M1, M2, ..."
            draft.warn(
                f"column {table.body.column_name(0, column)} ({texts[0]} to {texts[-1]}) was read "
                f"as job numbers; if it holds times, {fix}"
            )
    elif column == 0 and distinct and "text" not in uses and _look_like_codes(texts):
        draft.warn(
            f"column {table.body.column_name(0, 0)} ({texts[0]} to {texts[-1]}) was read as times; "
            'if it numbers the jobs, head it "Job"'
        )


def _look_like_codes(texts: list[str]) -> bool:
    """Whether the numbers rise in small steps, or for too long to be chance."""
    numbers = [whole(text) or 0 for text in texts]
    if len(numbers) < 3 or any(a > b for a, b in pairwise(numbers)):
        return False
    return len(numbers) > 6 or numbers[-1] - numbers[0] < max(len(numbers), numbers[0] / 10)


def name_jobs(table: Table, kinds: list[str], uses: list[str], draft: Draft) -> int | None:
    """Name the jobs after the likeliest column, and return it."""

    def rank(column: int) -> tuple[bool, bool]:
        plain = kinds[column] in CORNERS or (column < 2 and kinds[column] != "note")
        return not plain, uses[column] != "text"

    columns = [c for c, use in enumerate(uses) if use in ("text", "numbers")]
    columns = [c for c in columns if c == 0 or kinds[c] in CORNERS or all(table.body.text[:, c])]
    column = min(columns, key=rank, default=None)
    if column is None:
        return None
    names = [name_or_default(text, "J", i) for i, text in enumerate(table.body.text[:, column])]
    for row in np.flatnonzero(table.body.text[:, column] == "")[:1]:
        draft.warn(f"{table.body.place(row, column)}: a job without a name was named {names[row]}")
    if name := repeated(names):
        draft.warn(f"several jobs are named {quote(name)}; each was read as a job of its own")
    draft.names["job_names"] = names
    return column


def name_or_default(text: str, letter: str, index: int) -> str:
    return text.removesuffix(":").strip() or f"{letter}{index + 1}"
