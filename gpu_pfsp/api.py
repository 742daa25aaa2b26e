"""Solving, resuming and evaluating: from the user's values to a search, and back."""

import contextlib
import dataclasses
import functools
import math
import os
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpu_pfsp.arguments import certificate_path, cutoff_ticks, file_path, listed_start, problem_of
from gpu_pfsp.errors import InputError
from gpu_pfsp.formats import as_instance
from gpu_pfsp.formats.blocks.calendar import with_shifts_until
from gpu_pfsp.model.evaluation import Evaluation, evaluate_order, ticks_at
from gpu_pfsp.model.objective import objective_named
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.report.result import Result
from gpu_pfsp.search.options import Options, parse_size
from gpu_pfsp.signals import held

if TYPE_CHECKING:
    import numpy as np

    from gpu_pfsp.search.run.search import Search


def solve(
    instance: Any,
    *,
    objective: str | Sequence[str] = "makespan",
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
    start: Iterable[int] | Iterable[str] | Result | os.PathLike[str] | None = None,
    first: Iterable[int] | Iterable[str] | None = None,
    replan: Result | str | os.PathLike[str] | None = None,
    now: float | str | datetime | None = None,
    bound: str = "auto",
    branching: str = "auto",
    all_optimal: bool = False,
    max_solutions: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float | None = None,
    certificate: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    callback: Callable[[Progress], object] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best order of the jobs, and prove it unless a limit comes first.

    >>> solve([[3, 2], [1, 4], [2, 2]]).objective
    9

    Ctrl-C returns the best result so far, with the stop reason "interrupted". SIGTERM, SIGHUP and
    SIGBREAK end the process, but only once the checkpoint is saved.

    Parameters
    ----------
    instance : Instance, dict, array_like or pandas.DataFrame
        The shop, its JSON form, or just its times with a row for each job.
    objective : str or sequence of str
        What to minimise: "makespan", "flowtime", "tardiness", "lateness", "late-jobs" or "setup".
        Several are in order of importance.
    no_wait : bool
        Whether a job may never wait between machines.
    blocking : bool
        Whether a job holds its machine until it starts on the next.
    rule : Rule, optional
        Your own function for when an operation ends.
    batch : int, optional
        The most nodes that are expanded in one step, or dealt to a GPU at once. 4096 on the CPU.
    backend : {"auto", "cpu", "gpu"}
        "auto" starts on the CPU, and working GPUs join after a second. "gpu" never falls back.
    threads : int, optional
        By default, one for each core that the process may use.
    devices : sequence of int, optional
        The GPUs to use. By default, all that are visible.
    time_limit : float, optional
        Stop after this many seconds, not counting compilation.
    node_limit : int, optional
        Stop after this many nodes.
    gap : float, optional
        Stop when the lower bound is within this fraction of the best value.
    memory : int or str
        The cap on all stacks and tables together: bytes, or a text such as "512M".
    cutoff : float or str, optional
        Look only for an objective below this.
    heuristic : {"auto", "none"}
        Whether heuristics and probes run beside the tree.
    seed : int
        Of the heuristics.
    start : iterable of int or of str, Result, str or path, optional
        An order to improve on: jobs from 0, their names, or a result or its file. Jobs that it
        lacks are inserted, and names that no job has are dropped.
    first : iterable of int or of str, optional
        The jobs that come first, in this order.
    replan : Result, str or path, optional
        The plan that is running. What it has begun stays, and other jobs move only for a gain.
    now : float, str or datetime, optional
        With `replan`: the moment before which no other job can start.
    bound : {"auto", "machine", "paper"}
        Every bound that pays; the one-machine bound alone; or the paper's equation 8.
    branching : {"auto", "forward", "backward", "min-branch", "min-min"}
        How a node chooses the end of the order that it extends.
    all_optimal : bool
        Whether to list every optimal order.
    max_solutions : int, optional
        The most orders to list. By default 10,000.
    checkpoint : str or path, optional
        A file in which the search is saved, for `resume`.
    checkpoint_every : float, optional
        The seconds between saves. By default 60.
    certificate : str or path, optional
        A file for a proof of the lower bound that others can check. For plain makespan only.
    cluster : str or distributed.Client, optional
        Dask workers to search on: "local:N", a scheduler's address, or a client.
    callback : callable, optional
        Gets a `Progress` for each better schedule, in the thread that found it. It stops the search
        by returning true.
    progress : callable, optional
        Gets a `Progress` about ten times a second.

    Raises
    ------
    InputError
        For bad input or options. It is a ValueError.
    ResourceError
        If the environment fails. When a GPU or the cluster fails during the search, the error's
        `result` is the best so far.
    """
    problem = problem_of(
        as_instance(instance), objective, no_wait, blocking, rule, first, replan, now
    )
    options = Options(
        batch=batch,
        backend=backend,
        threads=threads,
        devices=devices,
        time_limit=time_limit,
        node_limit=node_limit,
        gap=gap,
        memory=parse_size(memory),
        cutoff=None if cutoff is None else cutoff_ticks(problem, cutoff),
        heuristic=heuristic,
        seed=seed,
        bound=bound,
        branching=branching,
        all_optimal=all_optimal,
        max_solutions=max_solutions,
    )
    listed = listed_start(problem, start)
    if checkpoint is None and checkpoint_every is not None:
        raise InputError("checkpoint_every needs checkpoint")

    from gpu_pfsp.checkpoint.writer import CheckpointWriter  # only now is Numba worth importing
    from gpu_pfsp.planning.ending import concluded, refuted_by_precedence
    from gpu_pfsp.planning.series import Series

    series = Series(problem, options, _search(cluster), callback, progress)
    proof = certificate_path(certificate, problem, checkpoint)
    if checkpoint is not None:
        series.writer = CheckpointWriter(
            file_path(checkpoint, "checkpoint"), checkpoint_every, new=True
        )
    if refuted := refuted_by_precedence(problem, options):
        return _finished(refuted, options, listed, None)
    with held() as hold:
        series.solve(listed)
        return _finished(concluded(series, hold), options, listed, proof)


def resume(
    checkpoint: str | os.PathLike[str],
    *,
    rule: Rule | None = None,
    batch: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    devices: Sequence[int] | None = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    gap: float | None = None,
    memory: int | str = "1G",
    checkpoint_every: float | None = None,
    certificate: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    callback: Callable[[Progress], object] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Go on with a saved search, and go on saving it to the same file.

    The result's nodes and seconds cover every run.

    Parameters
    ----------
    checkpoint : str or path
        The file that `solve` or `resume` saved.
    rule : Rule, optional
        A file cannot hold a rule, so a search that had one needs it again.
    time_limit, gap, checkpoint_every : float, optional
        As in `solve`. Time counts from now.
    batch, threads, node_limit : int, optional
        As in `solve`. Nodes count from now.
    backend : {"auto", "cpu", "gpu"}
        As in `solve`, like all that follow. None of them need be as in the run before.
    devices : sequence of int, optional
        The GPUs to use.
    memory : int or str
        The cap on all stacks and tables together.
    certificate : str or path, optional
        A file for a proof of the lower bound that others can check. For plain makespan only.
    cluster : str or distributed.Client, optional
        Dask workers to search on.
    callback, progress : callable, optional
        Get a `Progress` for each better schedule, and about ten times a second.
    """
    from gpu_pfsp.checkpoint.file import opened
    from gpu_pfsp.checkpoint.writer import CheckpointWriter
    from gpu_pfsp.planning.ending import concluded
    from gpu_pfsp.planning.series import Series

    path = file_path(checkpoint, "checkpoint")
    with held() as hold, contextlib.ExitStack() as file:
        saved, blocks = file.enter_context(opened(path, rule))
        options = dataclasses.replace(
            saved.options,
            batch=batch,
            backend=backend,
            threads=threads,
            devices=devices,
            time_limit=time_limit,
            node_limit=node_limit,
            gap=gap,
            memory=parse_size(memory),
            seed=saved.options.seed + 1,  # or the heuristics would only repeat themselves
        )
        proof = certificate_path(certificate, saved.problem, path)
        series = Series(saved.problem, options, _search(cluster), callback, progress)
        writer = functools.partial(CheckpointWriter, path, checkpoint_every, new=False)
        series.resume(saved, blocks, file.close, writer)
        return _finished(concluded(series, hold), options, None, proof)


def _finished(
    result: Result, options: Options, start: Sequence[int] | None, certificate: Path | None
) -> Result:
    """With the keywords that repeat it, and with its certificate written."""
    problem = result._problem
    keywords = {
        "objective": ",".join(each.name for each in problem.objectives),
        "no_wait": problem.no_wait,
        "blocking": problem.blocking,
        "first": list(problem.first) or None,
        "start": None if start is None else list(start),
        **options.keywords(problem.unit),
    }
    result = dataclasses.replace(result, options=keywords)
    if certificate is None:
        return result
    from gpu_pfsp.certificate.of_result import certified

    return certified(result, certificate)


def evaluate(
    instance: Any,
    order: Iterable[int] | Iterable[str],
    *,
    horizon: float | str | datetime | None = None,
    objective: str | Sequence[str] = "makespan",
    no_wait: bool = False,
    blocking: bool = False,
    rule: Rule | None = None,
    replan: Result | str | os.PathLike[str] | None = None,
    now: float | str | datetime | None = None,
) -> Evaluation:
    """The earliest schedule of one order, with each operation's latest end and slack.

    >>> evaluate([[3, 2], [1, 4], [2, 2]], [0, 1, 2]).objective
    11

    Parameters
    ----------
    instance : Instance, dict, array_like or pandas.DataFrame
        The shop, its JSON form, or just its times with a row for each job.
    order : iterable of int or of str
        Every job once, as numbers from 0 or as names.
    horizon : float, str or datetime, optional
        The latest ends are those of schedules that finish by then. By default, the makespan.
    objective : str or sequence of str
        What to minimise: "makespan", "flowtime", "tardiness", "lateness", "late-jobs" or "setup".
        Several are in order of importance.
    no_wait : bool
        Whether a job may never wait between machines.
    blocking : bool
        Whether a job holds its machine until it starts on the next.
    rule : Rule, optional
        Your own function for when an operation ends.
    replan : Result, str or path, optional
        The plan that is running. What it has begun stays, and other jobs move only for a gain.
    now : float, str or datetime, optional
        With `replan`: the moment before which no other job can start.
    """
    problem = problem_of(
        as_instance(instance), objective, no_wait, blocking, rule, None, replan, now
    )
    if horizon is None:
        return evaluate_order(problem, order, None)
    last = math.floor(ticks_at(problem.instance, horizon, "horizon", day_ends=True))
    try:
        shop = with_shifts_until(problem.instance, last)
    except InputError as error:
        raise InputError(f"horizon: {error}") from None
    return evaluate_order(dataclasses.replace(problem, instance=shop), order, last)


def evaluate_many(
    instance: Any,
    orders: Any,
    *,
    objective: str = "makespan",
    no_wait: bool = False,
    blocking: bool = False,
    rule: Rule | None = None,
) -> "np.ndarray":
    """The value of each order, as an array of floats, with infinity for an infeasible one.

    >>> evaluate_many([[3, 2], [1, 4], [2, 2]], [[0, 1, 2], [1, 2, 0]]).tolist()
    [11.0, 9.0]

    Parameters
    ----------
    instance : Instance, dict, array_like or pandas.DataFrame
        The shop. In a loop give an Instance, which is not checked again.
    orders : array_like [order, position]
        In each row every job once, as numbers from 0.
    objective : str
        One of those that `solve` takes.
    no_wait : bool
        Whether a job may never wait between machines.
    blocking : bool
        Whether a job holds its machine until it starts on the next.
    rule : Rule, optional
        Your own function for when an operation ends.
    """
    from gpu_pfsp.spaces.many_orders import values_of

    problem = Problem(as_instance(instance), objective_named(objective), no_wait, blocking, rule)
    return values_of(problem, orders)


def _search(cluster: Any) -> "Callable[..., Search]":
    if cluster is None:
        from gpu_pfsp.search.run.search import Search

        return Search
    from gpu_pfsp.cluster.coordinator import Coordinator

    return functools.partial(Coordinator, cluster)
