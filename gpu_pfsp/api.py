"""`solve`: from the user's values to a search, and back."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.instance import as_instance
from gpu_pfsp.model.problem import Problem, checked_order
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.report.result import Result
from gpu_pfsp.search.options import Options, parse_size


def solve(
    instance: Any,
    *,
    objective: str = "makespan",
    no_wait: bool = False,
    blocking: bool = False,
    rule: Rule | None = None,
    batch: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    gap: float | None = None,
    memory: int | str = "1G",
    cutoff: float | str | None = None,
    heuristic: str = "auto",
    seed: int = 0,
    start: Iterable[int] | None = None,
    bound: str = "machine",
    branching: str = "auto",
    all_optimal: bool = False,
    max_solutions: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best order of the jobs, and prove it unless a limit comes first.

    `instance` is an `Instance`, or its times with a row for each job: lists, an array or a frame.
    The keywords are the options of `gpu-pfsp solve`, with jobs counted from 0.

    `callback` gets each better schedule, in the thread that found it, and stops the search by
    returning true. `progress` is called about ten times a second. Ctrl-C returns the best result
    so far, with the stop reason "interrupted". Bad input raises a ValueError.
    """
    problem = Problem(as_instance(instance), objective, no_wait, blocking, rule)
    options = Options(
        batch=batch,
        backend=backend,
        threads=threads,
        devices=devices,
        time_limit=time_limit,
        node_limit=node_limit,
        gap=gap,
        memory=parse_size(memory),
        cutoff=None if cutoff is None else _ticks(problem, cutoff),
        heuristic=heuristic,
        seed=seed,
        bound=bound,
        branching=branching,
        all_optimal=all_optimal,
        max_solutions=max_solutions,
    )
    first = None if start is None else checked_order(start, problem.instance.jobs, name="start")

    from gpu_pfsp.search.run import Search  # only now is Numba worth importing

    search = Search(problem, options, callback)
    if first is not None and not search.offer(first):
        raise InputError("start breaks a deadline or a window: evaluate names the operation")
    search.tree.give(search.model.root())
    search.run(progress)
    return search.result()


def _ticks(problem: Problem, cutoff: float | str) -> int:
    """Objectives are whole ticks, so to be below the cutoff is to be below its ceiling."""
    try:
        return math.ceil(problem.unit.parse(cutoff))
    except InputError as error:
        raise InputError(f"cutoff: {error}") from None
