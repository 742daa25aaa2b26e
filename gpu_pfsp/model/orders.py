"""An order that a user gives, by the jobs' numbers or by their names."""

from collections.abc import Iterable, Sequence
from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import checked_order


def read_order(order: Iterable[Any], instance: Instance, name: str = "order") -> tuple[int, ...]:
    """A list of job names, or of jobs from 0, as a permutation."""
    listed = list(order) if isinstance(order, Iterable) and not isinstance(order, str) else None
    if listed and all(isinstance(job, str) for job in listed):
        return named_order(listed, instance.job_names, name)
    return checked_order(order if listed is None else listed, instance.jobs, name=name)


def named_order(words: Sequence[str], names: Sequence[str], name: str) -> tuple[int, ...]:
    """Capitals and outer spaces count only where names differ in nothing else."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for job, text in enumerate(names):
        exact.setdefault(text, []).append(job)
        loose.setdefault(text.strip().casefold(), []).append(job)
    expected = f"{name} must name each job once"
    order: dict[int, None] = {}
    for word in words:
        jobs = exact.get(word) or loose.get(word.strip().casefold())
        if not jobs:
            raise InputError(f"{expected}: there is no job named {quote(word)}")
        if len(jobs) > 1:
            raise InputError(
                f"{name}: {len(jobs)} jobs are named {quote(word)}, so give the order by number"
            )
        if jobs[0] in order:
            raise InputError(f"{expected}: {quote(word)} appears twice")
        order[jobs[0]] = None
    for job, text in enumerate(names):
        if job not in order:
            raise InputError(f"{expected}: {quote(text)} is missing")
    return tuple(order)
