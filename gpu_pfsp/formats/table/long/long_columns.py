"""Recognising a table with a row for each operation, by the options, its headings or its values."""

from typing import NamedTuple

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.table.columns.naming import column_advice, heading_roles, stated_roles, title
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.heading_units import basis_of, heading_unit
from gpu_pfsp.formats.values.headings import (
    CONSTRAINTS,
    ORDER_DATA,
    find_name,
    meanings,
    names_work,
    role,
)
from gpu_pfsp.formats.values.spelling import counts_up, is_number, whole
from gpu_pfsp.formats.values.words import words


class Columns(NamedTuple):
    job: int
    machine: int
    time: int
    step: int | None = None


def operation_columns(table: Table, draft: Draft) -> Columns | None:
    stated = stated_roles(table, draft)
    is_stated = "machine" in stated.values()
    chosen = draft.request.machines
    if chosen and not is_stated and all(find_name(name, table.headings()) for name in chosen):
        return None
    kinds = heading_roles(table, stated, draft)
    columns = _by_headings(table, kinds, stated, draft)
    if columns is None and is_stated:
        raise InputError(
            "a table with a row for each operation needs a job, a machine and a time; "
            "name the others too, with --column job=HEADING and --column time=HEADING"
        )
    if columns or draft.request.jobs_in or "a job" in kinds:
        return columns
    return _by_values(table, kinds, draft)


def _by_headings(
    table: Table, kinds: list[str], stated: dict[int, str], draft: Draft
) -> Columns | None:
    headings, body = table.headings(), table.body

    def having(kind: str) -> list[int]:
        own = [column for column in stated if stated[column] == kind]
        return own or [column for column, other in enumerate(kinds) if other == kind]

    numeric = 2 * body[:1000].are_numbers().sum(axis=0) > (body.text[:1000] != "").sum(axis=0)
    jobs = having("job") or having("name") + having("number")
    free = [c for c, kind in enumerate(kinds) if kind in ("", "a machine") and c not in stated]
    machines = having("machine") or [c for c in free if kinds[c] and not numeric[c]]
    machines = machines or [c for c in having("step") + having("time") if _repeats_words(table, c)]
    # Beside a machine, an operation or a stage is the step in the job's route.
    machines.sort(key=lambda c: "".join(words(headings[c])).startswith(("op", "stage", "arbeitsg")))
    times = [column for column in having("time") if column not in machines]
    times = times or [c for c in free if heading_unit(headings[c]) and numeric[c]]
    times = times or [c for c in free if numeric[c] and "time" in meanings(headings[c])]
    if jobs and machines and not times:
        times = [column for column in free if not kinds[column] and numeric[column]]
        times = times or [column for column in free if not kinds[column]]
    if len(times) > 1:  # --times says whether the rates or the times are meant.
        is_rate = draft.request.times == "rate"
        times = [c for c in times if (basis_of(headings[c]) == "rate") == is_rate] or times
    if jobs and machines and len(times) > 1 and _lists_operations(table, jobs[0], machines[0]):
        raise InputError(
            f"each row seems to be an operation of {title(table, jobs[0])} on "
            f"{title(table, machines[0])}, but its time could be in several columns; give "
            + " or ".join(column_advice("time", table, column) for column in times[:5])
        )
    if not (jobs and machines and len(times) == 1) or times[0] in (*jobs, *machines):
        return None
    steps = [c for c in having("step") + machines[1:] if is_number(body.text[0, c])]
    job = next((column for column in jobs if _are_distinct(table, column, machines[0])), jobs[0])
    return Columns(job, machines[0], times[0], next(iter(steps), None))


def _lists_operations(table: Table, job: int, machine: int) -> bool:
    """Whether jobs and machines both repeat, and no job is on a machine twice."""
    counts = (len(set(table.body.text[:, column])) for column in (job, machine))
    return max(counts) < len(table.body) and _are_distinct(table, job, machine)


def _repeats_words(table: Table, column: int) -> bool:
    texts = table.body.text[:1000, column].tolist()
    return all(text and not is_number(text) for text in texts) and len(set(texts)) < len(texts)


def _are_distinct(table: Table, job: int, machine: int) -> bool:
    """Whether no job is on a machine twice."""
    pairs = [pair for pair in map(tuple, table.body.text[:, [job, machine]].tolist()) if pair[0]]
    return len(set(pairs)) == len(pairs)


def _by_values(table: Table, kinds: list[str], draft: Draft) -> Columns | None:
    """Two columns whose labels repeat, and that list each pair of them once, beside the times."""
    body = table.body
    known = (*CONSTRAINTS, *ORDER_DATA, "note", "setup", "attribute", "lot size")
    plain = [column for column, kind in enumerate(kinds) if kind not in known]
    if not 3 <= len(plain) <= 6 or "a machine" in kinds or len(body) < 3:
        return None
    distinct = {column: list(dict.fromkeys(body.text[:, column])) for column in plain}
    first, *others = plain
    numeric = [column for column in others if any(map(is_number, distinct[column]))]
    worded = [column for column in others if column not in numeric]
    if numeric and names_work(table.head.text[numeric[-1]]):
        return None
    steps = [column for column in numeric[:-1] if _rises_within(table, first, column)]
    if not numeric or len(numeric) - len(steps[:1]) > 1 + (len(plain) == 3 and not steps):
        return None
    headed = any(table.head.text)
    is_coded = len(plain) == 3 and (headed or counts_up(distinct[plain[1]]))
    for second in worded or numeric[:1] * is_coded:
        if second != numeric[-1] and _is_crossed(table, first, second, bool(worded)):
            swapped = (
                role(distinct[first][0]) == "a machine" or role(distinct[second][0]) == "a job"
            )
            job, machine = (
                (second, first) if swapped or kinds[first] == "machine" else (first, second)
            )
            names = ", ".join(title(table, column) for column in (job, machine, numeric[-1]))
            draft.warn(
                f"{names} were read as job, machine and time; --column job=HEADING, machine= and "
                "time= say so, and --jobs-in rows overrides it"
            )
            return Columns(job, machine, numeric[-1], next((c for c in steps if c != second), None))
    return None


def _is_crossed(table: Table, first: int, second: int, worded: bool) -> bool:
    text = table.body.text
    rows, columns = (list(dict.fromkeys(text[:, column])) for column in (first, second))
    if not (worded or any(table.head.text)) and any(map(is_number, rows)) and not counts_up(rows):
        return False
    share = 0.4 if worded and len(text) >= max(1.5 * len(rows), len(columns) + 1) else 0.8
    full = len(text) > share * len(rows) * len(columns) and _are_distinct(table, first, second)
    return full and min(len(rows), len(columns)) > 1


def _rises_within(table: Table, job: int, column: int) -> bool:
    """Whether the column numbers each job's steps: 1, 2, 3 or 10, 20, 30."""
    last: dict[str, int] = {}
    for name, text in table.body.text[:, [job, column]].tolist():
        step = whole(text)
        if step is None or step <= last.get(name, -1):
            return False
        last[name] = step
    return len(last) < len(table.body)
