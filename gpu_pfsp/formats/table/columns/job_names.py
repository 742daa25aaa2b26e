"""The columns of a wide table that name or number its jobs."""

import re
from itertools import pairwise

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.request import skip_advice
from gpu_pfsp.formats.table.columns.naming import column_advice, repeated, title
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.headings import CORNERS, names_work, role, roles
from gpu_pfsp.formats.values.labels import series_of
from gpu_pfsp.formats.values.spelling import counts_up, is_number, whole


def find_job_numbers(table: Table, kinds: list[str], uses: list[str], draft: Draft) -> None:
    """Mark the first column of numbers as job numbers, if no known heading says what it is."""
    if uses.count("times") < 2 or "numbers" in uses:
        return
    column, headings = uses.index("times"), table.headings()
    texts = table.body.text[:, column].tolist()
    others = [heading for heading, use in zip(headings, uses, strict=True) if use == "times"][1:]
    in_series = re.sub(r"\d+", "1", headings[column]) == re.sub(r"\d+", "1", others[0]) != ""
    in_series = in_series or (headings[column], others[0]) in (("A", "B"), ("a", "b"))
    if names_work(headings[column]):
        return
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
            fix = "list it in --machines" if any(headings) else "add a header: M1, M2, ..."
            draft.warn(
                f"{title(table, column)} ({texts[0]} to {texts[-1]}) was read "
                f"as job numbers; if it holds times, {fix}"
            )
    elif column == 0 and distinct and "text" not in uses and _look_like_codes(texts):
        draft.warn(
            f"{title(table, 0)} ({texts[0]} to {texts[-1]}) was read as times; "
            f"if it numbers the jobs, give {column_advice('job', table, 0)}"
        )


def _look_like_codes(texts: list[str]) -> bool:
    """Whether the numbers rise in small steps, or for too long to be chance."""
    numbers = [whole(text) or 0 for text in texts]
    if len(numbers) < 3 or any(a > b for a, b in pairwise(numbers)):
        return False
    return len(numbers) > 6 or numbers[-1] - numbers[0] < max(len(numbers), numbers[0] / 10)


def naming_columns(orders: Orders) -> list[int]:
    """The likeliest column of the jobs' names, or two that tell them apart only together."""
    body, uses = orders.table.body, orders.roles
    kinds = roles(orders.table.headings())

    def rank(column: int) -> tuple[bool, ...]:
        texts = body.text[:, column].tolist()
        headed = kinds[column] in CORNERS
        plain = headed or (column < 2 and kinds[column] not in ("note", "family"))
        is_order = kinds[column] == "job" and not counts_up(texts)
        is_name = uses[column] == "text" and headed
        return not plain, bool(repeated(texts)), not is_name, not is_order, uses[column] != "text"

    columns = [
        c for c in orders.columns("text", "numbers", "family") if uses[c] != "family" or c < 1
    ]
    columns = [c for c in columns if c == 0 or kinds[c] in CORNERS or all(body.text[:, c])]
    named = orders.columns("job") or sorted(columns, key=rank)[:1]
    if orders.columns("job") or not repeated(_labels(orders, named)):
        return named
    pairs = (sorted([*named, c]) for c in columns if kinds[c] in CORNERS and c not in named)
    return next((pair for pair in pairs if not repeated(_labels(orders, pair))), named)


def _labels(orders: Orders, columns: list[int]) -> list[str]:
    return [" ".join(filter(None, row)) for row in orders.table.body.text[:, columns].tolist()]


def name_jobs(orders: Orders, draft: Draft) -> list[int]:
    """Name the jobs, and return the columns that do."""
    body, named = orders.table.body, naming_columns(orders)
    if not named:
        return []
    labels = _labels(orders, named)
    names = [name_or_default(text, "J", i) for i, text in enumerate(labels)]
    for row in [row for row, text in enumerate(labels) if not text][:1]:
        draft.warn(
            f"{body.place(row, named[0])}: a job without a name was named {names[row]}; "
            f"{skip_advice('', body.row[row, 0])} says that it is no job"
        )
    if name := repeated(names):
        draft.warn(
            f"several jobs are named {quote(name)}; each was read as a job of its own, "
            "and --column job=HEADING takes the names from another column"
        )
    draft.names["job_names"] = names
    return named


def name_or_default(text: str, letter: str, index: int) -> str:
    return text.removesuffix(":").strip() or f"{letter}{index + 1}"
