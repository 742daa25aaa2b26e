"""A column that names the jobs that must come first."""

import re
from collections.abc import Container

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.draft.entries import TOPICS
from gpu_pfsp.formats.table.columns.naming import column_advice, title
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.values.spelling import BLANKS, SKIPS, comparable
from gpu_pfsp.formats.values.words import folded

_NONE = {*SKIPS, "0", "none", "n/a", "na", "no"}


def read_predecessors(orders: Orders, draft: Draft) -> None:
    table = orders.table
    for column in orders.columns("after"):
        jobs = _jobs_by_label(orders, column)
        for job, text in enumerate(table.body.text[:, column]):
            named = _named(text, jobs, draft.left_out)
            if named is None or job in named:
                problem = "the job itself" if named else "no job, or several of one name"
                draft.refuse(
                    f"{table.body.place(job, column)}: {quote(text)} under {title(table, column)} "
                    f"names {problem}; correct it, or set the column aside with "
                    + column_advice("note", table, column)
                )
            else:
                draft.precedence += [(before, job) for before in named]
    if draft.precedence:
        draft.say(
            TOPICS["after"],
            "which fixes the order alone: a job may start before its predecessor has ended",
        )


def lists_jobs(orders: Orders, column: int) -> bool:
    """Whether some cells name other jobs, and the rest name none."""
    if not orders.columns("job", "numbers", "text"):
        return False
    jobs = _jobs_by_label(orders, column)
    named = [_named(text, jobs) for text in orders.table.body.text[:, column]]
    possible = all(own is not None and job not in own for job, own in enumerate(named))
    return possible and any(named) and not all(named)


def _jobs_by_label(orders: Orders, column: int) -> dict[str, int | None]:
    """The labels in the other columns that tell jobs apart; without any, the jobs' numbers."""
    body = orders.table.body
    columns = [c for c in orders.columns("job") + orders.columns("numbers", "text") if c != column]
    jobs: dict[str, int | None] = {}
    for other in columns:
        own: dict[str, int | None] = {}
        for job, label in enumerate(map(comparable, body.text[:, other])):
            own[label] = None if label in own else job
        jobs = own | {label: job for label, job in jobs.items() if job is not None}
    numbers = {f"{letter}{job + 1}": job for job in range(len(body)) for letter in ("", "j")}
    return {label: job for label, job in (jobs or numbers).items() if label not in BLANKS}


def _named(
    text: str, jobs: dict[str, int | None], left_out: Container[str] = ()
) -> list[int] | None:
    """The jobs in a cell, or None if one is not known. One that was left out binds no other."""
    if comparable(text) in _NONE and comparable(text) not in jobs:
        return []
    lists = (re.split(marks, text) for marks in (r"[,;&+\n]| and ", r"[,;/\s]"))
    for parts in ([text], *lists, [re.sub(r"(?<=\d)[,.'\s](?=\d{3}\b)", "", text)]):
        parts = [part for part in map(str.strip, parts) if part]
        named = [
            jobs.get(comparable(p))
            for p in parts
            if comparable(p) in jobs or folded(p) not in left_out
        ]
        if None not in named:
            return [job for job in named if job is not None]
    return None
