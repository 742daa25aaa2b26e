"""An order that a user gives, by the jobs' numbers or by their names."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import checked_order

_MOST_QUOTED = 5
_log = logging.getLogger("gpu_pfsp")


def read_order(
    order: Iterable[Any],
    instance: Instance,
    name: str = "order",
    *,
    whole: bool = True,
    forgiving: bool = False,
) -> tuple[int, ...]:
    """A list of job names, or of jobs from 0, as a permutation or a part of one."""
    listed = list(order) if isinstance(order, Iterable) and not isinstance(order, str) else None
    if listed and all(isinstance(job, str) for job in listed):
        return named_order(listed, instance.job_names, name, whole=whole, forgiving=forgiving)
    return checked_order(order if listed is None else listed, instance.jobs, name=name, whole=whole)


def name_finder(names: Sequence[str]) -> Callable[[str], list[int]]:
    """Gives the jobs of a name. Capitals and outer spaces count only where all else is equal."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for job, text in enumerate(names):
        exact.setdefault(text, []).append(job)
        loose.setdefault(text.strip().casefold(), []).append(job)
    return lambda word: exact.get(word) or loose.get(word.strip().casefold(), [])


def named_order(
    words: Sequence[str],
    names: Sequence[str],
    name: str,
    *,
    whole: bool = True,
    forgiving: bool = False,
) -> tuple[int, ...]:
    """If `forgiving`, names that no job has are dropped with a warning, as long as one is left."""
    find, expected = name_finder(names), f"{name} must name each job {'at most ' * (not whole)}once"
    if forgiving and any(map(find, words)):
        note_gone(name, [word for word in words if not find(word)], logging.WARNING)
        words = list(filter(find, words))
    order: dict[int, None] = {}
    for word in words:
        if not (jobs := find(word)):
            raise InputError(f"{expected}: there is no job named {quote(word)}")
        if len(jobs) > 1:
            raise InputError(
                f"{name}: {len(jobs)} jobs are named {quote(word)}, so give the order by number"
            )
        if jobs[0] in order:
            raise InputError(f"{expected}: {quote(word)} appears twice")
        order[jobs[0]] = None
    for job, text in enumerate(names if whole else ()):
        if job not in order:
            raise InputError(f"{expected}: {quote(text)} is missing")
    return tuple(order)


def note_gone(source: str, names: Sequence[str], level: int = logging.INFO) -> None:
    if names:
        more = f" and {len(names) - _MOST_QUOTED:,} more" * (len(names) > _MOST_QUOTED)
        listed = ", ".join(map(quote, names[:_MOST_QUOTED])) + more
        _log.log(level, "%s: left out, as the instance has no such job: %s", source, listed)
