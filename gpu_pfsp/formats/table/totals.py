"""Total rows and columns. Their sums give them away, whatever their labels say."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.request import machines_advice, skip_advice
from gpu_pfsp.formats.values.headings import names_work, role
from gpu_pfsp.formats.values.spelling import SKIPS, Spelling
from gpu_pfsp.formats.values.words import words

_MOST_TRIED = 60  # lines, of which a wrong total may have left out one


def without_totals(
    lines: Cells,
    labels: Sequence[str],
    what: str,
    spelling: Spelling,
    draft: Draft,
    *,
    checked: bool = True,
) -> list[int]:
    """The lines that are no totals or averages. Each line is one `what`: a job or a machine.

    Totals are not `checked` where they may count quantities, set-ups or waits as well.
    """
    kinds = [role(label) for label in labels]
    option = "--skip-row" if what == "job" else "--machines"
    for i in reversed(range(len(kinds))):  # Above other jobs, or with its own times, Max is a name.
        if kinds[i] == "statistic" and what == "job":
            is_last = set(kinds[i + 1 : i + 2]) <= {"total", "statistic"}
            if not is_last or not _may_be_extreme(lines, i, labels[i], kinds, spelling):
                kinds[i] = ""
    kept = [i for i, kind in enumerate(kinds) if kind not in ("total", "statistic")]
    if not kept:
        return list(range(len(lines)))
    for i, kind in enumerate(kinds):
        if kind == "statistic":
            draft.warn(f"{_name(lines, i, labels[i])} is a statistic, not a {what}: left out")
        elif kind != "total" or not checked:
            continue
        elif isinstance(wrong := _check(lines, i, kept, spelling), str):
            draft.refuse(
                _omission(lines, labels, i, kept, what, spelling)
                or f"{wrong}; correct {quote(labels[i])}, or leave it out with "
                + _without(lines, labels, [i], kept, what)
            )
        elif kinds.count("total") > 3:
            raise InputError(f"{_name(lines, i, labels[i])}: expected one total, found many")
    *others, last = kept
    if what == "job" and kinds[last] in ("result", "foreign"):
        draft.warn(
            f"{_name(lines, last, labels[last])} was read as a job; --skip-row leaves it out"
        )
    if len(others) < 2 or "total" in kinds or _is_like_others(labels, last):
        return kept
    if what == "machine" and names_work(labels[last]):
        return kept
    agreeing = _check(lines, last, others, spelling)
    if isinstance(agreeing, str) or not agreeing:
        return kept
    name = f"{_name(lines, last, labels[last])} is the sum of the other {what}s"
    if agreeing < (2 if labels[last] else 3):
        draft.warn(
            f"{name}, but was read as a {what}; if it is a total, leave it out with {option}"
        )
        return kept
    draft.warn(
        f"{name}, and was left out as a total; {option} says so, "
        f"and if it is a {what}, label it '{what} {last + 1}'"
    )
    return others


def is_sum(lines: Cells, total: int, others: list[int], spelling: Spelling) -> bool:
    return not isinstance(_check(lines, total, others, spelling), str)


def _omission(
    lines: Cells, labels: Sequence[str], total: int, kept: list[int], what: str, spelling: Spelling
) -> str | None:
    """A total that is right without one line, or without the first or last few, disowns those."""
    ends = [end for count in (2, 3) for end in (kept[:count], kept[-count:])]
    for omitted in [*([line] for line in kept), *ends] if len(kept) <= _MOST_TRIED else ():
        rest = [line for line in kept if line not in omitted]
        if len(rest) > 1 and is_sum(lines, total, rest, spelling):
            return (
                f"{_name(lines, total, labels[total])} leaves out "
                f"{', '.join(_name(lines, line, labels[line]) for line in omitted)}; if that is no "
                f"{what}, give {_without(lines, labels, omitted, rest, what)}, and else correct "
                "the sum"
            )
    return None


def _without(
    lines: Cells, labels: Sequence[str], gone: list[int], kept: list[int], what: str
) -> str:
    """The options that leave these lines out, and keep those."""
    if what == "job":
        return " ".join(skip_advice(labels[line], lines.row[line, 0]) for line in gone)
    return machines_advice(labels[line] or lines.column_name(line, 0) for line in kept)


def subtotals(
    values: NDArray[np.float64], marked: Sequence[bool], coded: Sequence[bool]
) -> dict[int, int]:
    """The rows that are the sum of a run of rows just above or below, each with the run's length.

    A `coded` row is labelled like a job, and is no subtotal. A `marked` row is labelled unlike
    one, and needs less proof: two columns that agree, or other subtotals beside it.
    """
    best: dict[int, int] = {}
    for rows in (range(len(values)), range(len(values))[::-1]):
        found: dict[int, int] = {}
        running, count = np.zeros(values.shape[1]), 0
        before = {_rounded(running): 0}
        for row in rows if not all(coded) else ():
            length = count - before.get(_rounded(running - values[row]), count)
            enough = marked[row] or (
                length > 1 and np.count_nonzero(values[row]) > min(2, len(running) - 1) > 0
            )
            if length and enough and not coded[row]:
                found[row] = length
            else:
                running, count = running + values[row], count + 1
                before.setdefault(_rounded(running), count)
        proof = sum(np.count_nonzero(values[row]) for row in found if found[row] > 1)
        if proof > 1 and len(found) > len(best):
            best = dict(sorted(found.items()))
    return best


def _rounded(sums: NDArray[np.float64]) -> bytes:
    return (sums.round(6) + 0.0).tobytes()


def _may_be_extreme(
    lines: Cells, line: int, label: str, kinds: list[str], spelling: Spelling
) -> bool:
    """False if the line is labelled Max or Min, and does not hold those of the lines above."""
    jobs = [i for i in range(line) if kinds[i] not in ("total", "statistic")]
    pick = {"max": max, "min": min}.get(label.casefold())
    columns = zip(lines.text[line], lines.text[jobs].T, strict=True)
    return pick is None or all(
        spelling.value(own) in (None, pick(filter(None, map(spelling.value, texts)), default=0), 0)
        for own, texts in columns
    )


def _is_like_others(labels: Sequence[str], last: int) -> bool:
    """Whether the label is J3, or goes on from its neighbour as P3 from P2 and C from B."""
    label, before = labels[last], labels[last - 1]
    numbered = any(map(str.isdigit, words(label))) and words(label)[:-1] == words(before)[:-1]
    lettered = len(label) == len(before) == 1 and ord(label) == ord(before) + 1
    return numbered or lettered or role(label) in ("a job", "a machine")


def _check(lines: Cells, total: int, others: list[int], spelling: Spelling) -> int | str:
    """How many of the line's numbers are sums above zero; or the first that is not its sum."""
    agreeing = 0
    for k, text in enumerate(lines.text[total]):
        stated = spelling.value(text)
        if stated is None:
            continue
        parts = [spelling.value(part) for part in lines.text[others, k] if part not in SKIPS]
        if None in parts:
            continue
        if not _is_sum(stated, list(filter(None, parts))):
            return f"{lines.place(total, k)}: {quote(text)} is not the sum of the times"
        agreeing += stated > 0
    return agreeing


def _is_sum(stated: Fraction | int, parts: list[Fraction | int]) -> bool:
    """Exactly, or as nearly as numbers allow that were saved with two or more decimals."""
    gap = abs(Fraction(stated - sum(parts)))
    rounded = any(10 % part.denominator for part in parts)
    return not gap or (rounded and 200 * gap <= len(parts) + 1)


def _name(lines: Cells, i: int, label: str) -> str:
    across = lines.row[i, 0] == lines.row[i, -1] and (
        len(lines) < 2 or lines.row[0, 0] != lines.row[1, 0]
    )
    place = f"row {lines.row[i, 0]}" if across else f"column {lines.column_name(i, 0)}"
    return f"{place} ({quote(label)})" if label else place
