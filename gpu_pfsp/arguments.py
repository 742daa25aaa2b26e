"""From the arguments of the public functions to a problem, a first order, and paths."""

import math
import os
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.files import check_writable, same_place
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.objective import objectives_named
from gpu_pfsp.model.orders import read_order
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.planning.replan import replanned
from gpu_pfsp.report.result import Result
from gpu_pfsp.report.saved_plan import read_plan


def problem_of(
    shop: Instance,
    objective: str | Sequence[str],
    no_wait: bool,
    blocking: bool,
    rule: Rule | None,
    first: Iterable[Any] | None,
    replan: Result | str | os.PathLike[str] | None,
    now: float | str | datetime | None,
) -> Problem:
    main, *later = objectives_named(objective)
    pinned = () if first is None else read_order(first, shop, "first", whole=False)
    problem = Problem(shop, main, no_wait, blocking, rule, tuple(later), pinned)
    if replan is None and now is None:
        return problem
    if replan is None or now is None:
        raise InputError("now needs replan" if replan is None else "replan needs now")
    return replanned(problem, read_plan(replan, shop, "replan"), now)


def listed_start(problem: Problem, start: Any) -> Sequence[int] | None:
    """The jobs that the first order is made from. Only a whole list as typed must be feasible."""
    if problem.old_plan and start is not None:
        raise InputError("replan starts from the old order, so it excludes start")
    if start is None:
        return problem.old_plan.order if problem.old_plan else None
    if isinstance(start, Result | str | os.PathLike):
        return [each.job for each in read_plan(start, problem.instance, "start")]
    given = list(start) if isinstance(start, Iterable) else start
    listed = read_order(given, problem.instance, "start", whole=False, forgiving=True)
    is_whole = len(listed) == len(given) == problem.instance.jobs and not problem.first
    if is_whole and problem.value(listed) is None:
        raise InputError("start breaks a deadline, window or precedence: evaluate names it")
    return listed


def file_path(given: Any, option: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{option} must be the name of a file, not {given!r}")
    return Path(given)


def cutoff_ticks(problem: Problem, cutoff: float | str) -> int:
    """Objectives are whole ticks, so to be below the cutoff is to be below its ceiling."""
    try:
        return math.ceil(problem.unit.parse(cutoff))
    except InputError as error:
        raise InputError(f"cutoff: {error}") from None


def certificate_path(certificate: Any, problem: Problem, checkpoint: Any) -> Path | None:
    if certificate is None:
        return None
    problem.require_plain("a certificate")
    check_writable(path := file_path(certificate, "certificate"))
    if checkpoint is not None and same_place(path, file_path(checkpoint, "checkpoint")):
        raise InputError(f"cannot write {path}: it is the checkpoint")
    return path
